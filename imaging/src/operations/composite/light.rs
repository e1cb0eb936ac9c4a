//! Matches one picture's exposure and colour to another's, place by place.

use crate::pixels::{Plane, RgbPlanes, inpaint_weighted};

/// Added before taking ratios, so that noise in the blacks does not become a large gain.
const FLOOR: f32 = 24.0;
/// With less than this share in common, there is little to match.
const LEAST_SHARED: f32 = 0.02;

pub(super) fn relit(level: f32, gain: f32) -> f32 {
    ((level + FLOOR) * gain - FLOOR).clamp(0.0, 255.0)
}

/// The gains that turn `from` into `to`: measured where they show the same thing (`shared`),
/// and inpainted across the rest.
/// They are blind to anything smaller than about `2^coarseness` grid points.
pub(super) fn gains(to: &RgbPlanes, from: &RgbPlanes, shared: &Plane<bool>, coarseness: u32) -> RgbPlanes {
    let weight = shared.map(f32::from);
    std::array::from_fn(|c| {
        let ratio = to[c].zip(&from[c], |to, from| ((to + FLOOR) / (from + FLOOR)).ln());
        inpaint_weighted(&ratio, &weight, coarseness, LEAST_SHARED).map(f32::exp)
    })
}
