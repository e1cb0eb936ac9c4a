//! Carries new content to the edge of the photo where a cropped or shifted candidate stops short.
//!
//! Only the inside of what changed is stretched. Where it meets the camera's pixels nothing moves, so no line
//! breaks there, and a margin that nothing new runs into stays the camera's own.

use crate::analysis::pair::{Alignment, Axis};
use crate::math::ramp_over;
use crate::pixels::Plane;

/// The stretch is spread over this many times the margin's width.
const SPREAD: f32 = 4.0;
/// The stretch grows to its full amount over about twice this many grid points from the camera's pixels.
const EASE: usize = 10;
/// A fade is cut off at these shares, so that it ends at exactly none and all.
const TAILS: [f32; 2] = [0.02, 0.98];

/// `solid`, continued straight out through the margins.
pub(super) fn through_margins(solid: &Plane<bool>, alignment: Alignment) -> Plane<bool> {
    let shown = |axis: Axis, at: usize, points: usize| {
        let (from, to) = axis.covered();
        let [from, to] = [(from * points as f32).ceil(), to * points as f32 - 1.0].map(|at| at as usize);
        at.max(from).min(to).min(points - 1)
    };
    Plane::from_fn(solid.width, solid.height, |x, y| {
        solid[(shown(alignment.x, x, solid.width), shown(alignment.y, y, solid.height))]
    })
}

/// The share of the stretch that each grid point takes.
pub(super) fn stretch_shares(solid: &Plane<bool>, covered: &Plane<bool>) -> Plane {
    let running_off = solid.keep_components(|patch| patch.iter().any(|&point| !covered[point]));
    feathered(&running_off.erode(EASE), EASE)
}

/// A mask that fades over about `radius` grid points either side of its edge.
pub(super) fn feathered(mask: &Plane<bool>, radius: usize) -> Plane {
    mask.map(f32::from).blur(radius as f32 / 2.0).map(|share| ramp_over(share, TAILS))
}

/// How much further in than `at` the candidate is read, to reach the photo's edge. Both are fractions.
pub(super) fn stretch(axis: Axis, at: f32) -> f32 {
    let (from, to) = axis.covered();
    let inwards = |gap: f32, inset: f32| gap * (1.0 - inset / (SPREAD * gap + 1e-6)).max(0.0).powi(2);
    inwards(from, at) - inwards(1.0 - to, 1.0 - at)
}
