//! Taking a job to its end: the lease, the source, the cache, the pictures, the commit.

use futures_util::future::try_join;
use restage_imaging::Photo;
use restage_shared::ids::{JobId, OrgId, OutputId};
use restage_shared::metrics::Measure;
use restage_shared::model::failure::{Failure, FailureCode};
use restage_shared::model::job::{self, Ending, Job, Output, State, Success};
use restage_shared::model::lease::Leased;
use restage_shared::model::objects;
use restage_shared::model::recipe::Flow;
use restage_shared::model::source::Source;
use restage_shared::{App, StoreError};
use tokio::time::Instant;

use super::claim::{self, Claim, Stop};
use super::work::Work;
use super::{Processor, config_fingerprint, correct, source};

pub async fn process(processor: &Processor, org: &OrgId, id: &JobId, deadline: Instant) -> Result<(), StoreError> {
    let app = &*processor.app;
    let Some(job) = app.table.get::<Job>(&Job::key_of(org, id)).await? else { return Ok(()) };
    tracing::Span::current().record("request_id", &job.request_id);
    if job.is_finished() {
        if let Some(ticket) = &job.checkpoint.ticket {
            processor.stager.abandon(app, ticket).await;
        }
        return Ok(());
    }
    if !claim::is_free(&*job, app.now()) {
        return Ok(());
    }
    if let Some(failure) = claim::exhausted(job.attempts, job.created_at, app.now()) {
        return job::finish(app, &job, &Ending::Failed(failure)).await.map(drop);
    }

    let Some(claim) = Claim::take(app, &job, deadline).await? else { return Ok(()) };
    if job.attempts == 0 {
        app.metrics.emit("QueueWait", Measure::Time(app.now().since(job.created_at)), &[]);
    }
    let ending = match claim.hold(make(processor, &claim)).await {
        Ok(success) => Ending::Succeeded(Box::new(success)),
        Err(Stop::Failed(failure)) => Ending::Failed(failure),
        Err(stop) => return claim.retry_later(&job.task(), stop).await,
    };
    match job::finish(app, &claim.current().await, &ending).await {
        Ok(_) => Ok(()),
        Err(error) => claim.retry_later(&job.task(), error.into()).await,
    }
}

async fn make(processor: &Processor, claim: &Claim<'_, Job>) -> Result<Success, Stop> {
    let app = &*processor.app;
    let (source, decoded) = ready_source(processor, claim).await?;
    let job = claim.current().await.into_inner();
    check(&job, &source)?;

    let config_fingerprint = config_fingerprint(&job.recipe);
    let earlier = job.cache_slot(&source.id, &config_fingerprint).lookup(app).await?;
    // A corrected photo's later looks are not what a plain request means.
    let fills_cache = earlier.is_none() && (job.first_look == 0 || !is_corrected(&job));
    // A job that has begun paying for pictures of its own goes on with them.
    let reusable = job.parent.is_none() && job.checkpoint.candidates == 0 && job.checkpoint.ticket.is_none();
    let copied_from = earlier.filter(|_| reusable);

    let work = Work { app, claim, job: &job, source: &source };
    let outputs = match &copied_from {
        Some(earlier) => copy_outputs(app, earlier, &job).await?,
        None if is_corrected(&job) => correct::run(&work, decoded).await?,
        None => processor.stager.run(&work, decoded).await?,
    };
    if job.disclosure.is_some() {
        // The link outlasts the source, so it gets a copy of its own.
        app.bucket.copy(&source.jpeg(), &objects::disclosed_original(&job.org, &job.id)).await?;
    }
    Ok(Success { outputs, config_fingerprint, copied_from, fills_cache })
}

/// A sandbox job never reaches a provider.
fn is_corrected(job: &Job) -> bool {
    job.recipe.flow == Flow::ProCapture || job.sandbox
}

async fn ready_source(processor: &Processor, claim: &Claim<'_, Job>) -> Result<(Source, Option<Photo>), Stop> {
    let (app, job) = (&*processor.app, claim.current().await);
    if let State::Ingesting { origin, .. } = &job.state {
        let (source, photo) = source::ingest(processor, &job.org, origin).await?;
        claim.update(|job| job.state = State::Queued { source: source.id.clone() }).await?;
        source::discard(app, origin).await;
        return Ok((source, photo));
    }
    let source = app.table.require::<Source>(&Source::key_of(&job.org, job.source().ok_or(Stop::Lost)?)).await?;
    if !source.is_available(app.now()) {
        return Err(Failure::source_unavailable().into());
    }
    Ok((source.into_inner(), None))
}

fn check(job: &Job, source: &Source) -> Result<(), Failure> {
    if let Some(code) = job.rehearse {
        return Err(Failure::new(code, "This sandbox job failed on purpose, as testing.fail_with asked."));
    }
    let (width, height) = (source.width, source.height);
    if job.recipe.flow == Flow::Panorama && !restage_imaging::is_equirectangular(width as usize, height as usize) {
        let message =
            format!("A 360 panorama must be about twice as wide as it is high (2:1); this photo is {width}x{height}.");
        return Err(Failure::new(FailureCode::NotEquirectangular, message));
    }
    Ok(())
}

/// Copies, so that each job's pictures expire on their own.
async fn copy_outputs(app: &App, earlier: &Job, job: &Job) -> Result<Vec<Output>, StoreError> {
    let mut copies = Vec::new();
    for (index, output) in earlier.outputs().iter().enumerate() {
        let copy = Output { id: OutputId::random(), object: job.output_object(index), cached: true, ..output.clone() };
        let [preview, copied_preview] = [output, &copy].map(|output| objects::preview_of(&output.object));
        try_join(app.bucket.copy(&output.object, &copy.object), app.bucket.copy(&preview, &copied_preview)).await?;
        copies.push(copy);
    }
    Ok(copies)
}
