//! A batch as clients see it.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::{ApiError, ErrorDetail, Generation, ListingCheck};
use crate::base::clock::Timestamp;
use crate::base::ids::BatchId;
use crate::model::batch::Batch;
use crate::model::job::Check;
use crate::model::lease::Leased;
use crate::{App, StoreError, choice};

choice! {
    /// A batch is `completed` when every job that it was able to start has ended.
    BatchStatus { Running = "running", Completed = "completed" }
}

/// The photos of one listing, submitted together.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[schemars(rename = "Batch")]
pub struct BatchResult {
    pub batch_id: BatchId,
    pub status: BatchStatus,
    pub reference: Option<String>,
    /// What holds for most of the pictures so far, said once.
    #[serde(default)]
    #[schemars(skip_serializing_if = "Vec::is_empty")]
    pub checks: Vec<ListingCheck>,
    /// One for each item of the request, in its order; or with `group_brackets`, one for each set or single.
    pub items: Vec<BatchItem>,
    pub created_at: Timestamp,
    pub completed_at: Option<Timestamp>,
}

/// Has either a `job` or an `error`.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
pub struct BatchItem {
    pub index: usize,
    /// With `group_brackets`, the places in the request of the items that this one was made of.
    #[serde(default)]
    pub grouped_from: Vec<usize>,
    pub job: Option<Generation>,
    /// The checks of its primary picture that the batch's own `checks` do not cover. The job has them all.
    #[serde(default)]
    #[schemars(skip_serializing_if = "Vec::is_empty")]
    pub checks: Vec<Check>,
    /// Why the item was refused. If it is retryable, send the same batch again with the same `Idempotency-Key`.
    pub error: Option<ErrorDetail>,
}

impl BatchResult {
    pub async fn of(app: &App, batch: &Batch) -> Result<Self, StoreError> {
        let jobs = batch.jobs(&app.table).await?;
        let now = app.now();
        let pictures = jobs.iter().filter_map(|job| job.outputs_at(now).first());
        let shared = ListingCheck::among(&Vec::from_iter(pictures.map(|picture| &picture.checks[..])));
        let mut items = Vec::new();
        for (index, refusal) in batch.refusals.iter().enumerate() {
            let (id, grouped_from) = (batch.job_id(index), batch.groups.get(index).cloned().unwrap_or_default());
            items.push(match jobs.iter().find(|job| job.id == id) {
                Some(job) => {
                    let job = Generation::of(app, job).await?;
                    let checks = ListingCheck::leaving(&shared, job.checks()).cloned().collect();
                    BatchItem { index, grouped_from, job: Some(job), checks, error: None }
                }
                None => {
                    let error = refusal
                        .clone()
                        .map_or_else(ApiError::unavailable, |refusal| ApiError::new(refusal.code, refusal.message));
                    BatchItem {
                        index,
                        grouped_from,
                        job: None,
                        checks: vec![],
                        error: Some(error.detail(&batch.request_id)),
                    }
                }
            });
        }
        let completed = batch.is_submitted(now) && jobs.iter().all(|job| job.is_finished());
        let last_ending = jobs.iter().filter_map(|job| job.completed_at()).max().unwrap_or(batch.created_at);
        Ok(Self {
            batch_id: batch.id.clone(),
            status: if completed { BatchStatus::Completed } else { BatchStatus::Running },
            reference: batch.reference.clone(),
            checks: shared,
            items,
            created_at: batch.created_at,
            completed_at: completed.then_some(last_ending),
        })
    }
}
