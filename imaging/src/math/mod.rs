//! Arithmetic that knows nothing of pictures, and the cores and vector units that do it.

mod array;
mod cpu;
mod least_squares;
pub mod network;
mod scalar;
mod statistics;
pub mod weights;

pub use array::{add_scaled, added, each, eigenvalues, scaled};
pub use cpu::{confined, join, par_for_each, par_map, prefetch, vectorised};
pub use least_squares::LeastSquares;
pub use scalar::{exp2, lerp, log2, max, min, nearest, ramp, ramp_over, smooth_ramp, smooth_ramp_over, soft_clamp};
pub use statistics::{Quantiles, quantile, share_of, weighted_mean};
