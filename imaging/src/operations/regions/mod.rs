//! Areas of a photo that a person has marked: to be edited, kept or hidden.

mod blur;
mod mask;
mod polygon;
pub(crate) mod seam;

pub use blur::blur;
pub use mask::{Mask, MaskStyle};
pub use polygon::Polygon;
