//! The body of an event. It is built anew for each attempt, so its links are fresh.

use restage_shared::clock::Timestamp;
use restage_shared::ids::EndpointId;
use restage_shared::model::batch::Batch;
use restage_shared::model::delivery::{Delivery, EventType, Subject};
use restage_shared::model::job::Job;
use restage_shared::wire::{BatchResult, Generation};
use restage_shared::{App, StoreError};
use schemars::JsonSchema;
use serde::Serialize;

/// The job as a GET returns it, plus `event_type`.
#[derive(Serialize, JsonSchema)]
pub struct GenerationEvent {
    event_type: EventType,
    #[serde(flatten)]
    job: Generation,
}

/// The batch as a GET returns it, plus `event_type`.
#[derive(Serialize, JsonSchema)]
pub struct BatchEvent {
    event_type: EventType,
    #[serde(flatten)]
    pub(super) batch: BatchResult,
}

#[derive(Serialize)]
#[serde(untagged)]
pub enum Event {
    Generation(Box<GenerationEvent>),
    Batch(BatchEvent),
    Test { event_type: EventType, endpoint_id: EndpointId, created_at: Timestamp },
}

impl Event {
    pub async fn of(app: &App, delivery: &Delivery) -> Result<Self, StoreError> {
        let (org, event_type) = (&delivery.org, delivery.event);
        Ok(match &delivery.subject {
            Subject::Job(id) => {
                let job = app.table.require::<Job>(&Job::key_of(org, id)).await?;
                tracing::Span::current().record("job_id", id.as_str()).record("request_id", &job.request_id);
                Self::Generation(Box::new(GenerationEvent { event_type, job: Generation::of(app, &job).await? }))
            }
            Subject::Batch(id) => {
                let batch = app.table.require::<Batch>(&Batch::key_of(org, id)).await?;
                // A replay of the request may be under way, and must not make a completed batch look unfinished.
                let batch = Batch { submitting_until: None, ..batch.into_inner() };
                Self::Batch(BatchEvent { event_type, batch: BatchResult::of(app, &batch).await? })
            }
            Subject::Endpoint(id) => {
                Self::Test { event_type, endpoint_id: id.clone(), created_at: delivery.created_at }
            }
        })
    }
}
