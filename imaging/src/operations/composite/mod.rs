//! Delivers an approved candidate at the original's size, on the camera's own pixels.
//!
//! In order: `details` and `changes` find what is new, `matte` where it shows, `margins` what fills an edge that it
//! lacks, and `light` its colours. `check` looks the outcome over before `paint` makes it at full size.

mod changes;
mod check;
mod details;
mod light;
mod margins;
mod matte;
mod paint;

use serde::Serialize;

use super::review::{IN_REGISTER, Review, ReviewMode};
use crate::analysis::pair::Grid;
use crate::math::lerp;
use crate::pixels::{Image, close_seam};
use changes::Changes;
use details::Details;
use light::{Curves, gains, relit};
use margins::Margin;
use paint::Layer;
pub(crate) use paint::reduced;

/// The matte is drawn at about 768 by 576: fine enough for a lamp's cord, at any photo's size.
const GRID_POINTS: usize = 768 * 576;
/// Past this share changed, the scraps of the original that are left would show as patches.
const REDRAWN: f32 = 0.8;
/// Past this gain, the model has lit each surface anew, and a join would show a halo at every corner.
const RELIT: f32 = 1.5;
/// The coarseness of the [`gains`] that hide a join. Finer ones carry the old room's shadows into the new one.
const SEAM_GAINS: u32 = 4;

/// How a delivered picture was made.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Composition {
    /// What the model changed is laid over the camera's own pixels.
    Composited,
    /// All of the candidate is delivered, aligned with the photo, and enlarged to fill any margin that it lacks.
    Whole,
}

impl Composition {
    /// The name under which it is serialised.
    pub fn as_str(self) -> &'static str {
        match self {
            Self::Composited => "composited",
            Self::Whole => "whole",
        }
    }
}

/// The original, with what the model changed laid over it in the original's colours.
/// `review` is the review of this pair. Needs memory for the result and about 60 MB more.
pub fn composite(original: &Image, candidate: &Image, review: &Review) -> Image {
    compose(original, candidate, review, false).0
}

/// The [`composite`], and how it was made. A picture that will be `masked` has to stay exactly in the photo's frame.
pub(crate) fn compose(original: &Image, candidate: &Image, review: &Review, masked: bool) -> (Image, Composition) {
    if original.pixels().is_empty() || candidate.pixels().is_empty() {
        return (original.clone(), Composition::Composited);
    }
    let wraps = review.mode == ReviewMode::Panorama;
    let (layer, composition) = layer(original, candidate, review, masked || wraps);
    let mut result = layer.paint(original, candidate);
    if wraps {
        close_seam(&mut result, original);
    }
    (result, composition)
}

/// All of the candidate, in its own light and at the original's size.
pub(crate) fn aligned(original: &Image, candidate: &Image, review: &Review, masked: bool) -> Image {
    whole(review, Curves::none(), masked).paint(original, candidate)
}

fn whole(review: &Review, curves: Curves, in_place: bool) -> Layer {
    Layer::whole(if in_place { review.alignment } else { margins::filling(review.alignment) }, curves)
}

fn layer(original: &Image, candidate: &Image, review: &Review, in_place: bool) -> (Layer, Composition) {
    let alignment = review.alignment;
    let grid = Grid::new(original, candidate, GRID_POINTS);
    let (before, after) = (grid.whole(original), grid.view(candidate, alignment));
    let compared = margins::compared(alignment, &grid);
    let details = Details::of(&before, &after, &compared);
    let changes = Changes::of(&before, &after, &compared, &details, review.mode);
    let solid = margins::continued(&matte::solid(&changes, &details), alignment);
    let shared = compared.without(&solid);
    let curves = Curves::fit(&before, &after, &shared);

    let (cutting, kept): (Vec<_>, Vec<_>) = Margin::all(alignment).partition(|margin| margin.cuts(&changes.certain));
    let can_be_joined = solid.share() <= REDRAWN && review.structure >= IN_REGISTER && curves.strength() <= RELIT;
    if can_be_joined && (in_place || cutting.is_empty()) {
        let opacity = matte::opacity(&solid, &details.contrast);
        let opacity = kept.iter().fold(opacity, |opacity, margin| opacity.zip(&margin.opacity(&solid), f32::min));
        let mut toned = curves.apply(&after);
        drop(after);
        let gains = gains(&before, &toned, &shared, SEAM_GAINS);
        let preview = std::array::from_fn(|c| {
            let new = toned[c].zip(&gains[c], relit);
            opacity.like(|i| lerp(before[c].values[i], new.values[i], opacity.values[i]))
        });
        // The candidate has only streaks in a margin, and what is near them would look like neither picture.
        for i in (0..compared.values.len()).filter(|&i| !compared.values[i] && opacity.values[i] == 0.0) {
            (0..3).for_each(|c| toned[c].values[i] = before[c].values[i]);
        }
        if !check::is_patchwork(&details, &opacity) && !check::is_damaged(&preview, [&before, &toned]) {
            return (Layer { alignment, curves, gains, opacity }, Composition::Composited);
        }
    }
    (whole(review, curves, in_place), Composition::Whole)
}
