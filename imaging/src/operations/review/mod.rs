//! Judges whether a generated picture still shows the room that was photographed.
//!
//! `comparison` aligns the two pictures, `room` reads each, `suspicions` measures what differs, and
//! `verdict` turns that into findings.

mod align;
pub mod cells;
pub mod comparison;
pub mod confined;
pub mod edges;
mod explain;
pub mod exterior;
mod finding;
mod layout;
pub mod lines;
mod margin;
mod moved;
mod plan;
pub mod region;
mod report;
pub mod room;
mod structure;
pub mod suspicions;
pub mod verdict;

pub use explain::{close_up, explain};
pub use finding::{Area, Finding};
pub use margin::IN_REGISTER;
pub use report::{Inspection, Rejection, Review, ReviewMode};

use crate::pixels::Image;
use comparison::Comparison;
use suspicions::scales;

/// Rises whenever the same two pictures would be judged otherwise, or give another composite.
pub const REVIEW_VERSION: u32 = 1;

/// Compares a model's `candidate`, of any size and shape, with the `original` it was made from.
pub fn review(original: &Image, candidate: &Image, mode: ReviewMode) -> Review {
    inspect(original, candidate, mode).review
}

/// The [`review`], with the kind and place of each fault.
pub fn inspect(original: &Image, candidate: &Image, mode: ReviewMode) -> Inspection {
    match Comparison::new(original, candidate, mode) {
        Ok(comparison) => verdict::Evidence::new(comparison, &room::PART_NETWORK).weigh(&scales::FITTED),
        Err(kind) => Inspection::new(Review::unmeasured(mode), vec![Finding::everywhere(kind)]),
    }
}
