//! Judges whether a generated picture still shows the room that was photographed.
//!
//! In order: `lines` traces both pictures, `comparison` aligns them, and `room` tells their parts apart. Then `rules`
//! finds the plain faults, `detectors` scores the subtler ones with fitted weights, `semantic` adds what the
//! backbone sees, and `verdict` joins them.
//! `exterior` and `confined` are the reviews of a new sky or dusk, and of an edit within a mask.

pub mod comparison;
pub(super) mod confined;
pub mod detectors;
mod explain;
pub(super) mod exterior;
mod finding;
pub mod lines;
pub mod region;
mod report;
pub mod room;
mod rules;
pub mod semantic;
pub mod verdict;

pub use explain::{close_up, explain};
pub use finding::{Area, Finding, Fixture, Rejection};
pub use report::{Assurance, Inspection, Review, ReviewMethod, ReviewMode};
pub(super) use rules::margin::IN_REGISTER;

use super::regions::Polygon;
use crate::analysis::backbone::Backbone;
use crate::math::join;
use crate::pixels::Image;
use comparison::Comparison;
use semantic::segmentation::{LABEL_NETWORK, Segmentation, view};
use verdict::Evidence;

/// Rises whenever the same two pictures would be judged otherwise, or give another composite.
pub const REVIEW_VERSION: u32 = 2;

/// Compares a model's `candidate`, of any size and shape, with the `original` it was made from.
pub fn review(original: &Image, candidate: &Image, mode: ReviewMode) -> Review {
    inspect(original, candidate, mode).review
}

/// The [`review`], with the kind and place of each fault.
pub fn inspect(original: &Image, candidate: &Image, mode: ReviewMode) -> Inspection {
    inspect_with(original, candidate, mode, None, 1, &[])
}

/// The `backbone` has been taught ordinary photos of rooms, and is not asked about a plan or a panorama.
pub(super) fn inspect_with(
    original: &Image,
    candidate: &Image,
    mode: ReviewMode,
    backbone: Option<&Backbone>,
    threads: usize,
    blurs: &[Polygon],
) -> Inspection {
    let evidence = match Comparison::new(original, candidate, mode) {
        Ok(comparison) => Evidence::new(comparison, &room::PART_NETWORK),
        Err(kind) => return Inspection::new(Review::unmeasured(mode), vec![Finding::everywhere(kind)]),
    };
    let Some(backbone) = backbone.filter(|_| !matches!(mode, ReviewMode::Floorplan | ReviewMode::Panorama)) else {
        return evidence.verdict(&detectors::GEOMETRY_CLASSIFIER);
    };
    let segment = |image| Segmentation::new(&backbone.features(&view(image), (threads / 2).max(1)), &LABEL_NETWORK);
    let (before, after) = join(threads, || segment(original), || segment(candidate));
    evidence.ignoring(blurs).with([&before, &after]).verdict(&detectors::BACKBONE_CLASSIFIER)
}
