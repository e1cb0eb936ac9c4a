//! Submitting a batch. Each item is admitted as a create of its own would be, under an id derived from its place.

mod draft;
mod set;

use std::time::Duration;

use restage_shared::StoreError;
use restage_shared::admission::NewJob;
use restage_shared::api::{Access, ApiError, Call, Effect, Rate, Reply, Route, reply};
use restage_shared::fields::Invalid;
use restage_shared::model::batch::{Batch, Refusal, SUBMISSION_TIME};
use restage_shared::model::key::Scope;
use restage_shared::model::org_settings::RateLimit;
use restage_shared::request::CreateBatch;
use restage_shared::table::{Record, back_off};
use restage_shared::wire::BatchResult;

use self::draft::Draft;

/// A set or a single: the job that it asks for, or why it is refused.
type Item = Result<NewJob<'static>, ApiError>;

pub const CREATE: Route = Route {
    key: "POST /api/v1/generations/batch",
    id: "createBatch",
    access: Access::Key {
        scope: Scope::JobsWrite,
        rate: Rate::Of(RateLimit::Create),
        effect: Effect::Submits,
        handler: |call| Box::pin(create(call)),
    },
    describe: Some(|operation| {
        operation
            .summary("Batches", "Create up to 50 jobs for one listing")
            .description(
                "Each item gets a job or an error, and counts as one create against the limits. The same request with \
                the same key tries only the items that have no job yet.",
            )
            .takes::<CreateBatch>()
            .returns::<BatchResult>()
    }),
};

/// Items not reached by then are refused as retryable, which leaves time to answer.
const ADMISSION_TIME: Duration = Duration::from_secs(20);

/// After this many, an item is told only its first fault. Those of shared settings would otherwise fill a large answer.
const MOST_FAULTS: usize = 100;

async fn create(call: &Call<'_>) -> Reply {
    let Draft { batch: draft, items, is_matched } = Draft::read(call).await?;
    call.charged().await?;

    let submitting_until = Some(call.app.now() + SUBMISSION_TIME);
    let (batch, replayed) = save(call, &draft, |batch| Batch { submitting_until, settled: false, ..batch }).await?;
    let mut errors = admit(call, &batch, items, is_matched).await?;
    shorten(&mut errors);
    let refuse = |error: &ApiError| Refusal { code: error.code, message: error.message.chars().take(1000).collect() };
    let refusals: Vec<_> = errors.iter().map(|error| error.as_ref().map(refuse)).collect();
    let close = |batch| Batch { refusals: refusals.clone(), submitting_until: None, settled: false, ..batch };
    let (batch, _) = save(call, &draft, close).await?;
    call.announce([batch.task()]);

    let mut result = BatchResult::of(call.app, &batch).await?;
    // The record keeps only the gist of each refusal. This answer can give all of it.
    for (item, error) in result.items.iter_mut().zip(errors).filter(|(item, _)| item.job.is_none()) {
        item.error = error.map(|error| error.detail(&call.request.id));
    }
    Ok(reply::replayed_if(replayed, reply::json(&result)))
}

fn shorten(errors: &mut [Option<ApiError>]) {
    let mut told = 0;
    for error in errors.iter_mut().flatten() {
        if let Some(first) = error.faults.first().filter(|_| told >= MOST_FAULTS) {
            *error = Invalid(vec![first.clone()]).into();
        }
        told += error.faults.len();
    }
}

/// Changes the stored batch, or stores the draft if there is none. Also tells whether there was one.
async fn save(call: &Call<'_>, draft: &Batch, change: impl Fn(Batch) -> Batch) -> Result<(Batch, bool), ApiError> {
    let table = &call.app.table;
    for tries in 0..12 {
        let stored = table.get::<Batch>(&draft.key()).await?;
        let batch = stored.as_deref().unwrap_or(draft);
        if batch.request_fingerprint != draft.request_fingerprint {
            return Err(ApiError::idempotency_conflict());
        }
        // Jobs may be added, which are yet to be compared.
        let batch = Batch { near_copies: vec![], ..batch.clone() };
        if let Some(saved) = table.save(stored.as_ref(), change(batch)).await? {
            return Ok((saved.into_inner(), stored.is_some()));
        }
        back_off(tries).await;
    }
    Err(StoreError::Contended("saving a batch").into())
}

/// One at a time, since every admission writes the organization's counters.
async fn admit(
    call: &Call<'_>,
    batch: &Batch,
    items: Vec<Item>,
    matches_batch: bool,
) -> Result<Vec<Option<ApiError>>, ApiError> {
    let existing = batch.jobs(&call.app.table).await?;
    // The request's own charge covers its first job.
    let mut prepaid = true;
    let mut errors = Vec::new();
    for (index, item) in items.into_iter().enumerate() {
        let id = batch.job_id(index);
        let admit_one = async {
            if existing.iter().any(|job| job.id == id) {
                return Ok(());
            }
            let new_job = item?;
            if call.request.received.elapsed() > ADMISSION_TIME {
                return Err(ApiError::unavailable());
            }
            if !std::mem::take(&mut prepaid) {
                call.charge_again().await?;
            }
            let new_job = super::twins::leave_out(call, new_job).await?;
            NewJob { batch: Some(batch.id.clone()), matches_batch, ..new_job }.submit(call).await.map(drop)
        };
        errors.push(admit_one.await.err());
    }
    Ok(errors)
}
