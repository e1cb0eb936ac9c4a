//! Reading all of a batch's jobs.

use restage_shared::model::batch::Batch;
use restage_shared::model::job::Job;
use restage_shared::table::Stored;
use restage_shared::{App, StoreError};

/// A batch's jobs, each in its item's place.
pub type Jobs = Vec<Option<Stored<Job>>>;

pub async fn jobs_of(app: &App, batch: &Batch) -> Result<Jobs, StoreError> {
    let keys = batch.job_keys();
    let items = app.table.read(&keys).await?;
    keys.iter().map(|key| items.record(key)).collect()
}
