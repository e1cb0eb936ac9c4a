//! The units that the engine counts light in.
//!
//! A *value* is an sRGB channel from 0 to 1. A *level* is a value shifted so that it is a pure power of the light, with
//! white at 1: multiplying it changes exposure, with no trip through linear light.

use crate::math::{each, exp2, log2, max, min};

/// Light is a level to this power.
pub const GAMMA: f32 = 2.4;
const SHIFT: f32 = 0.055;
/// Near black the shift fades out at this slope, so that black stays black.
const TOE: f32 = 2.5;

pub type Rgb = [f32; 3];

#[inline(always)]
pub fn to_level(value: f32) -> f32 {
    min(value + SHIFT, value * TOE) * (1.0 / (1.0 + SHIFT))
}

#[inline(always)]
pub fn to_value(level: f32) -> f32 {
    let level = level * (1.0 + SHIFT);
    max(level - SHIFT, level * (1.0 / TOE))
}

/// What a level is multiplied by to add this many stops.
#[inline(always)]
pub fn to_gain(stops: f32) -> f32 {
    exp2(stops * (1.0 / GAMMA))
}

/// The stops that a gain adds, or that a level lies from white. Black is far below, but finite.
#[inline(always)]
pub fn to_stops(gain: f32) -> f32 {
    GAMMA * log2(max(gain, 1e-3))
}

#[inline(always)]
pub fn luma([r, g, b]: Rgb) -> f32 {
    0.25 * r + 0.65 * g + 0.1 * b
}

#[inline(always)]
pub fn greatest([r, g, b]: Rgb) -> f32 {
    max(max(r, g), b)
}

#[inline(always)]
pub fn least([r, g, b]: Rgb) -> f32 {
    min(min(r, g), b)
}

/// Strong colours look brighter than their luma, and turn garish if lifted as far as greys.
#[inline(always)]
pub fn brightness(colour: Rgb) -> f32 {
    0.6 * luma(colour) + 0.4 * greatest(colour)
}

/// A colour in stops: *amber* is red against blue, and *green* is green against both.
#[inline(always)]
pub fn amber_and_green(colour: Rgb) -> [f32; 2] {
    // The offset calms the noise of near-black.
    let [r, g, b] = each(|c| to_stops(colour[c] + 0.01));
    [r - b, g - 0.5 * (r + b)]
}

/// The gains that add these stops of amber and green to a grey without changing its luma.
#[inline(always)]
pub fn colour_gains([amber, green]: [f32; 2]) -> Rgb {
    let gains = [to_gain(0.5 * amber), to_gain(green), to_gain(-0.5 * amber)];
    let scale = 1.0 / luma(gains);
    each(|c| gains[c] * scale)
}
