//! Taking a job to its end: the lease, the source, the cache, the pictures, the commit.

use std::panic::{AssertUnwindSafe, resume_unwind};

use futures_util::FutureExt;
use futures_util::future::try_join;
use restage_shared::ids::{JobId, OrgId, OutputId};
use restage_shared::metrics::Measure;
use restage_shared::model::failure::{Failure, FailureCode};
use restage_shared::model::job::{self, CheckCode, Deliverable, Ending, Job, Matching, Output, State, Success};
use restage_shared::model::lease::Leased;
use restage_shared::model::objects;
use restage_shared::model::recipe::Flow;
use restage_shared::model::source::Source;
use restage_shared::table::Stored;
use restage_shared::{App, StoreError};
use tokio::time::Instant;

use super::attempt::Attempt;
use super::claim::{self, Claim, Stop};
use super::photo::source::{self, Sender};
use super::photo::{Photo, Unblurred};
use super::seat::HeldSeat;
use super::{Processor, batch, checks, correct, matching, provider_wait, resize};
use crate::cache_key::config_fingerprint_of;

pub async fn process(processor: &Processor, org: &OrgId, id: &JobId, deadline: Instant) -> Result<(), StoreError> {
    let app = &*processor.app;
    let Some(job) = app.table.get::<Job>(&Job::key_of(org, id)).await? else { return Ok(()) };
    tracing::Span::current().record("request_id", &job.request_id);
    let seat = HeldSeat::of(&job);
    if job.is_finished() {
        if let Some(ticket) = &job.checkpoint.ticket {
            processor.stager.abandon(app, ticket).await;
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
    if Box::pin(provider_wait::continues(processor, &job)).await? || matching::awaits_listing(app, &job).await? {
        return Ok(());
    }

    let Some(claim) = Claim::take(app, &job, deadline).await? else { return Ok(()) };
    if job.started_at.is_none() {
        app.metrics.emit("QueueWait", Measure::Time(app.now().since(job.created_at)), &[]);
    }
    let made = AssertUnwindSafe(claim.hold(Box::pin(make(processor, &claim, &seat)))).catch_unwind().await;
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

async fn make(processor: &Processor, claim: &Claim<'_, Job>, seat: &HeldSeat) -> Result<Success, Stop> {
    let app = &*processor.app;
    let (sources, ingested) = ready_sources(processor, claim).await?;
    if let Some(warning) = sources.iter().find_map(Source::warning) {
        // An earlier attempt may have added it.
        claim.update(|job| job.warnings.extend((!job.warnings.contains(&warning)).then_some(warning))).await?;
    }
    let found = claim.current().await;
    if let Some(tone) = found.tone() {
        let shift = matching::shift(app, &found, tone).await?;
        claim.update(|job| job.matching = Some(Matching::Settled { shift })).await?;
    }
    let job = claim.current().await.into_inner();
    check_can_run(&job, &sources[0])?;
    let signer = processor.credentials.signer().await?;
    let attempt = Attempt { app, decoder: &processor.decoder, signer, claim, seat, job: &job, sources: &sources };
    let mut photo = Photo::of(&attempt, ingested)?;
    if matches!(job.matching, Some(Matching::Unmeasured)) {
        return Err(Stop::Measured(matching::measure(&attempt, &mut photo).await?));
    }

    let config_fingerprint = config_fingerprint_of(&job);
    let earlier = job.cache_slot(&sources[0].id, &config_fingerprint).lookup(app).await?;
    // One made before the deployment began to sign cannot be signed now, as it may fill `max_bytes` already.
    let earlier = earlier.filter(|it| attempt.signer.is_none() || it.outputs().iter().all(|output| output.signed));
    // A corrected photo's later looks are not what a plain request means.
    let has_its_own_look = job.first_look == 0 || job.recipe.adjust.look.is_some();
    let fills_cache = earlier.is_none() && (has_its_own_look || !is_corrected(&job));
    // A job that has begun paying for pictures of its own goes on with them.
    let reusable = job.parent.is_none() && job.checkpoint.candidates == 0 && job.checkpoint.ticket.is_none();
    let copied_from = earlier.filter(|_| reusable && job.provider_trial.is_none());

    let resized = Box::pin(resize::run(&attempt)).await?;
    // The parent's picture may be of an earlier release's prompts and review.
    let fills_cache = fills_cache && resized.is_none();
    let mut outputs = match (resized, &copied_from) {
        (Some(outputs), _) => outputs,
        (_, Some(earlier)) => copy_outputs(&attempt, earlier).await?,
        _ if is_corrected(&job) => Box::pin(correct::run(&attempt, &mut photo)).await?,
        _ => processor.stager.run(&attempt, &mut photo).await?,
    };
    let near_copy = checks::near_copy(app, &job).await?;
    for output in &mut outputs {
        // A cached picture was compared with another batch.
        output.checks.retain(|check| check.code != CheckCode::NearCopy);
        output.checks.extend(near_copy.clone());
    }
    let deliverable = match claim.current().await.into_inner().checkpoint.deliverable {
        Some(deliverable) => deliverable,
        None => Deliverable { config_fingerprint, original_bytes: Box::pin(photo.disclose()).await? },
    };
    Ok(Success { outputs, deliverable, copied_from, fills_cache })
}

/// A sandbox job never reaches a provider.
fn is_corrected(job: &Job) -> bool {
    job.recipe.flow == Flow::ProCapture || job.sandbox
}

/// At least one.
async fn ready_sources(
    processor: &Processor,
    claim: &Claim<'_, Job>,
) -> Result<(Vec<Source>, Option<Unblurred>), Stop> {
    let (app, job) = (&*processor.app, claim.current().await);
    if let State::Ingesting { origin, .. } = &job.state {
        let sender = Sender { org: &job.org, sandbox: job.sandbox, sent_at: job.created_at, job: Some(claim) };
        let (source, photo) = source::ingest(processor, origin, &sender).await?;
        source::discard(app, origin).await;
        return Ok((vec![source], photo));
    }
    let keys = job.source_keys();
    let sources = app.table.get_all::<Source>(&keys).await?;
    if keys.is_empty() || !job.may_use(sources.iter().map(|source| &**source).filter(|it| it.is_available(app.now()))) {
        return Err(Failure::source_unavailable().into());
    }
    Ok((sources.into_iter().map(|source| source.into_inner()).collect(), None))
}

fn check_can_run(job: &Job, source: &Source) -> Result<(), Failure> {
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
async fn copy_outputs(attempt: &Attempt<'_>, earlier: &Job) -> Result<Vec<Output>, Stop> {
    let Attempt { app, job, .. } = *attempt;
    if let Some(best) = earlier.source().filter(|_| attempt.is_bracket()) {
        attempt.claim.update(|job| job.set_best_frame(best)).await?;
    }
    let mut copies = Vec::new();
    for (index, output) in earlier.outputs().iter().enumerate() {
        let copy = Output { id: OutputId::random(), object: job.output_object(index), cached: true, ..output.clone() };
        let [preview, copied_preview] = [output, &copy].map(|output| objects::preview_of(&output.object));
        try_join(app.bucket.copy(&output.object, &copy.object), app.bucket.copy(&preview, &copied_preview)).await?;
        copies.push(copy);
    }
    Ok(copies)
}
