//! Admitting a job: one read to decide, then one transaction that stores it and takes its slot.

use std::time::Duration;

use crate::StoreError;
use crate::api::{ApiError, Call, ErrorCode};
use crate::clock::{Period, Timestamp};
use crate::ids::{BatchId, DisclosureToken, JobId, OrgId};
use crate::model::disclosure::Disclosure;
use crate::model::job::{Checkpoint, Job, State};
use crate::model::objects;
use crate::model::recipe::Recipe;
use crate::model::source::{Origin, Source};
use crate::model::style_profile::StyleProfile;
use crate::model::usage::{self, in_flight, totals};
use crate::request::{Order, PhotoInput};
use crate::submission::{Accepted, Submission};
use crate::table::{Count, Items, Key, Write};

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

impl Application<'_> {
    pub async fn submit(&self, call: &Call<'_>) -> Result<Accepted<Job>, ApiError> {
        tracing::Span::current().record("job_id", self.id.as_str());
        let subject = self.parent.map_or_else(|| self.photo.identity(), |job| job.id.to_string());
        let fingerprint = self.order.fingerprint(&subject);
        let upload = objects::inline_upload(self.id.as_str(), &fingerprint);
        let submission = Submission {
            key: Job::key_of(call.org(), &self.id),
            fingerprint: &fingerprint,
            file: self.photo.file().map(|bytes| (bytes, upload.as_str())),
            fetches: matches!(self.photo, PhotoInput::Url(_)),
        };
        let plan = |items: &Items, now| {
            let job = self.job(call, self.resolve(call, items)?, &fingerprint, &upload, now);
            let mut writes = reserve(call, items, &job)?;
            let disclosure = |token| Disclosure { token, org: job.org.clone(), job: job.id.clone() };
            writes.extend(job.disclosure.clone().map(disclosure).map(Write::put));
            Ok((job, writes))
        };
        let accepted = submission.store(call, |now| self.keys(call.org(), now), plan).await?;
        call.announce((!accepted.replayed).then(|| accepted.record.task()));
        Ok(accepted)
    }

    /// Everything that the decision rests on.
    pub fn keys(&self, org: &OrgId, now: Timestamp) -> Vec<Key> {
        let mut keys = vec![usage::in_flight_key(org), usage::totals_key(org, Period::containing(now))];
        keys.extend(self.order.profile_name.as_ref().map(|name| StyleProfile::key_of(org, name)));
        if let PhotoInput::Source(id) = &self.photo {
            keys.push(Source::key_of(org, id));
        }
        keys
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
