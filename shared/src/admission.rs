//! Admitting a job: one read to decide, then one transaction that stores it and takes its slot.

use std::time::Duration;

use futures_util::future::try_join3;

use crate::api::{ApiError, Call, ErrorCode, RateBucket};
use crate::clock::{Period, Timestamp};
use crate::ids::{BatchId, DisclosureToken, JobId};
use crate::model::disclosure::Disclosure;
use crate::model::job::{Checkpoint, Job, State};
use crate::model::objects;
use crate::model::org_settings::RateLimit;
use crate::model::recipe::Recipe;
use crate::model::source::{Origin, Source};
use crate::model::style_profile::StyleProfile;
use crate::model::usage::{self, in_flight, totals};
use crate::request::{Order, PhotoInput};
use crate::table::{Count, Items, Key, Write, back_off};
use crate::{Choice, StoreError};

const TRIES: u32 = 10;

/// A guess, since nobody knows when a running job will end.
const WAIT_FOR_A_SLOT: Duration = Duration::from_secs(5);

/// A request for a job, valid in itself.
pub struct Application<'a> {
    pub id: JobId,
    pub order: Order,
    pub photo: PhotoInput,
    pub parent: Option<&'a Job>,
    pub batch: Option<BatchId>,
    pub warnings: Vec<String>,
}

pub struct Admitted {
    pub job: Job,
    pub replayed: bool,
}

impl Application<'_> {
    pub async fn submit(&self, call: &Call<'_>) -> Result<Admitted, ApiError> {
        tracing::Span::current().record("job_id", self.id.as_str());
        let fingerprint =
            self.order.fingerprint(&self.parent.map_or_else(|| self.photo.identity(), |job| job.id.to_string()));
        let upload = objects::inline_upload(self.id.as_str(), &fingerprint);
        let mut now = call.app.now();
        // The file is stored before the job that needs it. If the job is then refused, the bucket's lifecycle removes it.
        let (mut items, (), ()) =
            try_join3(self.read(call, now), store_file(call, &self.photo, &upload), call.charged()).await?;

        for tries in 0..TRIES {
            // A replay comes before every check, so it works at any limit and after its source has expired.
            if let Some(job) = items.record::<Job>(&Job::key_of(call.org(), &self.id))? {
                if job.request_fingerprint != fingerprint {
                    return Err(ApiError::idempotency_conflict());
                }
                return Ok(Admitted { job: job.into_inner(), replayed: true });
            }
            let job = self.job(call, self.resolve(call, &items)?, &fingerprint, &upload, now);
            let mut writes = reserve(call, &items, &job)?;
            if matches!(self.photo, PhotoInput::Url(_)) {
                writes.extend(draw_fetch(call, &items)?);
            }
            let disclosure = |token| Disclosure { token, org: job.org.clone(), job: job.id.clone() };
            writes.extend(job.disclosure.clone().map(disclosure).map(Write::put));
            writes.push(Write::insert(job.clone()));
            if call.app.table.commit(writes).await?.is_applied() {
                call.announce([job.task()]);
                return Ok(Admitted { job, replayed: false });
            }
            back_off(tries).await;
            now = call.app.now();
            items = self.read(call, now).await?;
        }
        Err(StoreError::Contended("admitting a job").into())
    }

    /// Everything that the decision rests on.
    pub async fn read(&self, call: &Call<'_>, now: Timestamp) -> Result<Items, ApiError> {
        let org = call.org();
        let mut keys = vec![
            Job::key_of(org, &self.id),
            usage::in_flight_key(org),
            usage::totals_key(org, Period::containing(now)),
        ];
        keys.extend(self.order.profile_name.as_ref().map(|name| StyleProfile::key_of(org, name)));
        match &self.photo {
            PhotoInput::Source(id) => keys.push(Source::key_of(org, id)),
            PhotoInput::Url(_) => keys.extend(fetch_keys(call)),
            PhotoInput::File(_) => {}
        }
        Ok(call.app.table.read(&keys).await?)
    }

    /// Checks what the order refers to, and gives its recipe with any style profile applied.
    pub fn resolve(&self, call: &Call<'_>, items: &Items) -> Result<Recipe, ApiError> {
        let (order, org) = (&self.order, &call.caller.org);
        if let PhotoInput::Source(id) = &self.photo {
            let source = items.record::<Source>(&Source::key_of(&org.id, id))?;
            let gone = "was erased or has expired; send the photo again";
            match source.map(|source| source.is_available(call.app.now())) {
                Some(true) => {}
                _ if self.parent.is_some() => {
                    return Err(ApiError::new(ErrorCode::SourceNotReady, format!("The parent job's source {gone}.")));
                }
                Some(false) => return Err(ApiError::invalid("source_asset_id", gone)),
                None => {
                    return Err(ApiError::invalid("source_asset_id", PhotoInput::UNKNOWN_SOURCE));
                }
            }
        }
        if order.webhook_url.as_ref().is_some_and(|url| !org.settings.allows_webhook(url)) {
            return Err(ApiError::invalid("webhook.url", "is not on this organization's webhook allowlist"));
        }
        if order.rehearse.is_some() && !call.caller.is_test() {
            return Err(ApiError::invalid("testing", "is allowed only with a test key (kat_test_)"));
        }
        let mut recipe = order.recipe.clone();
        if let Some(name) = &order.profile_name {
            let profile = items.record::<StyleProfile>(&StyleProfile::key_of(&org.id, name))?;
            let unknown = || ApiError::invalid("style_profile", "names no style profile of this organization");
            profile.ok_or_else(unknown)?.apply_to(&mut recipe);
        }
        Ok(recipe)
    }

    fn job(&self, call: &Call<'_>, recipe: Recipe, fingerprint: &str, upload: &str, now: Timestamp) -> Job {
        let ingesting = |origin| State::Ingesting { origin, leased_until: None };
        let order = self.order.clone();
        Job {
            id: self.id.clone(),
            org: call.org().clone(),
            request_fingerprint: fingerprint.to_owned(),
            request_id: call.request.id.clone(),
            parent: self.parent.map(|parent| parent.id.clone()),
            batch: self.batch.clone(),
            sandbox: call.caller.is_test(),
            rehearse: order.rehearse,
            recipe,
            first_look: self.parent.map_or(0, |parent| parent.first_look + parent.recipe.outputs_wanted() as u32),
            reference: order.reference,
            metadata: order.metadata,
            webhook_url: order.webhook_url,
            public_original: order.public_original,
            disclosure: order.public_original.then(DisclosureToken::random),
            warnings: self.warnings.clone(),
            state: match &self.photo {
                PhotoInput::Source(source) => State::Queued { source: source.clone() },
                PhotoInput::Url(url) => ingesting(Origin::Url(url.clone())),
                PhotoInput::File(_) => ingesting(Origin::Upload(upload.to_owned())),
            },
            attempts: 0,
            checkpoint: Checkpoint::default(),
            created_at: now,
            started_at: None,
            updated_at: now,
            erased_at: None,
        }
    }
}

pub async fn store_file(call: &Call<'_>, photo: &PhotoInput, key: &str) -> Result<(), ApiError> {
    if let PhotoInput::File(bytes) = photo {
        call.app.bucket.put(key, "application/octet-stream", bytes.clone()).await?;
    }
    Ok(())
}

/// How many more billable jobs may start, counting those under way. `None` if the caller has no quota.
pub fn quota_left(call: &Call<'_>, items: &Items, now: Timestamp) -> Result<Option<i64>, StoreError> {
    let Some(quota) = call.caller.org.settings.quota().filter(|_| !call.caller.is_test()) else {
        return Ok(None);
    };
    let consumed = items.counters(&usage::totals_key(call.org(), Period::containing(now)))?.get(totals::CONSUMED);
    Ok(Some(quota - consumed - items.counters(&usage::in_flight_key(call.org()))?.get(in_flight::LIVE_JOBS)))
}

/// Takes a concurrency slot and a place under the quota, on conditions that hold both limits in any race.
fn reserve(call: &Call<'_>, items: &Items, job: &Job) -> Result<Vec<Write>, ApiError> {
    let (slots_key, usage_key) =
        (usage::in_flight_key(&job.org), usage::totals_key(&job.org, Period::containing(job.created_at)));
    let (unfinished, used) = (items.counters(&slots_key)?, items.counters(&usage_key)?);
    let most = i64::from(call.caller.org.settings.max_concurrent_jobs);

    let mut slots = Count::on(slots_key).add(in_flight::JOBS, 1).add(in_flight::LIVE_JOBS, (!job.sandbox).into());
    let mut usage = Count::on(usage_key).add(totals::JOBS, 1).add(totals::REGENERATED, job.parent.is_some().into());
    if let Some(left) = quota_left(call, items, job.created_at)? {
        if left <= 0 {
            let message = "This period's quota (included plus max_overage) is used up, counting jobs under way.";
            return Err(ApiError::new(ErrorCode::InsufficientCredits, message));
        }
        // A condition cannot add two counters, so one is pinned and the other bounded.
        usage = usage.only_below(totals::CONSUMED, used.get(totals::CONSUMED) + 1);
        slots = slots.only_below(in_flight::LIVE_JOBS, unfinished.get(in_flight::LIVE_JOBS) + left);
    }
    if unfinished.get(in_flight::JOBS) >= most {
        let message = format!("The limit max_concurrent_jobs of {most} was reached. Try again when a job has ended.");
        return Err(ApiError::new(ErrorCode::RateLimited, message).retry_after(WAIT_FOR_A_SLOT));
    }
    Ok(vec![slots.only_below(in_flight::JOBS, most).into(), usage.into()])
}

fn fetch_bucket(call: &Call<'_>) -> RateBucket {
    RateBucket::new(&call.caller.key.id, RateLimit::Fetch, RateLimit::Fetch.as_str())
}

/// What [`draw_fetch`] needs read.
pub fn fetch_keys(call: &Call<'_>) -> [Key; 2] {
    fetch_bucket(call).keys
}

/// Draws on `source_url_fetch_per_minute` inside the transaction, so a replay or a refusal draws nothing.
pub fn draw_fetch(call: &Call<'_>, items: &Items) -> Result<Vec<Write>, ApiError> {
    let windows = fetch_bucket(call).windows(&call.caller, items)?;
    call.check_room(&windows)?;
    let now = call.app.now();
    windows
        .iter()
        .map(|window| window.hit(now).map(Write::from).map_err(|full| ApiError::rate_limited(&full, now)))
        .collect()
}
