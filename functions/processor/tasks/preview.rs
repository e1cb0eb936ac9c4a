//! Making a preview. It gets one attempt, and its ending is written to its own record alone.

use restage_shared::StoreError;
use restage_shared::ids::{JobId, OrgId};
use restage_shared::model::failure::{Failure, FailureCode};
use restage_shared::model::job::{Job, Output, State};
use tokio::time::Instant;

use super::pipeline::ready_sources;
use crate::processor::context::{Attempt, HeldSeat, Services};
use crate::processor::correction;
use crate::processor::photo::Photo;
use crate::processor::worker::{Claim, Stop};

pub async fn process(services: &Services, org: &OrgId, id: &JobId, deadline: Instant) -> Result<(), StoreError> {
    let app = &*services.app;
    let Some(preview) = app.table.get::<Job>(&Job::preview_key(org, id)).await? else { return Ok(()) };
    tracing::Span::current().record("request_id", &preview.request_id);
    let State::Queued { source } = preview.state.clone() else { return Ok(()) };
    let Some(claim) = Claim::take(app, &preview, deadline).await? else { return Ok(()) };

    let made = claim.hold(Box::pin(picture(services, &claim))).await;
    let (at, expires_at) = (app.now(), preview.preview_ends_at());
    let state = match made {
        Ok(output) => {
            State::Succeeded { source, outputs: vec![output], config_fingerprint: String::new(), expires_at, at }
        }
        Err(Stop::Failed(failure)) => State::Failed { source: Some(source), failure, at },
        Err(Stop::Lost) => return Ok(()),
        Err(stop) => {
            tracing::warn!(?stop, "a preview was interrupted");
            let failure = Failure::new(FailureCode::InternalError, "The preview was interrupted. Ask for it again.");
            State::Failed { source: Some(source), failure, at }
        }
    };
    let held = claim.current().await;
    app.table.replace(&held, Job { state, ..Job::clone(&held) }).await.map(drop)
}

async fn picture(services: &Services, claim: &Claim<'_, Job>) -> Result<Output, Stop> {
    let Services { app, decoder, weights, .. } = services;
    let (job, (sources, _)) = (claim.current().await.into_inner(), ready_sources(services, claim).await?);
    // The deletion is scheduled before the file exists, so that none is orphaned.
    app.table.put(job.preview_purge()).await?;
    let seat = &HeldSeat::of(&job);
    let attempt = Attempt { app, decoder, weights, signer: None, claim, seat, job: &job, sources: &sources };
    let mut photo = Photo::of(&attempt, None)?;
    Box::pin(photo.describe()).await?;
    correction::preview(&attempt, &mut photo).await
}
