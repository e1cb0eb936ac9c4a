//! Staged pictures: candidates are bought from the providers until the review approves enough of them.

mod failover;
mod judge;
mod prompt;
mod second_opinion;
mod upload;

use std::sync::Arc;

use restage_imaging::{Credits, Photo, Provenance, ReviewMode};
use restage_shared::metrics::Measure;
use restage_shared::model::failure::{Failure, FailureCode};
use restage_shared::model::job::{Checkpoint, Output, Stage, Ticket};
use restage_shared::model::provider::ProviderOutcome;
use restage_shared::model::recipe::Flow;
use restage_shared::{App, lambda};

use self::failover::{Candidate, Failover};
use self::judge::{Judge, Verdict};
pub use self::prompt::PROMPT_VERSION;
use self::prompt::Prompts;
use super::claim::Stop;
use super::providers::{Providers, not_configured};
use super::work::Work;

/// `None` for a flow that invents nothing.
pub fn review_mode(flow: Flow) -> Option<ReviewMode> {
    Some(match flow {
        Flow::ProCapture => return None,
        Flow::Refurnish => ReviewMode::Refurnish,
        Flow::Renovate => ReviewMode::Renovate,
        Flow::Clean => ReviewMode::Clean,
        Flow::Panorama => ReviewMode::Panorama,
        Flow::Floorplan => ReviewMode::Floorplan,
    })
}

pub struct Stager {
    providers: Providers,
    prompts: Prompts,
}

impl Stager {
    /// The providers' settings are read for each job, so a mistake in them fails staging and nothing else.
    pub fn new(app: &App) -> Result<Self, lambda::Error> {
        Ok(Self { providers: Providers::new(app)?, prompts: Prompts::load()? })
    }

    /// The approved pictures, best first.
    pub async fn run(&self, work: &Work<'_>, decoded: Option<Photo>) -> Result<Vec<Output>, Stop> {
        let ended = self.buy_candidates(work, decoded).await;
        let Checkpoint { mut approved, rejections, candidates, ticket } = checkpoint(work).await;
        match ended {
            Ok(()) if approved.is_empty() => {
                return Err(none_approved(candidates, &rejections).into());
            }
            Ok(()) => {}
            // An alternate is never worth the picture already in hand.
            Err(stop @ (Stop::Failed(_) | Stop::OutOfTime)) if !approved.is_empty() => {
                tracing::warn!(?stop, "the job goes without its alternate");
                if let Some(ticket) = &ticket {
                    self.abandon(work.app, ticket).await;
                }
            }
            Err(stop) => return Err(stop),
        }
        let score = |output: &Output| output.review.as_ref().map_or(0.0, |review| review.score);
        approved.sort_by(|one, other| score(other).total_cmp(&score(one)));
        Ok(approved)
    }

    /// Tells the provider, where it can be told, that a job no longer wants its result.
    pub async fn abandon(&self, app: &App, ticket: &Ticket) {
        match self.providers.issuer_of(app, ticket).await {
            Ok(Some(provider)) => provider.cancel(ticket).await,
            Ok(None) => {}
            Err(stop) => tracing::warn!(?stop, "the provider was not told to stop"),
        }
    }

    /// Goes on from the checkpoint until it holds the pictures wanted or the budget is spent.
    async fn buy_candidates(&self, work: &Work<'_>, decoded: Option<Photo>) -> Result<(), Stop> {
        let (app, recipe) = (work.app, &work.job.recipe);
        let mode = review_mode(recipe.flow)
            .ok_or_else(|| Failure::new(FailureCode::InternalError, "This job is not staged."))?;
        let budget = app.env.number("RESTAGE_MAX_CANDIDATES", 3, 1..=10).map_err(not_configured)?;
        let lineup = self.providers.lineup(app, recipe.flow).await?;
        let Photo { image, credits, .. } = work.photo(decoded).await?;
        let photo = Arc::new(image);
        let judge = Judge { work, photo: photo.clone(), mode, vision: lineup.vision };
        let mut failover = Failover { work, photo, providers: lineup.providers, reasons: lineup.left_out };

        let mut owed = match &work.job.checkpoint.ticket {
            Some(ticket) => failover.resume(self.providers.issuer_of(app, ticket).await?, ticket).await?,
            None => None,
        };
        loop {
            let so_far = checkpoint(work).await;
            let done = so_far.approved.len() >= recipe.outputs_wanted() || so_far.candidates >= budget;
            let candidate = match owed.take() {
                Some(candidate) => candidate,
                None if done => return Ok(()),
                None => failover.buy(&self.prompts.write(recipe, &so_far)).await?,
            };
            settle(&judge, candidate, &so_far.approved, &credits).await?;
        }
    }
}

async fn checkpoint(work: &Work<'_>) -> Checkpoint {
    work.claim.current().await.into_inner().checkpoint
}

/// Judges a candidate, stores it if it is approved, and moves the checkpoint past it.
async fn settle(judge: &Judge<'_>, candidate: Candidate, approved: &[Output], credits: &Credits) -> Result<(), Stop> {
    let Work { app, claim, .. } = *judge.work;
    let Candidate { image, provider, model, took } = candidate;
    claim.update(|job| job.set_stage(Stage::Reviewing)).await?;
    let (mut output, mut rejection, mut failure) = (None, None, None);
    match judge.judge(image, approved.first()).await? {
        Verdict::Approved { picture, scores } => {
            let stored = judge.work.store(approved.len(), picture, credits.clone(), Provenance::Generated).await?;
            let (provider, model) = (Some(provider.to_string()), Some(model));
            output = Some(Output { review: Some(scores), provider, model, ..stored });
        }
        Verdict::Duplicate => tracing::info!(%provider, "a candidate repeated the first picture"),
        Verdict::Rejected(reason) => {
            tracing::info!(%provider, reason, "a candidate was rejected");
            app.metrics.emit("ReviewRejections", Measure::Count(1), &[]);
            rejection = Some(reason);
        }
        // More candidates would be paid for only to meet the same end.
        Verdict::Undecided(why) => {
            let message = format!("The second opinion could not be had, so nothing was approved: {why}.");
            failure = Some(Failure::new(FailureCode::NoApprovedOutput, message));
        }
    }
    let passed = rejection.is_none() && failure.is_none();
    let recorded = claim.update(|job| {
        job.checkpoint.candidates += 1;
        job.checkpoint.ticket = None;
        job.checkpoint.approved.extend(output);
        job.checkpoint.rejections.extend(rejection);
    });
    recorded.await?;
    let outcome = if passed { ProviderOutcome::Approved } else { ProviderOutcome::Rejected };
    provider.record(app, outcome, took).await;
    failure.map_or(Ok(()), |failure| Err(failure.into()))
}

fn none_approved(candidates: u32, rejections: &[String]) -> Failure {
    let mut message = format!("The review approved no candidate, of {candidates} made.");
    for (index, reason) in rejections.iter().enumerate() {
        if !rejections[..index].contains(reason) {
            message = format!("{message} {reason}");
        }
    }
    Failure::new(FailureCode::NoApprovedOutput, message)
}
