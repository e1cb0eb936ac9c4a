//! The picture that is staged: the photo as it was sent, or corrected, or merged from a bracket.

use std::sync::Arc;

use restage_imaging::{Details, Image};
use restage_shared::model::failure::{Failure, FailureCode};
use restage_shared::model::recipe::Flow;

use crate::processor::context::Attempt;
use crate::processor::correction::{self, Reports};
use crate::processor::photo::{Photo, Picture, Regions};
use crate::processor::worker::{Stop, cpu};

pub struct BaseImage {
    pub photo: Arc<Image>,
    pub details: Details,
    /// Where they lie in `photo`.
    pub regions: Regions,
    pub reports: Option<Reports>,
}

impl BaseImage {
    pub async fn of(attempt: &Attempt<'_>, photo: &mut Photo<'_>) -> Result<Self, Stop> {
        let Picture { image, details, regions, correction } = if attempt.is_bracket() || attempt.job.recipe.enhances() {
            photo.corrected(correction::framing(attempt), false).await?
        } else {
            photo.as_sent().await?
        };
        Ok(Self { photo: Arc::new(image), details, regions, reports: correction })
    }

    /// Fails now, before a picture is bought, if there is no place that it could change.
    pub async fn check_editable(&self, flow: Flow) -> Result<(), Failure> {
        let (photo, mask) = (self.photo.clone(), self.regions.mask());
        let problem = cpu::run(move || {
            if mask.is_some_and(|mask| mask.share() == 0.0) {
                Some("The regions leave no part of the picture that may change.")
            } else {
                (flow == Flow::Sky && !restage_imaging::shows_sky(&photo))
                    .then_some("No open sky was found along the top of the photo.")
            }
        });
        problem.await?.map_or(Ok(()), |problem| Err(Failure::new(FailureCode::NothingToEdit, problem)))
    }
}
