//! Staged pictures: candidates are bought from the providers until the review approves enough of them.

mod base_image;
mod ordering;
mod prompt;
mod review;

use std::ops::RangeInclusive;
use std::time::Duration;

use restage_shared::clock::Timestamp;
use restage_shared::metrics::Measure;
use restage_shared::model::failure::{Failure, FailureCode};
use restage_shared::model::job::{Checkpoint, Deliverable, Job, Output, Stage, Ticket};
use restage_shared::model::objects;
use restage_shared::model::provider::ProviderOutcome;
use restage_shared::model::recipe::Recipe;
use restage_shared::{App, lambda};

use self::base_image::BaseImage;
use self::ordering::{Availability, Buyer, Candidate, Delay, Failover};
use self::prompt::Prompts;
pub use self::review::{Evaluation, OPINION_ANSWERED, OPINION_MISSING, Opinion, PairReviewer, task_of};
use self::review::{Judge, Verdict, findings};
use super::context::Attempt;
use super::photo::Photo;
use super::providers::{Providers, not_configured};
use super::worker::{Stop, retry};
use super::{correction, output};
use crate::cache_key::config_fingerprint_of;

/// Each candidate is paid for. These are the template's default and range for `MaxCandidates`.
const DEFAULT_CANDIDATES: u32 = 3;
const CANDIDATES_ALLOWED: RangeInclusive<u32> = 1..=10;

/// A job with a picture in hand waits for its alternate until only this much of its hour is left.
const ALTERNATE_CUTOFF: Duration = Duration::from_mins(20);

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
    pub async fn run(&self, attempt: &Attempt<'_>, photo: &mut Photo<'_>) -> Result<Vec<Output>, Stop> {
        attempt.decoder.report_on_trial(attempt.job, attempt.claim).await?;
        // On the heap, or an unoptimised build's copies of so large a future overflow the stack.
        let ended = Box::pin(self.buy_candidates(attempt, photo)).await;
        let so_far = checkpoint(attempt).await;
        let (approved, Checkpoint { rejections, candidates, .. }) = (so_far.best_first(), so_far);
        match ended {
            Ok(()) if approved.is_empty() => {
                return Err(none_approved(candidates, &rejections).into());
            }
            Ok(()) => {}
            // An alternate is never worth the picture already in hand, and a replacement is not worth a wait.
            Err(Stop::Waiting(wait))
                if approved.len() < attempt.job.recipe.outputs_wanted()
                    && wait.retry_at + ALTERNATE_CUTOFF < attempt.job.times_out_at() =>
            {
                return Err(Stop::Waiting(wait));
            }
            Err(stop @ (Stop::Failed(_) | Stop::OutOfTime | Stop::Waiting(_))) if !approved.is_empty() => {
                tracing::warn!(?stop, "the job goes with the pictures that it has");
            }
            Err(stop) => return Err(stop),
        }
        Ok(approved)
    }

    /// When to look again, if a waiting job would still find no provider. In any doubt it gets a worker.
    pub async fn still_busy(&self, app: &App, job: &Job) -> Option<Timestamp> {
        // Collecting what was ordered takes no seat.
        if job.checkpoint.ticket.is_some() {
            return None;
        }
        let mut delays = Vec::new();
        for provider in &self.providers.lineup(app, job).await.ok()?.providers {
            delays.push(Availability::of(app, provider, job).current_delay().await.ok()??);
        }
        let retry_at = Delay::shortest(&delays)?.retry_at;
        (job.checkpoint.approved.is_empty() || retry_at + ALTERNATE_CUTOFF < job.times_out_at()).then_some(retry_at)
    }

    /// Tells the provider, where it can be told, that a job no longer wants its result.
    pub async fn abandon(&self, app: &App, ticket: &Ticket) {
        match self.providers.issuer_of(app, ticket).await {
            Ok(Some(provider)) => provider.cancel(ticket).await,
            Ok(None) => {}
            Err(stop) => tracing::warn!(?stop, "the provider was not told to stop"),
        }
    }

    /// Goes on from the checkpoint until it holds the pictures wanted, with none to replace, or the budget is spent.
    async fn buy_candidates(&self, attempt: &Attempt<'_>, photo: &mut Photo<'_>) -> Result<(), Stop> {
        let app = attempt.app;
        let recipe = &Recipe { rooms: attempt.claim.current().await.rooms(), ..attempt.job.recipe.clone() };
        let budget =
            app.env.number("RESTAGE_MAX_CANDIDATES", DEFAULT_CANDIDATES, CANDIDATES_ALLOWED).map_err(not_configured)?;
        let budget = if attempt.job.provider_trial.is_some() { 1 } else { budget };
        let is_done = |so_far: &Checkpoint| {
            let is_satisfied =
                so_far.approved.len() >= recipe.outputs_wanted() && so_far.replaceable().next().is_none();
            is_satisfied || so_far.candidates >= budget
        };
        if attempt.job.checkpoint.deliverable.is_some() && is_done(&attempt.job.checkpoint) {
            return Ok(());
        }
        let lineup = self.providers.lineup(app, attempt.job).await?;
        let base = BaseImage::of(attempt, photo).await?;
        base.check_editable(recipe.flow).await?;
        output::check_fits(attempt, base.photo.clone(), &base.details).await?;
        // Before anything is bought, so that nothing is left to fail once a picture is approved.
        let deliverable = match attempt.job.checkpoint.deliverable.clone() {
            Some(deliverable) => deliverable,
            None => Deliverable {
                config_fingerprint: config_fingerprint_of(attempt.job, attempt.weights.method()),
                original_bytes: photo.disclose().await?,
            },
        };
        let judge = Judge { attempt, base: &base, backbone: attempt.weights.backbone().await?, vision: lineup.vision };
        let buyer = Buyer { attempt, base: &base };
        let mut failover = Failover::new(buyer, lineup.providers, lineup.left_out);

        let mut owed = match &attempt.job.checkpoint.ticket {
            Some(ticket) => buyer.resume(self.providers.issuer_of(app, ticket).await?, ticket).await?,
            None => None,
        };
        loop {
            let so_far = checkpoint(attempt).await;
            let candidate = match owed.take() {
                Some(candidate) => candidate,
                None if is_done(&so_far) => return Ok(()),
                None => failover.buy(&self.prompts.write(recipe, &so_far)).await?,
            };
            review_candidate(&judge, candidate, &so_far, &deliverable).await?;
        }
    }
}

async fn checkpoint(attempt: &Attempt<'_>) -> Checkpoint {
    attempt.claim.current().await.into_inner().checkpoint
}

/// Judges a candidate, stores it if it is approved and of use, and moves the checkpoint past it.
async fn review_candidate(
    judge: &Judge<'_>,
    candidate: Candidate,
    so_far: &Checkpoint,
    deliverable: &Deliverable,
) -> Result<(), Stop> {
    let Attempt { app, claim, job, .. } = *judge.attempt;
    let Candidate { image, provider, model, took } = candidate;
    claim.update(|job| job.set_stage(Stage::Reviewing)).await?;
    let (mut output, mut replaced, mut rejections, mut failure) = (None, None, vec![], None);
    let (approved, wanted) = (so_far.best_first(), job.recipe.outputs_wanted());
    let first = approved.first().filter(|_| wanted > 1);
    let (verdict, findings, method) = judge.judge(image, so_far.candidates + 1, first).await?;
    match verdict {
        Verdict::Approved { scores, .. } if approved.len() >= wanted && scores.is_doubtful() => {
            tracing::info!(%provider, "a candidate was no surer than the picture that it was to replace");
        }
        Verdict::Approved { picture, scores, composition, repeats_first } => {
            replaced = if repeats_first { first } else { approved.get(wanted - 1) };
            let held = claim.current().await;
            let slot = held.output_slots().find(|slot| !held.is_slot_taken(*slot)).expect("one slot is spare");
            let (picture, BaseImage { details, reports, .. }) = (judge.finish(picture).await?, judge.base);
            let stored = output::store(judge.attempt, slot, picture, details, Some(&model), None).await?;
            let (provider, stored) = (Some(provider.to_string()), correction::reported(stored, reports.as_ref()));
            output = Some(Output { review: Some(scores), composition, provider, ..stored });
        }
        Verdict::Duplicate => tracing::info!(%provider, "a candidate repeated the first picture"),
        Verdict::Rejected(reasons) => {
            let kinds: Vec<_> = findings.iter().map(|finding| &finding.kind).collect();
            tracing::info!(%provider, ?kinds, "a candidate was rejected");
            app.metrics.emit("ReviewRejections", Measure::Count(1), &[]);
            rejections = reasons;
        }
        // More candidates would be paid for only to meet the same end.
        Verdict::Undecided(why) => {
            let message = format!("The second opinion could not be had, so nothing was approved: {why}.");
            failure = Some(Failure::new(FailureCode::NoApprovedOutput, message));
        }
    }
    let passed = rejections.is_empty() && failure.is_none();
    let move_on = |Job { checkpoint, .. }: &mut Job| {
        checkpoint.candidates += 1;
        (checkpoint.ticket, checkpoint.seat, checkpoint.deliverable) = (None, None, Some(deliverable.clone()));
        checkpoint.method = Some(method);
        checkpoint.approved.retain(|kept| replaced.is_none_or(|replaced| replaced.id != kept.id));
        checkpoint.approved.extend(output.clone());
        checkpoint.rejections.extend(rejections.clone());
        checkpoint.findings.extend(findings.clone());
    };
    judge.attempt.record(&[], |_| Ok(vec![]), move_on).await?;
    let outcome = if passed { ProviderOutcome::Approved } else { ProviderOutcome::Rejected };
    provider.record(app, outcome, took).await;
    if let Some(Output { object, .. }) = replaced {
        let files = [object.clone(), objects::preview_of(object)];
        retry::storage(|| app.bucket.delete(&files)).await?;
    }
    failure.map_or(Ok(()), |failure| Err(failure.into()))
}

fn none_approved(candidates: u32, rejections: &[String]) -> Failure {
    let reasons = findings::distinct(rejections.iter().map(String::as_str)).join(" ");
    let message = format!("The review approved no candidate, of {candidates} made. {reasons}");
    Failure::new(FailureCode::NoApprovedOutput, message.trim_end())
}
