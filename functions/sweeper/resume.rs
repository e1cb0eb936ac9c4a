//! Picking up where a stopped local stack left off.

use std::time::Duration;

use restage_shared::aws::{Queues, Task};
use restage_shared::model::delivery::{Delivery, DeliveryState};
use restage_shared::model::ingest::Ingest;
use restage_shared::model::job::Job;
use restage_shared::model::lease::break_lease;
use restage_shared::model::provider::ProviderName;
use restage_shared::table::{Key, Seats};
use restage_shared::{App, Choice, StoreError};

/// Frees the providers' seats, breaks all leases and queues all unfinished work at once. Only for a stack that is
/// starting, where no worker can be alive.
pub async fn resume(app: &App) -> Result<(), StoreError> {
    for provider in ProviderName::ALL {
        Seats::vacate(&app.table, provider.seats_key()).await?;
    }
    for entry in app.table.unfinished().await? {
        let mut delay = Duration::ZERO;
        match &entry.task {
            Task::Job { org, id } => delay = release_job(app, &Job::key_of(org, id)).await?,
            Task::Ingest { org, id } => break_lease::<Ingest>(&app.table, &Ingest::key_of(org, id), app.now()).await?,
            Task::Delivery { org, id } => delay = release_delivery(app, &Delivery::key_of(org, id)).await?,
            Task::Batch { .. } | Task::Preview { .. } | Task::Purge { .. } => {}
        }
        if delay <= Queues::MAX_DELAY {
            app.queues.announce_after(&entry.task, delay).await;
        }
    }
    Ok(())
}

/// Returns how long the job must still wait for a provider.
async fn release_job(app: &App, key: &Key) -> Result<Duration, StoreError> {
    break_lease::<Job>(&app.table, key, app.now()).await?;
    Ok(app.table.require::<Job>(key).await?.waiting().map_or(Duration::ZERO, |wait| wait.retry_at.since(app.now())))
}

/// Returns how long the delivery must still wait.
async fn release_delivery(app: &App, key: &Key) -> Result<Duration, StoreError> {
    let delivery = app.table.require::<Delivery>(key).await?;
    if let DeliveryState::Waiting { until } = delivery.state {
        return Ok(until.since(app.now()));
    }
    if let DeliveryState::Sending { .. } = delivery.state {
        let waiting = Delivery { state: DeliveryState::Waiting { until: app.now() }, ..Delivery::clone(&delivery) };
        app.table.replace(&delivery, waiting).await?;
    }
    Ok(Duration::ZERO)
}
