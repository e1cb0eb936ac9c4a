//! Ending the jobs and ingests whose hour is up. It is done here because a broken processor may be the reason.

use std::collections::HashMap;
use std::time::Duration;

use futures_util::future::join_all;
use restage_shared::aws::Task;
use restage_shared::clock::Timestamp;
use restage_shared::model::failure::Failure;
use restage_shared::model::ingest::{Ingest, IngestState};
use restage_shared::model::job::{self, Job};
use restage_shared::model::lease::{Leased, TIME_LIMIT};
use restage_shared::table::{DueEntry, Items, Key};
use restage_shared::{App, StoreError};

use super::tally::Tally;

/// As many as one call reads.
const AT_ONCE: usize = 100;

/// Work unfinished for this long is counted for the alarm.
const OVERDUE_AFTER: Duration = Duration::from_mins(30);

/// Returns when each of those that have such a limit reaches it, by id.
pub async fn enforce<'a>(app: &App, due: &'a [DueEntry], tally: &Tally) -> HashMap<&'a str, Timestamp> {
    // While a record changes, the index may show it twice.
    let limited: HashMap<_, _> = due.iter().filter_map(|entry| Some((key_of(&entry.task)?, &entry.task))).collect();
    let (keys, tasks): (Vec<_>, Vec<_>) = limited.into_iter().unzip();
    let mut limits = HashMap::new();
    for (keys, tasks) in keys.chunks(AT_ONCE).zip(tasks.chunks(AT_ONCE)) {
        let Some(items) = tally.note(app.table.read(keys).await) else { continue };
        let began = join_all(tasks.iter().zip(keys).map(|(task, key)| check(app, task, key, &items))).await;
        for (task, began) in tasks.iter().zip(began) {
            let Some(began) = tally.note(began).flatten() else { continue };
            if app.now().since(began) >= OVERDUE_AFTER {
                tally.add_overdue();
            }
            limits.insert(task.id(), began + TIME_LIMIT);
        }
    }
    limits
}

fn key_of(task: &Task) -> Option<Key> {
    match task {
        Task::Job { org, id } => Some(Job::key_of(org, id)),
        Task::Ingest { org, id } => Some(Ingest::key_of(org, id)),
        Task::Delivery { .. } | Task::Batch { .. } | Task::Preview { .. } | Task::Purge { .. } => None,
    }
}

/// Returns when the work began, unless it had ended already or awaits its client's upload.
async fn check(app: &App, task: &Task, key: &Key, items: &Items) -> Result<Option<Timestamp>, StoreError> {
    if let Task::Job { .. } = task {
        let Some(job) = items.record::<Job>(key)?.filter(|job| !job.is_finished()) else { return Ok(None) };
        if app.now() >= job.times_out_at() {
            job::finish(app, &job, &job.giving_up(job.timed_out())).await?;
            app.queues.announce(job.batch_task().as_slice()).await;
        }
        return Ok(Some(job.created_at));
    }
    let is_ours =
        |ingest: &Ingest| !ingest.is_finished() && !matches!(ingest.state, IngestState::AwaitingUpload { .. });
    let Some(ingest) = items.record::<Ingest>(key)?.filter(|ingest| is_ours(ingest)) else { return Ok(None) };
    if app.now() >= ingest.created_at + TIME_LIMIT {
        let failed = ingest.in_state(IngestState::Failed { failure: Failure::timed_out() }, app.now());
        app.table.replace_with(&ingest, failed, ingest.freeing_its_slot()).await?;
    }
    Ok(Some(ingest.created_at))
}
