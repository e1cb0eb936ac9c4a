//! Fills a plane from where its values are known, by push-pull interpolation.

use super::{Plane, RgbPlanes};
use crate::math::lerp;

/// A point keeps its own value alone from a weight of one over this. Lower, and thin evidence is smoothed away.
const CONFIDENCE: f32 = 1.5;
/// The sigma, in points, before each halving. Less, and the coarse levels show as blocks.
const ANTIALIAS: f32 = 0.7;

/// The colours where `known` is set, continued smoothly everywhere else.
pub fn inpaint(colours: &RgbPlanes, known: &Plane<bool>) -> RgbPlanes {
    let weight = known.map(f32::from);
    colours.each_ref().map(|channel| inpaint_weighted(channel, &weight, 0, 1e-12))
}

/// It leaves out the `skipped` finest levels, and fades to 0 where the mean weight is under `least`.
pub fn inpaint_weighted(values: &Plane, weight: &Plane, skipped: u32, least: f32) -> Plane {
    pull(&values.zip(weight, |value, weight| value * weight), weight, skipped, least)
}

fn pull(weighted: &Plane, weight: &Plane, skipped: u32, least: f32) -> Plane {
    if weight.values.len() == 1 {
        return weighted.zip(weight, |sum, weight| sum / weight.max(least));
    }
    let coarse = pull(&halved(weighted), &halved(weight), skipped.saturating_sub(1), least);
    Plane::from_fn(weight.width, weight.height, |x, y| {
        let around = coarse.sample(x as f32 / 2.0 - 0.25, y as f32 / 2.0 - 0.25);
        let weight = if skipped == 0 { weight[(x, y)] } else { 0.0 };
        lerp(around, weighted[(x, y)] / weight.max(1e-6), (CONFIDENCE * weight).min(1.0))
    })
}

fn halved(plane: &Plane) -> Plane {
    let smooth = plane.blur(ANTIALIAS);
    Plane::from_fn(plane.width.div_ceil(2), plane.height.div_ceil(2), |x, y| {
        smooth.sample(2.0 * x as f32 + 0.5, 2.0 * y as f32 + 0.5)
    })
}
