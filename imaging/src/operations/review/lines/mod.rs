//! A picture's lines: `edges` traces them, `straight` cuts them up, and `structure` picks out the building's own.

mod edges;
mod straight;
mod structure;

pub use edges::EdgeMap;
pub(super) use edges::{Edge, Nearby, STRONG, dot, rasterise};
pub use straight::{Line, straight_lines};
pub(super) use structure::{Structure, walls};
