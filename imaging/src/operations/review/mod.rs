//! Judges whether a generated picture still shows the room that was photographed.
//!
//! In order: `lines` traces both pictures, `comparison` aligns them, and `room` tells their parts apart. Then `rules`
//! finds the plain faults, `detectors` scores the subtler ones with fitted weights, and `verdict` joins the two.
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
pub mod verdict;

pub use explain::{close_up, explain};
pub use finding::{Area, Finding, Fixture, Rejection};
pub use report::{Assurance, Inspection, Review, ReviewMethod, ReviewMode};
pub(super) use rules::margin::IN_REGISTER;

use crate::pixels::Image;
use comparison::Comparison;

/// Rises whenever the same two pictures would be judged otherwise, or give another composite.
pub const REVIEW_VERSION: u32 = 1;

/// Compares a model's `candidate`, of any size and shape, with the `original` it was made from.
pub fn review(original: &Image, candidate: &Image, mode: ReviewMode) -> Review {
    inspect(original, candidate, mode).review
}

/// The [`review`], with the kind and place of each fault.
pub fn inspect(original: &Image, candidate: &Image, mode: ReviewMode) -> Inspection {
    match Comparison::new(original, candidate, mode) {
        Ok(comparison) => verdict::Evidence::new(comparison, &room::PART_NETWORK).verdict(&detectors::CLASSIFIER),
        Err(kind) => Inspection::new(Review::unmeasured(mode), vec![Finding::everywhere(kind)]),
    }
}
