//! Admitting a job: one read to decide, then one transaction that stores it and takes its slot.

use super::limits::reserve;
use super::{Accepted, InsertOnce, parent};
use crate::api::{ApiError, Call, ErrorCode};
use crate::base::clock::{Period, Timestamp};
use crate::base::ids::{BatchId, DisclosureToken, JobId, OrgId, SourceId};
use crate::model::adjust::Look;
use crate::model::disclosure::Disclosure;
use crate::model::job::{Checkpoint, Job, Matching, State};
use crate::model::objects;
use crate::model::recipe::{Flow, Recipe};
use crate::model::source::{Origin, Source};
use crate::model::style_profile::{ProfileVersion, StyleProfile};
use crate::model::usage;
use crate::model::vocabulary::CaptureType;
use crate::request::{JobSpec, PhotoInput};
use crate::table::{Items, Key, Write};

/// A job that was asked for correctly, and is not yet stored.
pub struct NewJob<'a> {
    pub id: JobId,
    pub spec: JobSpec,
    pub photo: PhotoInput,
    pub parent: Option<&'a Job>,
    pub batch: Option<BatchId>,
    pub matches_batch: bool,
    pub warnings: Vec<String>,
}

impl NewJob<'_> {
    pub async fn submit(&self, call: &Call<'_>) -> Result<Accepted<Job>, ApiError> {
        self.submit_as(call, &self.parent.map_or_else(|| self.photo.identity(), |job| job.id.to_string())).await
    }

    /// `subject` stands for the photo as the request named it, by which a retry is known.
    pub async fn submit_as(&self, call: &Call<'_>, subject: &str) -> Result<Accepted<Job>, ApiError> {
        tracing::Span::current().record("job_id", self.id.as_str());
        let fingerprint = self.spec.fingerprint(subject);
        let upload = objects::inline_upload(self.id.as_str(), &fingerprint);
        let insert = InsertOnce {
            key: Job::key_of(call.org(), &self.id),
            fingerprint: &fingerprint,
            file: self.photo.file().map(|bytes| (bytes, upload.as_str())),
            fetches: matches!(self.photo, PhotoInput::Url(_)),
        };
        let plan = |items: &Items, now| {
            let mut job = self.job(call, self.resolve(call, items)?, &fingerprint, &upload, now)?;
            let mut writes = reserve(call, items, &job)?;
            for source in items.records::<Source>(&job.source_keys())? {
                if self.spec.inherits_public_original
                    && self.parent.is_some_and(|it| !parent::is_still_public(it, &source))
                {
                    (job.public_original, job.disclosure) = (false, None);
                }
                writes.push(job.link_to(&source.id, None));
                if source.sandbox && !job.sandbox {
                    writes.push(Write::replace(&source, Source { sandbox: false, ..Source::clone(&source) }));
                }
            }
            // As with a photo, what live work has used is no longer a test key's to change.
            let profile = items.records::<StyleProfile>(self.profile_key(call.org()).as_slice())?.pop();
            if let Some(profile) = profile.filter(|profile| profile.sandbox && !job.sandbox) {
                writes.push(Write::replace(&profile, StyleProfile { sandbox: false, ..StyleProfile::clone(&profile) }));
            }
            let disclosure = |token| Disclosure { token, org: job.org.clone(), job: job.id.clone() };
            writes.extend(job.disclosure.clone().map(disclosure).map(Write::put));
            Ok((job, writes))
        };
        let accepted = insert.run(call, |now| self.keys(call.org(), now), plan).await?;
        call.announce((!accepted.replayed).then(|| accepted.record.task()));
        Ok(accepted)
    }

    /// Everything that the decision rests on.
    pub fn keys(&self, org: &OrgId, now: Timestamp) -> Vec<Key> {
        let mut keys = vec![usage::in_flight_key(org), usage::totals_key(org, Period::containing(now))];
        keys.extend(self.profile_key(org).into_iter().chain(self.inherited_profile_key(org)));
        keys.extend(self.photo.sources().iter().map(|id| Source::key_of(org, id)));
        keys
    }

    fn profile_key(&self, org: &OrgId) -> Option<Key> {
        self.spec.profile_name.as_ref().map(|name| StyleProfile::key_of(org, name))
    }

    /// The version that a regenerate's parent used.
    fn inherited_profile_key(&self, org: &OrgId) -> Option<Key> {
        self.spec.recipe.profile.as_ref().map(|applied| ProfileVersion::key_of(org, &applied.name, applied.version))
    }

    /// Checks what the request refers to, and gives its recipe with any style profile applied.
    pub fn resolve(&self, call: &Call<'_>, items: &Items) -> Result<Recipe, ApiError> {
        let spec = &self.spec;
        self.photo.sources().iter().try_for_each(|id| self.check_source(call, items, id))?;
        if !self.photo.brackets().is_empty() && spec.recipe.flow.capture_type() != CaptureType::Photo {
            return Err(ApiError::invalid("source_asset_ids", "is allowed only with the capture_type photo"));
        }
        self.check_allowed(call)?;
        let mut recipe = spec.recipe.clone();
        if let Some(key) = self.profile_key(call.org()) {
            items.record::<StyleProfile>(&key)?.ok_or_else(Self::no_profile)?.apply_to(&mut recipe);
        }
        for version in items.records::<ProfileVersion>(self.inherited_profile_key(call.org()).as_slice())? {
            version.0.fit_to_mode(&mut recipe);
        }
        Ok(recipe)
    }

    /// Checks the settings that depend on who asks.
    pub fn check_allowed(&self, call: &Call<'_>) -> Result<(), ApiError> {
        if self.spec.webhook_url.as_ref().is_some_and(|url| !call.caller.org.settings.allows_webhook(url)) {
            return Err(ApiError::invalid("webhook.url", "is not on this organization's webhook allowlist"));
        }
        if self.spec.rehearse.is_some() && !call.caller.is_test() {
            return Err(ApiError::invalid("testing", "is allowed only with a test key (kat_test_)"));
        }
        Ok(())
    }

    pub fn no_profile() -> ApiError {
        ApiError::invalid("style_profile", "names no style profile of this organization")
    }

    fn check_source(&self, call: &Call<'_>, items: &Items, id: &SourceId) -> Result<(), ApiError> {
        const GONE: &str = "was erased or has expired; send the photo again";
        let source = items.record::<Source>(&Source::key_of(call.org(), id))?;
        let problem = match source.map(|source| source.is_available(call.app.now())) {
            Some(true) => return Ok(()),
            Some(false) => GONE,
            None => PhotoInput::UNKNOWN_SOURCE,
        };
        Err(match (self.parent, &self.photo) {
            (Some(_), _) => ApiError::new(ErrorCode::SourceNotReady, format!("The parent job's source {GONE}.")),
            (None, PhotoInput::Brackets(_)) => {
                ApiError::invalid("source_asset_ids", format_args!("holds {id}, which {problem}"))
            }
            (None, _) => ApiError::invalid("source_asset_id", problem),
        })
    }

    pub(super) fn job(
        &self,
        call: &Call<'_>,
        recipe: Recipe,
        fingerprint: &str,
        upload: &str,
        now: Timestamp,
    ) -> Result<Job, ApiError> {
        let ingesting = |origin| State::Ingesting { origin, leased_until: None };
        let (spec, mut warnings) = (self.spec.clone(), self.warnings.clone());
        let (look, matching) = match self.parent {
            Some(job) => (parent::look(job, &recipe), parent::matching(job, &mut warnings)?),
            None => (0, (self.matches_batch && recipe.flow == Flow::ProCapture).then_some(Matching::Unmeasured)),
        };
        Ok(Job {
            id: self.id.clone(),
            org: call.org().clone(),
            request_fingerprint: fingerprint.to_owned(),
            request_id: call.request.id.clone(),
            parent: self.parent.map(|parent| parent.id.clone()),
            batch: self.batch.clone(),
            sandbox: call.caller.is_test(),
            preview: false,
            rehearse: spec.rehearse,
            provider_trial: spec.provider_trial,
            first_look: recipe.adjust.look.map_or(look, Look::number),
            brackets: self.photo.brackets().to_vec(),
            matching,
            recipe,
            seen: None,
            reference: spec.reference,
            metadata: spec.metadata,
            webhook_url: spec.webhook_url,
            public_original: spec.public_original,
            disclosure: spec.public_original.then(DisclosureToken::random),
            warnings,
            state: match &self.photo {
                PhotoInput::Source(source) => State::Queued { source: source.clone() },
                PhotoInput::Brackets(frames) => State::Queued { source: frames[0].clone() },
                PhotoInput::Url(url) => ingesting(Origin::Url(url.clone())),
                PhotoInput::File(_) => ingesting(Origin::Upload(upload.to_owned())),
            },
            attempts: 0,
            checkpoint: Checkpoint::default(),
            created_at: now,
            started_at: None,
            updated_at: now,
            erased_at: None,
        })
    }
}
