//! A job's photo, from its file to a picture: decoded, aligned, blurred, described, merged and corrected.
//!
//! Only this module sees a photo's pixels before its blurs, and only it knows where the regions lie at each step.

mod brackets;
mod regions;
mod seen;
pub mod source;

use restage_imaging::{
    CorrectOptions, Corrected, CorrectionReport, Decoded, Details, Developed, Image, MergeReport, Scene,
};
use restage_shared::model::failure::Failure;
use restage_shared::model::job::{Seen, Stage};
use restage_shared::model::objects;

pub use self::regions::Regions;
pub use self::seen::seen_in;
pub use self::source::Unblurred;
use super::context::Attempt;
use super::worker::{Stop, cpu, retry};

/// The engine takes its decisions on a copy of this size, so a larger one would measure and align the same.
pub const MEASURING_EDGE: usize = 1000;

/// The photo, with its blurs.
pub struct Picture {
    pub image: Image,
    pub details: Details,
    /// Where they lie in `image`.
    pub regions: Regions,
    /// `None` for the photo as it was sent.
    pub correction: Option<(CorrectionReport, Option<MergeReport>)>,
}

pub struct Photo<'a> {
    attempt: &'a Attempt<'a>,
    /// If this attempt has just ingested it.
    ingested: Option<Unblurred>,
    /// Blurred, for the next correction.
    kept: Option<Developed>,
    /// On the photo, or on a bracket's best frame once that is known.
    regions: Option<Regions>,
    /// Once the backbone has described it.
    scene: Option<Scene>,
}

impl<'a> Photo<'a> {
    pub fn of(attempt: &'a Attempt<'a>, ingested: Option<Unblurred>) -> Result<Self, Failure> {
        let drawn = Regions::drawn(&attempt.job.recipe);
        drawn.check_blurs(&attempt.sources[0])?;
        let regions = Some(drawn).filter(|drawn| !attempt.is_bracket() || drawn.blurs.is_empty());
        Ok(Self { attempt, ingested, kept: None, regions, scene: None })
    }

    /// Has the backbone, if there is one, look at the photo once for the job. Corrections then go by its scene.
    pub async fn describe(&mut self) -> Result<Option<Seen>, Stop> {
        let Some(backbone) = self.attempt.weights.backbone().await? else { return Ok(None) };
        let seen = match self.attempt.job.seen {
            Some(seen) => seen,
            None => {
                if self.attempt.is_bracket() {
                    // Only aligning the frames tells which is the best, and where the blurs lie on it.
                    self.small(CorrectOptions::default()).await?;
                }
                let shown = self.blurred().await?;
                let described =
                    cpu::run(move || (restage_imaging::describe(&shown.photo.image, &backbone, *cpu::THREADS), shown));
                let (description, shown) = described.await?;
                self.kept = Some(shown).filter(|_| !self.attempt.is_bracket());
                let seen = seen_in(&description);
                self.attempt.record(&[], |_| Ok(vec![]), |job| job.seen = Some(seen)).await?;
                seen
            }
        };
        self.scene = Some(seen::scene_of(seen));
        Ok(Some(seen))
    }

    /// Not for a bracket.
    pub async fn as_sent(&mut self) -> Result<Picture, Stop> {
        let Decoded { image, details } = self.blurred().await?.photo;
        Ok(Picture { image, details, regions: Regions::drawn(&self.attempt.job.recipe), correction: None })
    }

    /// A bracket is merged first. The decoded pixels are used up, unless they are wanted `again`.
    pub async fn corrected(&mut self, options: CorrectOptions, again: bool) -> Result<Picture, Stop> {
        if !self.attempt.is_bracket() {
            self.kept = Some(self.blurred().await?);
        }
        self.attempt.claim.update(|job| job.set_stage(Stage::Enhancing)).await?;
        let spare = self.kept.as_ref().filter(|_| again).cloned();
        let picture = self.correct(options, usize::MAX).await;
        self.kept = spare;
        picture
    }

    /// Corrected at a size that is enough to measure it.
    pub async fn small(&mut self, options: CorrectOptions) -> Result<Picture, Stop> {
        self.correct(options, MEASURING_EDGE).await
    }

    async fn correct(&mut self, mut options: CorrectOptions, edge: usize) -> Result<Picture, Stop> {
        options.scene = options.scene.or(self.scene);
        let mut regions = Regions::drawn(&self.attempt.job.recipe);
        let (corrected, details, merge) = if self.attempt.is_bracket() {
            let (merged, details) = brackets::merge(self.attempt, regions.blurs, options, edge).await?;
            regions.blurs = merged.blurred;
            self.regions = Some(regions.clone());
            (merged.corrected, details, Some(merged.report))
        } else {
            let developed = self.blurred().await?;
            let details = developed.photo.details.clone();
            details.apply_to(&mut options);
            let corrected = cpu::run(move || restage_imaging::correct_developed(developed.shrunk(edge), &options));
            (corrected.await?, details, None)
        };
        let Corrected { image, report, framing, .. } = corrected;
        Ok(Picture { image, details, regions: regions.moved(&framing), correction: Some((report, merge)) })
    }

    /// Gives the job's public page, if it has one, a copy of the original, since its link outlasts the source.
    /// Returns the copy's size.
    pub async fn disclose(&mut self) -> Result<u64, Stop> {
        let Attempt { app, job, .. } = *self.attempt;
        if job.disclosure.is_none() {
            return Ok(0);
        }
        if self.regions.is_none() {
            // The pictures came from the cache, and only aligning the frames tells where the blurs lie.
            self.small(CorrectOptions::default()).await?;
        }
        let copy = objects::disclosed_original(&job.org, &job.id);
        if self.regions.as_ref().is_some_and(|regions| regions.blurs.is_empty()) {
            let source = self.attempt.shown_source().await;
            let jpeg = source.jpeg();
            retry::storage(|| app.bucket.copy(&jpeg, &copy)).await?;
            return Ok(if source.jpeg_bytes == 0 { source.bytes } else { source.jpeg_bytes });
        }
        let photo = self.blurred().await?.photo;
        let jpeg = cpu::run(move || source::plain_jpeg(&photo)).await??.bytes;
        self.attempt.put(&copy, "image/jpeg", jpeg).await
    }

    /// The one photo, or a merged bracket's best frame.
    async fn blurred(&mut self) -> Result<Developed, Stop> {
        if let Some(kept) = self.kept.take() {
            return Ok(kept);
        }
        let Unblurred(mut developed) = match self.ingested.take() {
            Some(photo) => photo,
            None => source::read(self.attempt, self.attempt.shown_source().await).await?,
        };
        let regions = self.regions.as_ref().expect("a bracket is aligned before any frame of it is shown");
        developed.photo.image = regions.blur(developed.photo.image).await?;
        if let Some(shadows) = developed.shadows.take() {
            developed.shadows = Some(regions.blur(shadows).await?);
        }
        Ok(developed)
    }
}
