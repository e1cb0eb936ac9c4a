//! Taking a job to its end: the lease, an attempt, and the commit.

use std::panic::{AssertUnwindSafe, resume_unwind};

use futures_util::FutureExt;
use restage_shared::ids::{JobId, OrgId};
use restage_shared::metrics::Measure;
use restage_shared::model::failure::FailureCode;
use restage_shared::model::job::{self, Ending, Job, Success};
use restage_shared::model::lease::Leased;
use restage_shared::model::objects;
use restage_shared::table::Stored;
use restage_shared::{App, StoreError};
use tokio::time::Instant;

use super::{pipeline, provider_wait};
use crate::processor::batch::{self, matching};
use crate::processor::context::{HeldSeat, Services};
use crate::processor::staging::Stager;
use crate::processor::worker::{Claim, Stop, claim};

pub async fn process(
    services: &Services,
    stager: &Stager,
    org: &OrgId,
    id: &JobId,
    deadline: Instant,
) -> Result<(), StoreError> {
    let app = &*services.app;
    let Some(job) = app.table.get::<Job>(&Job::key_of(org, id)).await? else { return Ok(()) };
    tracing::Span::current().record("request_id", &job.request_id);
    let seat = HeldSeat::of(&job);
    if job.is_finished() {
        if let Some(ticket) = &job.checkpoint.ticket {
            stager.abandon(app, ticket).await;
            seat.give_back(&app.table).await;
        }
        return Ok(());
    }
    if !claim::is_free(&*job, app.now()) {
        return Ok(());
    }
    if let Some(failure) = claim::exhausted(job.attempts, job.created_at, app.now()) {
        let failure = if failure.code == FailureCode::TimedOut { job.timed_out() } else { failure };
        seat.give_back(&app.table).await;
        return end(app, &job, &job.giving_up(failure)).await.map(drop);
    }
    if Box::pin(provider_wait::continues(app, stager, &job)).await? || matching::awaits_listing(app, &job).await? {
        return Ok(());
    }

    let Some(claim) = Claim::take(app, &job, deadline).await? else { return Ok(()) };
    if job.started_at.is_none() {
        app.metrics.emit("QueueWait", Measure::Time(app.now().since(job.created_at)), &[]);
    }
    let made =
        AssertUnwindSafe(claim.hold(Box::pin(pipeline::run(services, stager, &claim, &seat)))).catch_unwind().await;
    // An order that outlasts this invocation keeps its place at the provider, until the next worker collects it.
    if !matches!(made, Ok(Err(Stop::OutOfTime))) || claim.current().await.checkpoint.ticket.is_none() {
        seat.give_back(&app.table).await;
    }
    if !Box::pin(conclude(app, &claim, made.unwrap_or_else(|panic| resume_unwind(panic)))).await? {
        clear_up(app, &job).await;
    }
    Ok(())
}

/// Ends the job or gives it back. Returns whether it is known to want what this attempt stored.
async fn conclude(app: &App, claim: &Claim<'_, Job>, made: Result<Success, Stop>) -> Result<bool, StoreError> {
    let held = claim.current().await;
    let ending = match made {
        Ok(success) => Ending::Succeeded(Box::new(success)),
        Err(Stop::Failed(failure)) => held.giving_up(failure),
        Err(Stop::Measured(measured)) => return matching::report(app, &held, measured).await.map(|()| true),
        Err(Stop::Waiting(wait)) => return provider_wait::begin(app, &held, wait).await,
        Err(stop) => return claim.retry_later(&held.task(), stop).await.map(|()| false),
    };
    match end(app, &held, &ending).await {
        Ok(ended) => Ok(ended.is_some_and(|job| job.failure().is_none())),
        Err(error) => claim.retry_later(&held.task(), error.into()).await.map(|()| false),
    }
}

async fn end(app: &App, job: &Stored<Job>, ending: &Ending) -> Result<Option<Job>, StoreError> {
    let ended = job::finish(app, job, ending).await?;
    if let Some(job) = &ended {
        batch::advance_after(app, job).await;
    }
    Ok(ended)
}

/// Deletes what this attempt may have stored after its job was ended or erased. A deletion is scheduled as well, for
/// a worker that does not get this far.
async fn clear_up(app: &App, job: &Job) {
    let cleared = async {
        let job = app.table.require::<Job>(&Job::key_of(&job.org, &job.id)).await?;
        if job.failure().is_some() || job.erased_at.is_some() {
            app.bucket.delete(&job.objects()).await?;
        } else if job.public_original && job.disclosure.is_none() {
            app.bucket.delete(&[objects::disclosed_original(&job.org, &job.id)]).await?;
        }
        Ok::<_, StoreError>(())
    };
    if let Err(error) = Box::pin(cleared).await {
        tracing::warn!(%error, "a job's leftovers were left for their scheduled deletion");
    }
}
