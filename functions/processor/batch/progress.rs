//! Moving a batch on. Once its jobs have their photos and tones, those are compared. Once they end, it is announced.

use std::time::Duration;

use restage_shared::clock::days;
use restage_shared::ids::{BatchId, OrgId};
use restage_shared::model::batch::Batch;
use restage_shared::model::delivery::{Audience, Delivery, EventType, Subject};
use restage_shared::model::job::{Job, JobStatus, Matching};
use restage_shared::model::lease::Leased;
use restage_shared::table::{Count, Key, Stored, Write};
use restage_shared::{App, StoreError};

use super::jobs::{Jobs, jobs_of};
use super::near_copies;

/// One stuck job holds the others up until the first sweep after this. It is matched to them when it comes.
const WAIT_FOR_TONES: Duration = Duration::from_mins(10);

/// The note of which job is awaited only saves reads, so it need not outlast its batch by long.
const NOTE_LIFE: Duration = days(1);

/// Something that every job must have done before its batch goes on.
struct Barrier {
    name: &'static str,
    is_awaited: fn(&Job) -> bool,
}

const PREPARED: Barrier = Barrier {
    name: "prepared",
    is_awaited: |job| {
        job.status() == JobStatus::Ingesting
            || (!job.is_finished() && matches!(job.matching, Some(Matching::Unmeasured)))
    },
};

const ENDED: Barrier = Barrier { name: "ended", is_awaited: |job| !job.is_finished() };

/// For a job that was just measured or has just ended. What fails here the sweeper has done again.
pub async fn advance_after(app: &App, job: &Job) {
    let Some(id) = &job.batch else { return };
    if let Err(error) = Box::pin(advance(app, &job.org, id)).await {
        tracing::warn!(%error, "a batch was left for the sweeper");
    }
}

pub async fn advance(app: &App, org: &OrgId, id: &BatchId) -> Result<(), StoreError> {
    let Some(mut batch) = app.table.get::<Batch>(&Batch::key_of(org, id)).await? else { return Ok(()) };
    let is_over = batch.settled && batch.jobs_announced >= batch.refusals.iter().filter(|it| it.is_none()).count();
    if is_over || !batch.is_submitted(app.now()) {
        return Ok(());
    }
    if batch.near_copies.is_empty() {
        let Some(jobs) = prepared(app, &batch).await? else { return Ok(()) };
        match compare(app, &batch, jobs).await? {
            Some(compared) => batch = compared,
            // Whoever changed it goes on from here.
            None => return Ok(()),
        }
    }
    match ENDED.passed_by(app, &batch).await? {
        Some(jobs) => complete(app, &batch, jobs.iter().flatten().count()).await,
        None => Ok(()),
    }
}

impl Barrier {
    /// The jobs, if none is awaited. It notes which one is, and begins there next time, so that all the looks at a
    /// batch together read each job only a few times.
    async fn passed_by(&self, app: &App, batch: &Batch) -> Result<Option<Jobs>, StoreError> {
        let note = Key::single(format!("{}#batch#{}#awaited", batch.org, batch.id));
        let noted = app.table.counters(&note).await?.get(self.name) as usize;
        let mut awaited = noted;
        while awaited < batch.refusals.len() {
            match app.table.get::<Job>(&batch.job_key(awaited)).await? {
                Some(job) if (self.is_awaited)(&job) => break,
                _ => awaited += 1,
            }
        }
        if awaited == batch.refusals.len() {
            // A retry of the request may have added jobs before the one noted.
            let jobs = jobs_of(app, batch).await?;
            match jobs.iter().position(|job| job.as_deref().is_some_and(self.is_awaited)) {
                Some(earlier) => awaited = earlier,
                None => return Ok(Some(jobs)),
            }
        }
        if awaited != noted {
            app.table.count(Count::on(note).set(self.name, awaited as i64).forgotten_at(app.now() + NOTE_LIFE)).await?;
        }
        Ok(None)
    }
}

async fn prepared(app: &App, batch: &Batch) -> Result<Option<Jobs>, StoreError> {
    let jobs = PREPARED.passed_by(app, batch).await?;
    if jobs.is_some() || app.now() < batch.created_at + WAIT_FOR_TONES {
        return Ok(jobs);
    }
    let jobs = jobs_of(app, batch).await?;
    let are_waiting = jobs.iter().flatten().any(|job| !job.is_finished() && job.tone().is_some());
    Ok(are_waiting.then_some(jobs))
}

/// Notes the jobs' tones and near copies, and sends the measured ones back to work. `None` if the batch has changed.
async fn compare(app: &App, batch: &Stored<Batch>, jobs: Jobs) -> Result<Option<Stored<Batch>>, StoreError> {
    let running = jobs.iter().flatten().filter(|job| !job.is_finished());
    let (tones, tasks): (Vec<_>, Vec<_>) =
        running.filter_map(|job| Some(((job.id.clone(), job.tone()?.to_owned()), job.task()))).unzip();
    let tones = batch.tones.clone().or((!tones.is_empty()).then_some(tones));
    let near_copies = near_copies::find(app, &batch.org, jobs, |job| !job.is_finished()).await?;
    let compared = app.table.replace(batch, Batch { tones, near_copies, ..Batch::clone(batch) }).await?;
    if compared.is_some() {
        app.queues.announce(&tasks).await;
    }
    Ok(compared)
}

async fn complete(app: &App, batch: &Stored<Batch>, jobs: usize) -> Result<(), StoreError> {
    let is_news = jobs > batch.jobs_announced;
    if batch.settled && !is_news {
        return Ok(());
    }
    let mut deliveries = Vec::new();
    if is_news {
        let (audience, subject) = (Audience::read(app, &batch.org).await?, Subject::Batch(batch.id.clone()));
        deliveries = audience.deliveries(app, EventType::BatchCompleted, subject, batch.webhook_url.as_ref());
    }
    let tasks: Vec<_> = deliveries.iter().map(Delivery::task).collect();
    let settled = Batch { settled: true, jobs_announced: jobs, ..Batch::clone(batch) };
    let writes = deliveries.into_iter().map(Write::insert).chain([Write::replace(batch, settled)]).collect();
    if app.table.commit(writes).await?.is_applied() {
        app.queues.announce(&tasks).await;
    }
    Ok(())
}
