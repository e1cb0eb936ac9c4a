//! The part of the review that knows what things are, from the vision backbone.
//!
//! `segmentation` labels each patch of both pictures, and `matching` pairs their patches. `fixtures` then measures what
//! was lost, added or moved, and `surfaces` doubts what was replaced.

mod fixtures;
mod matching;
pub mod segmentation;
mod surfaces;

use super::detectors::Detection;
use super::{Finding, Review};
use crate::pixels::Plane;
use segmentation::Segmentation;

/// What a classifier must judge, and the doubts that need none.
pub(super) fn compare(
    pictures: [&Segmentation; 2],
    review: &Review,
    repainted: &Plane<bool>,
) -> (Vec<Detection>, Vec<Finding>) {
    let matches = matching::both_ways(pictures, review.alignment, repainted);
    (fixtures::detect(matches.each_ref(), review.mode), surfaces::doubts(matches.each_ref(), review.mode).collect())
}
