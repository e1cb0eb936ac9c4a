//! A photo and a generated picture of it: on one grid, and what differs between them.

mod alignment;
pub mod change;
mod grid;

pub use alignment::Alignment;
pub(crate) use alignment::Axis;
pub use grid::{Grid, aspect};
