//! Ending a job: its state, slot, usage, ledger line, webhooks and scheduled deletion, in one transaction.

use super::{Checkpoint, Deliverable, Job, Output, State};
use crate::aws::Task;
use crate::base::clock::{Period, Timestamp};
use crate::base::ids::PurgeId;
use crate::base::metrics::Measure;
use crate::model::cache::CacheEntry;
use crate::model::delivery::{Audience, EventType, Subject};
use crate::model::disclosure::Disclosure;
use crate::model::failure::Failure;
use crate::model::ledger::LedgerLine;
use crate::model::org::Org;
use crate::model::purge::Purge;
use crate::model::source::Source;
use crate::model::usage::{self, in_flight, totals};
use crate::table::{Count, Counters, Key, Record, Stored, Write, back_off};
use crate::{App, Choice, StoreError};

#[derive(Clone, Debug)]
pub enum Ending {
    Succeeded(Box<Success>),
    Failed(Failure),
}

#[derive(Clone, Debug)]
pub struct Success {
    /// Best first.
    pub outputs: Vec<Output>,
    pub deliverable: Deliverable,
    /// The job whose pictures were copied, which must not have been erased meanwhile.
    pub copied_from: Option<Stored<Job>>,
    pub fills_cache: bool,
}

/// An ending, worked out but not yet committed.
pub struct Finish {
    pub job: Job,
    /// Everything but the write of the job itself.
    pub effects: Vec<Write>,
    /// To announce once committed.
    pub tasks: Vec<Task>,
}

/// Ends the job, or returns `None` if it has changed since it was read, in which case nothing was written.
/// Its batch is the caller's to move on.
pub async fn finish(app: &App, job: &Stored<Job>, ending: &Ending) -> Result<Option<Job>, StoreError> {
    for tries in 0..4 {
        let Finish { job: finished, mut effects, mut tasks } = Finish::plan(app, job, ending).await?;
        tasks.retain(|task| !matches!(task, Task::Batch { .. }));
        effects.push(Write::replace(job, finished.clone()));
        if app.table.commit(effects).await?.is_applied() {
            report(app, &finished);
            app.queues.announce(&tasks).await;
            return Ok(Some(finished));
        }
        if !app.table.require::<Job>(&job.key()).await?.same_revision(job) {
            return Ok(None);
        }
        back_off(tries).await;
    }
    Err(StoreError::Contended("ending a job"))
}

fn report(app: &App, job: &Job) {
    let outcome = job.failure().map_or("succeeded", |failure| failure.code.as_str());
    tracing::info!(job_id = %job.id, outcome, attempts = job.attempts, "job ended");
    app.metrics.emit("JobsEnded", Measure::Count(1), &[("Outcome", outcome)]);
}

impl Finish {
    /// The job must be unfinished. Only the conditional write of the job keeps the effects from happening twice.
    pub async fn plan(app: &App, job: &Job, ending: &Ending) -> Result<Self, StoreError> {
        let (now, source_keys) = (app.now(), job.source_keys());
        let totals_key = usage::totals_key(&job.org, Period::containing(now));
        let keys = [Audience::keys(&job.org), source_keys.clone(), vec![totals_key.clone()]];
        let items = app.table.read(&keys.concat()).await?;
        let audience = Audience::from_items(&items, &job.org)?;
        let sources = items.records::<Source>(&source_keys)?;
        let is_whole = job.may_use(sources.iter().map(|source| &**source));
        let shown = sources.iter().find(|source| is_whole && Some(&source.id) == job.source());

        let mut finish = Self { job: Job { updated_at: now, ..job.clone() }, effects: vec![], tasks: vec![] };
        // The processor tells the provider to stop.
        finish.tasks.extend(job.checkpoint.ticket.is_some().then(|| job.task()));
        let event = match (ending, shown) {
            (Ending::Succeeded(success), Some(source)) => {
                finish.link(success, &sources);
                finish.succeed(success, source, (&audience.org, &items.counters(&totals_key)?), now)
            }
            (Ending::Succeeded(_), None) => finish.fail(Failure::source_unavailable(), now),
            (Ending::Failed(failure), _) => finish.fail(failure.clone(), now),
        };

        let slot = Count::on(usage::in_flight_key(&job.org)).add(in_flight::JOBS, -1);
        finish.effects.push(slot.add(in_flight::LIVE_JOBS, -i64::from(!job.sandbox)).into());
        for delivery in audience.deliveries(app, event, Subject::Job(job.id.clone()), job.webhook_url.as_ref()) {
            finish.tasks.push(delivery.task());
            finish.effects.push(Write::insert(delivery));
        }
        finish.tasks.extend(job.batch_task());
        Ok(finish)
    }

    /// An erasure that commits first fails this transaction; one that commits later finds the derivative.
    fn link(&mut self, success: &Success, sources: &[Stored<Source>]) {
        let copied_from = success.copied_from.as_ref().map(|original| &original.id);
        for source in sources {
            self.effects.extend([self.job.link_to(&source.id, copied_from), Write::unchanged(source)]);
        }
    }

    fn succeed(
        &mut self,
        success: &Success,
        source: &Source,
        (org, used): (&Org, &Counters),
        now: Timestamp,
    ) -> EventType {
        let Success { outputs, deliverable, copied_from, fills_cache } = success.clone();
        let Deliverable { config_fingerprint, original_bytes } = deliverable;
        let job = &mut self.job;
        job.seen = job.seen.or(copied_from.as_ref().and_then(|original| original.seen));
        let mut line = LedgerLine {
            org: job.org.clone(),
            job: job.id.clone(),
            source: source.id.clone(),
            flow: job.recipe.flow,
            rooms: job.rooms(),
            style: job.recipe.style,
            reference: job.reference.clone(),
            config_fingerprint: config_fingerprint.clone(),
            cached: copied_from.is_some(),
            sandbox: job.sandbox,
            unit_price: org.settings.unit_price,
            included: None,
            at: now,
        };
        let stored = original_bytes + outputs.iter().map(|output| output.bytes + output.preview_bytes).sum::<u64>();
        let usage = totals_at(job, now)
            .add(totals::stored_bytes(job.sandbox), if line.is_billable() { 0 } else { stored as i64 })
            .add(totals::SUCCEEDED, 1)
            .add(totals::OUTPUTS, outputs.len() as i64)
            .add(totals::CACHE_HITS, line.cached.into());
        let usage = line.enter(usage, used, org.settings.included);
        self.effects.extend([Write::insert(line), usage.into()]);
        self.effects.extend(copied_from.as_ref().map(Write::unchanged));
        if fills_cache {
            let slot = job.cache_slot(&source.id, &config_fingerprint);
            self.effects.push(Write::put(CacheEntry { slot, job: job.id.clone() }));
        }

        let expires_at = org.images_expire_at(now);
        job.checkpoint =
            Checkpoint { approved: vec![], rejections: vec![], deliverable: None, ..job.checkpoint.clone() };
        job.state = State::Succeeded { source: source.id.clone(), outputs, config_fingerprint, expires_at, at: now };
        if job.disclosure.is_none() {
            self.effects.push(Write::put(job.purge_after(expires_at)));
        }
        EventType::GenerationCompleted
    }

    fn fail(&mut self, failure: Failure, now: Timestamp) -> EventType {
        let job = &mut self.job;
        self.effects.extend([totals_at(job, now).add(totals::FAILED, 1).into(), Write::put(job.purge_after(now))]);
        self.effects.extend(job.disclosure.take().map(|token| Write::delete(Disclosure::key_of(&token))));
        job.checkpoint.approved.clear();
        job.state = State::Failed { source: job.source().cloned(), failure, at: now };
        EventType::GenerationFailed
    }
}

fn totals_at(job: &Job, now: Timestamp) -> Count {
    Count::on(usage::totals_key(&job.org, Period::containing(now)))
}

impl Job {
    /// The ending of a job that can go no further. Pictures that were paid for and approved are still delivered.
    pub fn giving_up(&self, failure: Failure) -> Ending {
        match (self.checkpoint.best_first(), self.checkpoint.deliverable.clone()) {
            (outputs, Some(deliverable)) if !outputs.is_empty() => {
                Ending::Succeeded(Box::new(Success { outputs, deliverable, copied_from: None, fills_cache: false }))
            }
            _ => Ending::Failed(failure),
        }
    }

    /// The totals of the period in which it was created.
    pub fn totals_key(&self) -> Key {
        usage::totals_key(&self.org, Period::containing(self.created_at))
    }

    pub fn purge_after(&self, expiry: Timestamp) -> Purge {
        Purge::after(expiry, PurgeId::derive(&[self.id.as_str()]), &self.org, self.objects())
    }
}
