//! `sweeper`: runs each minute and queues again whatever is overdue.
//!
//! The table is the truth and SQS only the fast path. This one mechanism covers a lost message, a dead worker, a
//! webhook wait longer than SQS can delay, and the end of retention.

mod resume;

use std::time::Duration;

use futures_util::future::join_all;
use futures_util::{StreamExt, stream};
use restage_shared::aws::Task;
use restage_shared::clock::Timestamp;
use restage_shared::metrics::Measure;
use restage_shared::model::failure::Failure;
use restage_shared::model::ingest::{Ingest, IngestState};
use restage_shared::model::job::{self, Ending, Job};
use restage_shared::model::lease::{Leased, TIME_LIMIT};
use restage_shared::table::{DueEntry, Key, Lane, Stored};
use restage_shared::{App, StoreError};

pub use self::resume::resume;

/// What one run takes on from each shard of each lane. The rest is first in line a minute later.
const PER_SHARD: usize = 500;
const AT_ONCE: usize = 32;

/// How long a fresh message is trusted, so a long backlog is not queued again every minute.
const TRUSTED_FOR: Duration = Duration::from_secs(150);

/// Work unfinished for this long is counted for the alarm.
const OVERDUE_AFTER: Duration = Duration::from_mins(30);

pub async fn sweep(app: &App) -> Result<(), StoreError> {
    let now = app.now();
    let shards = [Lane::Work, Lane::Purge].map(|lane| app.table.due_by_shard(lane, now, PER_SHARD));
    let (mut entries, mut unread) = (Vec::new(), Vec::new());
    for shard in join_all(shards).await.into_iter().flatten() {
        match shard {
            Ok(due) => entries.extend(due),
            Err(error) => unread.push(Err(error)),
        }
    }
    let results: Vec<_> = stream::iter(entries).map(|entry| tend(app, entry)).buffer_unordered(AT_ONCE).collect().await;

    let overdue = results.iter().filter(|result| matches!(result, Ok(age) if *age >= OVERDUE_AFTER)).count();
    app.metrics.emit("Swept", Measure::Count(results.len() as u64), &[]);
    app.metrics.emit("OverdueWork", Measure::Count(overdue as u64), &[]);
    // One bad record or shard has not kept the others from their turn, but it still fails the run, for the alarm.
    results.into_iter().chain(unread).try_for_each(|result| result.map(drop))
}

/// Returns the age of a job or an ingest that is still unfinished, and zero for anything else.
async fn tend(app: &App, entry: DueEntry) -> Result<Duration, StoreError> {
    let now = app.now();
    // Timing out is done here, because a broken processor may be the very reason for it.
    let created_at = match &entry.task {
        Task::Job { org, id } => {
            let Some(job) = unfinished::<Job>(app, &Job::key_of(org, id)).await? else {
                return Ok(Duration::ZERO);
            };
            if now >= job.times_out_at() {
                return job::finish(app, &job, &Ending::Failed(Failure::timed_out())).await.map(|_| TIME_LIMIT);
            }
            Some(job.created_at)
        }
        Task::Ingest { org, id } => {
            let Some(ingest) = unfinished::<Ingest>(app, &Ingest::key_of(org, id)).await? else {
                return Ok(Duration::ZERO);
            };
            let awaited = matches!(ingest.state, IngestState::AwaitingUpload { .. });
            if now >= ingest.created_at + TIME_LIMIT && !awaited {
                let failed = ingest.in_state(IngestState::Failed { failure: Failure::timed_out() }, now);
                return app.table.replace(&ingest, failed).await.map(|_| TIME_LIMIT);
            }
            Some(ingest.created_at).filter(|_| !awaited)
        }
        Task::Delivery { .. } | Task::Batch { .. } | Task::Purge { .. } => None,
    };
    let next_look = (now + TRUSTED_FOR).min(created_at.map_or(Timestamp::MAX, |at| at + TIME_LIMIT));
    // In this order, a run that dies in between costs a spare message and no delay.
    app.queues.send(&entry.task, Duration::ZERO).await?;
    let _moved_on_if_stale = app.table.reschedule(&entry, next_look).await?;
    Ok(created_at.map_or(Duration::ZERO, |at| now.since(at)))
}

async fn unfinished<T: Leased>(app: &App, key: &Key) -> Result<Option<Stored<T>>, StoreError> {
    Ok(app.table.get::<T>(key).await?.filter(|record| !record.is_finished()))
}
