//! The steps of one attempt at a job: the source, the cache, then the pictures.

use restage_shared::model::failure::{Failure, FailureCode};
use restage_shared::model::job::{CheckCode, Deliverable, Job, Matching, Output, State, Success};
use restage_shared::model::recipe::Flow;
use restage_shared::model::source::Source;

use crate::cache_key::config_fingerprint_of;
use crate::processor::batch::{matching, near_copies};
use crate::processor::context::{Attempt, HeldSeat, Services};
use crate::processor::correction;
use crate::processor::output::{cache, resize};
use crate::processor::photo::source::{self, Sender};
use crate::processor::photo::{Photo, Unblurred};
use crate::processor::staging::Stager;
use crate::processor::worker::{Claim, Stop, Weights};

pub async fn run(
    services: &Services,
    stager: &Stager,
    claim: &Claim<'_, Job>,
    seat: &HeldSeat,
) -> Result<Success, Stop> {
    let (Services { decoder, weights, .. }, app) = (services, &*services.app);
    let (sources, ingested) = ready_sources(services, claim).await?;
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
    let signer = services.credentials.signer().await?;
    let attempt = Attempt { app, decoder, weights, signer, claim, seat, job: &job, sources: &sources };
    let mut photo = Photo::of(&attempt, ingested)?;
    if matches!(job.matching, Some(Matching::Unmeasured)) {
        return Err(Stop::Measured(matching::measure(&attempt, &mut photo).await?));
    }

    let config_fingerprint = config_fingerprint_of(&job, weights.method());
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
        (_, Some(earlier)) => cache::copy_outputs(&attempt, earlier).await?,
        _ => make_pictures(stager, &attempt, &mut photo).await?,
    };
    let near_copy = near_copies::check(app, &job).await?;
    for output in &mut outputs {
        // A cached picture was compared with another batch.
        output.checks.retain(|check| check.code != CheckCode::NearCopy);
        output.checks.extend(near_copy.clone());
    }
    let so_far = claim.current().await.into_inner().checkpoint;
    // A job that spans a deployment has pictures of two configurations, and answers for neither.
    let fills_cache = fills_cache && so_far.deliverable.iter().all(|it| it.config_fingerprint == config_fingerprint);
    let deliverable = match so_far.deliverable {
        Some(deliverable) => deliverable,
        None => Deliverable { config_fingerprint, original_bytes: Box::pin(photo.disclose()).await? },
    };
    Ok(Success { outputs, deliverable, copied_from, fills_cache })
}

async fn make_pictures(stager: &Stager, attempt: &Attempt<'_>, photo: &mut Photo<'_>) -> Result<Vec<Output>, Stop> {
    let seen = Box::pin(photo.describe()).await?;
    if attempt.job.recipe.auto_room {
        let cause = "This service lacks the vision backbone's weights, which auto needs, so name the room.";
        seen.ok_or_else(|| Weights::unavailable(cause))?.room_type()?;
    }
    match is_corrected(attempt.job) {
        true => Box::pin(correction::run(attempt, photo)).await,
        false => stager.run(attempt, photo).await,
    }
}

/// A sandbox job never reaches a provider.
fn is_corrected(job: &Job) -> bool {
    job.recipe.flow == Flow::ProCapture || job.sandbox
}

/// At least one.
pub async fn ready_sources(
    services: &Services,
    claim: &Claim<'_, Job>,
) -> Result<(Vec<Source>, Option<Unblurred>), Stop> {
    let (app, job) = (&*services.app, claim.current().await);
    if let State::Ingesting { origin, .. } = &job.state {
        let sender = Sender { org: &job.org, sandbox: job.sandbox, sent_at: job.created_at, job: Some(claim) };
        let (source, photo) = source::ingest(services, origin, &sender).await?;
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
