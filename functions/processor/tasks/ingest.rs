//! Taking an ingest from `queued` to `ready` or `failed`.

use restage_shared::ids::{IngestId, OrgId};
use restage_shared::model::failure::{Failure, FailureCode};
use restage_shared::model::ingest::{Ingest, IngestState};
use restage_shared::model::lease::Leased;
use restage_shared::model::source::Origin;
use restage_shared::table::Stored;
use restage_shared::{App, StoreError};
use tokio::time::Instant;

use crate::processor::context::Services;
use crate::processor::photo::source::{self, Sender};
use crate::processor::worker::{Claim, Stop, claim};

pub async fn process(services: &Services, org: &OrgId, id: &IngestId, deadline: Instant) -> Result<(), StoreError> {
    let app = &*services.app;
    let Some(ingest) = app.table.get::<Ingest>(&Ingest::key_of(org, id)).await? else {
        return Ok(());
    };
    tracing::Span::current().record("request_id", &ingest.request_id);
    if ingest.is_finished() {
        // An upload link can be used again after its ingest has ended.
        source::discard(app, &ingest.origin).await;
        return Ok(());
    }
    if !claim::is_free(&*ingest, app.now()) {
        return Ok(());
    }
    if let (IngestState::AwaitingUpload { .. }, Origin::Upload(key)) = (&ingest.state, &ingest.origin)
        && !app.bucket.exists(key).await?
    {
        if app.now() < ingest.upload_abandoned_at() {
            return Ok(());
        }
        let failure = Failure::new(FailureCode::UploadExpired, "No file was sent to the upload URL before it expired.");
        return end(app, &ingest, IngestState::Failed { failure }).await;
    }
    if let Some(failure) = claim::exhausted(ingest.attempts, ingest.created_at, app.now()) {
        return end(app, &ingest, IngestState::Failed { failure }).await;
    }

    let Some(claim) = Claim::take(app, &ingest, deadline).await? else { return Ok(()) };
    let sender = Sender { org, sandbox: ingest.sandbox, sent_at: ingest.created_at, job: None };
    let state = match claim.hold(source::ingest(services, &ingest.origin, &sender)).await {
        Ok((source, _)) => IngestState::Ready { source: source.id },
        Err(Stop::Failed(failure)) => IngestState::Failed { failure },
        Err(stop) => return claim.retry_later(&ingest.task(), stop).await,
    };
    match end(app, &claim.current().await, state).await {
        Err(error) => claim.retry_later(&ingest.task(), error.into()).await,
        ended => ended,
    }
}

async fn end(app: &App, ingest: &Stored<Ingest>, state: IngestState) -> Result<(), StoreError> {
    if app.table.replace_with(ingest, ingest.in_state(state, app.now()), ingest.freeing_its_slot()).await?.is_some() {
        source::discard(app, &ingest.origin).await;
    }
    Ok(())
}
