//! The part of the review that knows what things are, from the vision backbone.
//!
//! `segmentation` labels each patch of both pictures, `matching` pairs their patches, and `detectors` measures what
//! was lost, added or moved.

mod detectors;
mod matching;
pub mod segmentation;

pub(super) use detectors::detect;
