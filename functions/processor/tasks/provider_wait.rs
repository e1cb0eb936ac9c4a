//! Keeping a job in the queue, with no worker, while its providers are busy.

use std::time::Duration;

use restage_shared::model::job::{Job, Wait};
use restage_shared::model::source::Source;
use restage_shared::table::Stored;
use restage_shared::{App, StoreError};

use crate::processor::staging::Stager;

/// Two machines' clocks may disagree about whether a delayed message is due.
const CLOCK_SLACK: Duration = Duration::from_millis(500);

/// Stores the wait, and sends the message that ends it. False if the job has changed since it was read.
pub async fn begin(app: &App, held: &Stored<Job>, wait: Wait) -> Result<bool, StoreError> {
    let (mut job, delay) = (Job::clone(held), wait.retry_at.since(app.now()));
    job.wait(wait, app.now());
    let waits = app.table.replace(held, job).await?.is_some();
    if waits {
        app.queues.announce_after(&held.task(), delay).await;
    }
    Ok(waits)
}

/// Whether a job waits on, which is found out without a lease or its photo.
pub async fn continues(app: &App, stager: &Stager, job: &Stored<Job>) -> Result<bool, StoreError> {
    let Some(wait) = job.waiting() else { return Ok(false) };
    // A spare message ends here, so each job has only one going round.
    if wait.retry_at > app.now() + CLOCK_SLACK {
        return Ok(true);
    }
    // An erasure ends the jobs that it finds, but not one that an earlier release admitted.
    let sources = app.table.get_all::<Source>(&job.source_keys()).await?;
    if !job.may_use(sources.iter().map(|source| &**source)) {
        return Ok(false);
    }
    let Some(retry_at) = stager.still_busy(app, job).await else { return Ok(false) };
    begin(app, job, Wait { retry_at, ..wait.clone() }).await.map(|_| true)
}
