//! Finding work that has been unfinished for too long, and having it tried again.

use std::time::Duration;

use anyhow::Result;
use restage_shared::aws::Task;
use restage_shared::clock::Timestamp;
use restage_shared::model::batch::Batch;
use restage_shared::model::delivery::{Delivery, DeliveryState};
use restage_shared::model::ingest::{Ingest, IngestState};
use restage_shared::model::job::Job;
use restage_shared::model::lease::{Leased, break_lease};
use restage_shared::table::{DueEntry, Table};
use serde::Serialize;

#[derive(Debug, Serialize)]
pub struct StuckWork {
    #[serde(flatten)]
    pub task: Task,
    pub state: String,
    pub attempts: usize,
    pub created_at: Timestamp,
    /// When the sweeper next looks at it.
    pub due_at: Timestamp,
    #[serde(skip)]
    entry: DueEntry,
}

/// Oldest first.
pub async fn stuck(table: &Table, older_than: Duration, now: Timestamp) -> Result<Vec<StuckWork>> {
    let mut found = Vec::new();
    for entry in table.unfinished().await? {
        if let Some((state, attempts, created_at)) = describe(table, &entry.task).await?
            && now.since(created_at) >= older_than
        {
            found.push(StuckWork { task: entry.task.clone(), state, attempts, created_at, due_at: entry.at, entry });
        }
    }
    found.sort_by_key(|work| work.created_at);
    Ok(found)
}

/// `None` if the work has finished since the index showed it.
async fn describe(table: &Table, task: &Task) -> Result<Option<(String, usize, Timestamp)>> {
    Ok(match task {
        Task::Job { org, id } => {
            let job = table.require::<Job>(&Job::key_of(org, id)).await?;
            (!job.is_finished()).then(|| (job.stage().to_string(), job.attempts as usize, job.created_at))
        }
        Task::Ingest { org, id } => {
            let ingest = table.require::<Ingest>(&Ingest::key_of(org, id)).await?;
            let state = if matches!(ingest.state, IngestState::AwaitingUpload { .. }) {
                "awaiting upload"
            } else {
                "ingesting"
            };
            (!ingest.is_finished()).then(|| (state.into(), ingest.attempts as usize, ingest.created_at))
        }
        Task::Delivery { org, id } => {
            let delivery = table.require::<Delivery>(&Delivery::key_of(org, id)).await?;
            let state = delivery
                .attempts
                .last()
                .and_then(|attempt| attempt.error.clone())
                .unwrap_or_else(|| "not sent yet".into());
            delivery.next_attempt_at().map(|_| (state, delivery.attempts.len(), delivery.created_at))
        }
        Task::Batch { org, id } => {
            let batch = table.require::<Batch>(&Batch::key_of(org, id)).await?;
            (!batch.settled).then(|| ("waiting for its jobs".into(), 0, batch.created_at))
        }
        Task::Preview { .. } | Task::Purge { .. } => None,
    })
}

/// Makes the work due now, so that the sweeper queues it within about a minute. A worker who still held it
/// is fenced off, as after any takeover.
pub async fn retry(table: &Table, work: &StuckWork, now: Timestamp) -> Result<()> {
    match &work.task {
        Task::Job { org, id } => break_lease::<Job>(table, &Job::key_of(org, id), now).await?,
        Task::Ingest { org, id } => break_lease::<Ingest>(table, &Ingest::key_of(org, id), now).await?,
        Task::Delivery { org, id } => {
            let hurry = |delivery: &mut Delivery| {
                if delivery.next_attempt_at().is_some() {
                    delivery.state = DeliveryState::Waiting { until: now };
                }
                Ok(())
            };
            return super::change(table, &Delivery::key_of(org, id), hurry).await.map(drop);
        }
        Task::Batch { .. } | Task::Preview { .. } | Task::Purge { .. } => {}
    }
    // Stale if breaking the lease has just moved the due time, which is then as soon as this one.
    Ok(table.reschedule(&work.entry, now).await.map(drop)?)
}
