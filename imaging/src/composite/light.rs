//! Matches one picture's exposure and colour to another's, place by place.

use crate::plane::Plane;
use crate::review::filters::{Rgb, lerp};

/// Added before taking ratios, so that noise in the blacks does not become a large gain.
const FLOOR: f32 = 24.0;

pub(super) fn relit(level: f32, gain: f32) -> f32 {
    ((level + FLOOR) * gain - FLOOR).clamp(0.0, 255.0)
}

/// The gains that turn `from` into `to`: measured where they show the same thing (`shared`),
/// and stretched like a membrane across the rest.
/// They are blind to anything smaller than about `2^coarseness` grid points.
pub(super) fn gains(to: &Rgb, from: &Rgb, shared: &Plane<bool>, coarseness: u32) -> Rgb {
    let weight = shared.map(f32::from);
    std::array::from_fn(|c| {
        let ratio = to[c].zip(&from[c], |to, from| ((to + FLOOR) / (from + FLOOR)).ln());
        fill(&ratio.zip(&weight, |ratio, weight| ratio * weight), &weight, coarseness).map(f32::exp)
    })
}

/// Push-pull interpolation of `weighted / weight`, leaving out the `skipped` finest levels.
fn fill(weighted: &Plane, weight: &Plane, skipped: u32) -> Plane {
    if weight.values.len() == 1 {
        // With next to nothing in common, there is nothing to match.
        return weighted.zip(weight, |sum, weight| sum / weight.max(0.02));
    }
    let coarse = fill(&halved(weighted), &halved(weight), skipped.saturating_sub(1));
    Plane::from_fn(weight.width, weight.height, |x, y| {
        let around = coarse.sample(x as f32 / 2.0 - 0.25, y as f32 / 2.0 - 0.25);
        let weight = if skipped == 0 { weight[(x, y)] } else { 0.0 };
        lerp(around, weighted[(x, y)] / weight.max(1e-6), (1.5 * weight).min(1.0))
    })
}

fn halved(plane: &Plane) -> Plane {
    let smooth = plane.blur(0.7);
    Plane::from_fn(plane.width.div_ceil(2), plane.height.div_ceil(2), |x, y| {
        smooth.sample(2.0 * x as f32 + 0.5, 2.0 * y as f32 + 0.5)
    })
}
