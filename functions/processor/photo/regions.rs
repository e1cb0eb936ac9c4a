//! A job's regions, as outlines on one of its pictures.

use restage_imaging::{Framing, Image, Mask, Polygon};
use restage_shared::model::failure::{Failure, FailureCode};
use restage_shared::model::recipe::Recipe;
use restage_shared::model::region::RegionAction;
use restage_shared::model::source::Source;

use crate::processor::worker::cpu;

#[derive(Clone, Default)]
pub struct Regions {
    edit: Vec<Polygon>,
    keep: Vec<Polygon>,
    pub blurs: Vec<Polygon>,
}

impl Regions {
    /// On the photo as it was sent.
    pub(super) fn drawn(recipe: &Recipe) -> Self {
        let [edit, keep, blurs] = [RegionAction::Edit, RegionAction::Keep, RegionAction::Blur].map(|action| {
            let drawn = recipe.regions_to(action).map(|region| &region.polygon);
            drawn.map(|points| Polygon::new(points.iter().map(|point| point.map(|at| at as f32)))).collect()
        });
        Self { edit, keep, blurs }
    }

    /// On the corrected photo.
    pub(super) fn moved(self, framing: &Framing) -> Self {
        let [edit, keep, blurs] = [self.edit, self.keep, self.blurs]
            .map(|polygons| polygons.iter().map(|polygon| polygon.moved(|point| framing.place(point))).collect());
        Self { edit, keep, blurs }
    }

    /// A blur that hides nothing is a mistake, and its job must not look as if it had worked.
    pub(super) fn check_blurs(&self, Source { width, height, .. }: &Source) -> Result<(), Failure> {
        let Some(place) = self.blurs.iter().position(|blur| !blur.covers_a_pixel(*width as usize, *height as usize))
        else {
            return Ok(());
        };
        let message = format!("Blur number {} covers no pixel of this {width}x{height} photo.", place + 1);
        Err(Failure::new(FailureCode::NothingToEdit, message))
    }

    /// `None` if everything may change.
    pub fn mask(&self) -> Option<Mask> {
        (!self.edit.is_empty() || !self.keep.is_empty()).then(|| Mask::new(self.edit.clone(), self.keep.clone()))
    }

    pub async fn blur(&self, mut image: Image) -> Result<Image, Failure> {
        if self.blurs.is_empty() {
            return Ok(image);
        }
        let blurs = self.blurs.clone();
        cpu::run(move || {
            restage_imaging::blur(&mut image, &blurs);
            image
        })
        .await
    }
}
