//! Deciding whether a candidate may be published, cheapest check first.

use std::sync::Arc;

use restage_imaging::{Image, Review, ReviewMode};
use restage_shared::aws::Download;
use restage_shared::model::job::{Output, ReviewScores};

use super::second_opinion;
use crate::processor::claim::Stop;
use crate::processor::pixels;
use crate::processor::providers::{ProviderError, Service};
use crate::processor::work::Work;

/// An alternate must differ from the first picture by this share of what it changed in the room.
const LEAST_NOVELTY: f32 = 0.25;

pub enum Verdict {
    /// `picture` is the composite, at the source's size.
    Approved { picture: Image, scores: ReviewScores },
    /// In one or more sentences.
    Rejected(String),
    /// Faithful, but no alternative to the first picture.
    Duplicate,
    /// The vision model gave no verdict.
    Undecided(ProviderError),
}

pub struct Judge<'a> {
    pub work: &'a Work<'a>,
    pub photo: Arc<Image>,
    pub mode: ReviewMode,
    pub vision: Option<Service<'a>>,
}

impl Judge<'_> {
    pub async fn judge(&self, candidate: Image, first: Option<&Output>) -> Result<Verdict, Stop> {
        let (photo, mode) = (self.photo.clone(), self.mode);
        let reviewed = pixels::run(move || {
            let review = restage_imaging::review(&photo, &candidate, mode);
            let picture = review.approved.then(|| restage_imaging::composite(&photo, &candidate, &review));
            (review, picture.map(Arc::new))
        });
        let (review, picture) = reviewed.await?;
        let Some(picture) = picture else {
            let reasons: Vec<_> = review.reasons.iter().map(ToString::to_string).collect();
            return Ok(Verdict::Rejected(reasons.join(" ")));
        };
        if let Some(first) = first
            && self.difference(first, picture.clone()).await? < LEAST_NOVELTY * review.change
        {
            return Ok(Verdict::Duplicate);
        }
        if let Some(vision) = &self.vision {
            match second_opinion::objection(self.work, vision, [self.photo.clone(), picture.clone()]).await? {
                Ok(None) => {}
                Ok(Some(objection)) => return Ok(Verdict::Rejected(objection)),
                Err(error) => return Ok(Verdict::Undecided(error)),
            }
        }
        let Review { score, framing, structure, change, .. } = review;
        let second_opinion = self.vision.as_ref().map(|vision| vision.endpoint.model().to_owned());
        let scores = ReviewScores { score, framing, structure, change, second_opinion };
        Ok(Verdict::Approved { picture: Arc::unwrap_or_clone(picture), scores })
    }

    /// The share of `picture` that differs from a stored one, which an earlier attempt may have made.
    async fn difference(&self, stored: &Output, picture: Arc<Image>) -> Result<f32, Stop> {
        // Only the job's end deletes its pictures.
        let Download::Found(file) = self.work.app.bucket.get(&stored.object, stored.bytes).await? else {
            return Err(Stop::Lost);
        };
        let (mode, notice) = (self.mode, self.work.notice());
        let compared = pixels::run(move || {
            let stored = restage_imaging::decode_any_size(&file).ok()?.image;
            let mut picture = restage_imaging::resize(&picture, stored.width(), stored.height());
            if let Some((text, style)) = notice {
                restage_imaging::label(&mut picture, &text, style);
            }
            Some(restage_imaging::review(&stored, &picture, mode).change)
        });
        Ok(compared.await?.unwrap_or(0.0))
    }
}
