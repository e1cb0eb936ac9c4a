//! Noticing that a batch is complete, and announcing it once.

use restage_shared::ids::{BatchId, OrgId};
use restage_shared::model::batch::Batch;
use restage_shared::model::delivery::{Audience, Delivery, EventType, Subject};
use restage_shared::model::lease::Leased;
use restage_shared::table::Write;
use restage_shared::{App, StoreError};

/// Runs after each of the batch's jobs ends, and by the sweeper until the batch is settled.
pub async fn settle(app: &App, org: &OrgId, id: &BatchId) -> Result<(), StoreError> {
    let Some(batch) = app.table.get::<Batch>(&Batch::key_of(org, id)).await? else { return Ok(()) };
    if !batch.is_submitted(app.now()) {
        return Ok(());
    }
    let jobs = batch.jobs(&app.table).await?;
    let is_news = jobs.len() > batch.jobs_announced;
    if !jobs.iter().all(|job| job.is_finished()) || (batch.settled && !is_news) {
        return Ok(());
    }

    let mut deliveries = Vec::new();
    if is_news {
        let (audience, subject) = (Audience::read(app, org).await?, Subject::Batch(id.clone()));
        deliveries = audience.deliveries(app, EventType::BatchCompleted, subject, batch.webhook_url.as_ref());
    }
    let tasks: Vec<_> = deliveries.iter().map(Delivery::task).collect();
    let settled = Batch { settled: true, jobs_announced: jobs.len(), ..Batch::clone(&batch) };
    let writes = deliveries.into_iter().map(Write::insert).chain([Write::replace(&batch, settled)]).collect();
    if app.table.commit(writes).await?.is_applied() {
        app.queues.announce(&tasks).await;
    }
    Ok(())
}
