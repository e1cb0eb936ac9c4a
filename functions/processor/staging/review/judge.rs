//! Deciding whether a candidate may be published, cheapest check first.

use std::sync::Arc;
use std::time::Duration;

use restage_imaging::{Backbone, Image, Review, Task};
use restage_shared::aws::Download;
use restage_shared::model::job::{Finding, Output, ReviewScores};
use restage_shared::model::recipe::Flow;
use restage_shared::model::review::{Composition, ReviewMethod};
use tokio::time::Instant;

use super::evaluation::{Contender, Evaluation};
use super::{findings, task_of};
use crate::processor::context::Attempt;
use crate::processor::output;
use crate::processor::providers::Vision;
use crate::processor::staging::base_image::BaseImage;
use crate::processor::worker::{Stop, cpu, retry};

/// An alternate must differ from the first picture by this share of what it changed in the room.
const LEAST_NOVELTY: f32 = 0.25;

/// Kept back from a slow second opinion, so that a picture that has been paid for is still stored.
const TIME_TO_STORE: Duration = Duration::from_secs(20);

/// How a provider trial's note on the second opinion begins. The model's name follows.
pub const OPINION_ANSWERED: &str = "The second opinion was given by ";
pub const OPINION_MISSING: &str = "No second opinion was given by ";

pub enum Verdict {
    /// `picture` is at the source's size. One that repeats the first picture is surer than it, and takes its place.
    Approved { picture: Image, scores: ReviewScores, composition: Option<Composition>, repeats_first: bool },
    /// With the reasons, in sentences.
    Rejected(Vec<String>),
    /// No alternative to the first picture.
    Duplicate,
    /// A required second opinion gave no verdict, for this reason.
    Undecided(String),
}

pub struct Judge<'a> {
    pub attempt: &'a Attempt<'a>,
    pub base: &'a BaseImage,
    pub backbone: Option<Arc<Backbone>>,
    pub vision: Option<Vision<'a>>,
}

impl Judge<'_> {
    /// `number` is the candidate's place in its job. An alternate must differ from the `first` picture.
    pub async fn judge(
        &self,
        candidate: Image,
        number: u32,
        first: Option<&Output>,
    ) -> Result<(Verdict, Vec<Finding>, ReviewMethod), Stop> {
        // What a model draws in a blurred area is never delivered, and a window drawn sharp again would count as new.
        let candidate = self.base.regions.blur(candidate).await?;
        let pictures = [self.base.photo.clone(), Arc::new(candidate)];
        let (flow, regions) = (self.attempt.job.recipe.flow, self.base.regions.clone());
        let mut evaluation =
            Evaluation::of(pictures, flow, regions, self.backbone.clone(), self.vision.as_ref()).await?;
        let (method, mut repeats_first) = (evaluation.method(), false);
        if let Some(Contender { review, picture, .. }) = &evaluation.contender {
            if let Some(first) = first
                && self.difference(first, picture.clone()).await? < LEAST_NOVELTY * review.change
            {
                if !(first.is_doubtful() && method == ReviewMethod::Backbone && evaluation.is_sure_alone()) {
                    return Ok((Verdict::Duplicate, vec![], method));
                }
                repeats_first = true;
            }
            if let Some(vision) = &self.vision {
                evaluation.consult(vision, Some(self.attempt), self.time_limit()).await?;
            }
        }
        if let Some(vision) = self.vision.as_ref().filter(|_| self.attempt.job.provider_trial.is_some()) {
            let note = match evaluation.probe(vision, self.attempt, self.time_limit()).await? {
                None => format!("{OPINION_ANSWERED}{}.", vision.model()),
                Some(why) => format!("{OPINION_MISSING}{}: {why}.", vision.model()),
            };
            self.attempt.claim.update(|job| job.warnings.push(note)).await?;
        }
        let findings = evaluation.findings(number);
        Ok((self.verdict(evaluation, number, repeats_first), findings, method))
    }

    /// It is blurred again, as a model may have invented a face where one was hidden.
    pub async fn finish(&self, picture: Image) -> Result<Image, Stop> {
        Ok(self.base.regions.blur(self.seamless(picture).await?).await?)
    }

    /// A 360 photo may be sent to any flow, but only the panorama flow's composite minds its seam.
    async fn seamless(&self, mut picture: Image) -> Result<Image, Stop> {
        let is_closed = self.attempt.job.recipe.flow == Flow::Panorama;
        let Some(panorama) = self.base.details.panorama.clone().filter(|_| !is_closed) else { return Ok(picture) };
        let (photo, mask) = (self.base.photo.clone(), self.base.regions.mask());
        let closed = cpu::run(move || {
            panorama.close_seam(&mut picture, &photo);
            if let Some(mask) = mask {
                mask.confine(&mut picture, &photo);
            }
            picture
        });
        Ok(closed.await?)
    }

    fn time_limit(&self) -> Duration {
        self.attempt.claim.deadline.duration_since(Instant::now()).saturating_sub(TIME_TO_STORE)
    }

    fn verdict(&self, evaluation: Evaluation, number: u32, repeats_first: bool) -> Verdict {
        let (approved, error) = (evaluation.is_approved(), evaluation.opinion_error().map(String::from));
        let (assurance, method) = (evaluation.assurance(), evaluation.method());
        let (found, doubts) = (evaluation.findings(number), evaluation.doubts(number));
        if let Some(error) = &error {
            tracing::warn!(error, "the second opinion could not be had");
            if self.vision.as_ref().is_some_and(|vision| vision.required) {
                return Verdict::Undecided(error.clone());
            }
        }
        let Some(Contender { review, picture, composition }) = evaluation.contender.filter(|_| approved) else {
            let judge = if method == ReviewMethod::Geometry { "Geometry" } else { "The backbone" };
            let alone =
                error.map(|why| format!("{judge} decided alone, as the second opinion could not be had: {why}."));
            return Verdict::Rejected(found.iter().map(findings::for_customer).chain(alone).collect());
        };
        let Review { score, framing, structure, change, .. } = review;
        let scores = ReviewScores {
            score,
            framing,
            structure,
            change,
            second_opinion: self.vision.as_ref().filter(|_| error.is_none()).map(|vision| vision.model().to_owned()),
            second_opinion_error: error,
            overruled: !evaluation.inspection.review.approved,
            assurance: Some(assurance),
            method: Some(method),
            doubts,
        };
        Verdict::Approved { picture: Arc::unwrap_or_clone(picture), scores, composition, repeats_first }
    }

    /// The share of `picture` that differs from a stored one, which an earlier attempt may have made.
    async fn difference(&self, stored: &Output, picture: Arc<Image>) -> Result<f32, Stop> {
        // Only the job's end deletes its pictures.
        let Download::Found(file) =
            retry::storage(|| self.attempt.app.bucket.get(&stored.object, stored.bytes)).await?
        else {
            return Err(Stop::Lost);
        };
        let (task, notice) = (task_of(self.attempt.job.recipe.flow), output::notice(self.attempt, &self.base.details));
        let compared = cpu::run(move || {
            let stored = restage_imaging::decode_any_size(&file).ok()?.image;
            let mut picture = restage_imaging::resize(&picture, stored.width(), stored.height());
            if let Some((text, style)) = notice {
                restage_imaging::label(&mut picture, &text, style);
            }
            Some(match task? {
                Task::Room(mode) => restage_imaging::review(&stored, &picture, mode).change,
                // An exterior's change is one of colour, which the review of a room looks past.
                _ => restage_imaging::deliver(&stored, &picture, Task::Twilight, None).inspection.review.change,
            })
        });
        Ok(compared.await?.unwrap_or(0.0))
    }
}
