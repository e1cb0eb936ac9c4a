//! The sRGB transfer curve, on values from 0 to 1.

use crate::math::log2;

/// The curve is a straight line of this slope up to this light, which has this value, and a shifted power beyond.
const SLOPE: f32 = 12.92;
const LAST_LINEAR_LIGHT: f32 = 0.003_130_8;
const LAST_LINEAR_VALUE: f32 = 0.040_45;
const GAMMA: f32 = 2.4;
const SCALE: f32 = 1.055;
const SHIFT: f32 = 0.055;

pub fn encode(linear: f32) -> f32 {
    if linear <= LAST_LINEAR_LIGHT { linear * SLOPE } else { SCALE * linear.powf(1.0 / GAMMA) - SHIFT }
}

/// The light of a positive value, in stops from white.
#[inline]
pub fn stops(value: f32) -> f32 {
    if value <= LAST_LINEAR_VALUE { log2(value / SLOPE) } else { GAMMA * log2((value + SHIFT) / SCALE) }
}
