//! The units that the engine counts light in.
//!
//! A *value* is an sRGB channel from 0 to 1. A *level* is a value shifted so that it is a pure power of the light, with
//! white at 1: multiplying it changes exposure, with no trip through linear light.

use crate::math::{each, exp2, log2, max, min};

/// Light is a level to this power.
pub const GAMMA: f32 = 2.4;
/// The offset in sRGB's curve.
const SHIFT: f32 = 0.055;
/// Near black the shift fades out at this slope, so that black stays black.
const TOE: f32 = 2.5;

/// The shares of red, green and blue in luma.
const LUMA: Rgb = [0.25, 0.65, 0.1];
/// The shares of luma and of the strongest channel in brightness. More of the second, and colours are lifted less.
const BRIGHTNESS: [f32; 2] = [0.6, 0.4];
/// The level added to each channel before its colour is read, which calms the noise of near-black.
const COLOUR_FLOOR: f32 = 0.01;
/// The eye sees a stop of green as about two of amber, so its square counts this many times.
const GREEN_WEIGHT: f32 = 4.0;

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
    LUMA[0] * r + LUMA[1] * g + LUMA[2] * b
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
    BRIGHTNESS[0] * luma(colour) + BRIGHTNESS[1] * greatest(colour)
}

/// A colour in stops: *amber* is red against blue, and *green* is green against both.
#[inline(always)]
pub fn amber_and_green(colour: Rgb) -> [f32; 2] {
    let [r, g, b] = each(|c| to_stops(colour[c] + COLOUR_FLOOR));
    [r - b, g - 0.5 * (r + b)]
}

/// The dot product of two colours in amber and green, as the eye weighs them.
#[inline(always)]
pub fn colour_dot(a: [f32; 2], b: [f32; 2]) -> f32 {
    a[0] * b[0] + GREEN_WEIGHT * a[1] * b[1]
}

/// The square of a colour's distance from neutral, in stops of amber.
#[inline(always)]
pub fn chroma_squared(colour: [f32; 2]) -> f32 {
    colour_dot(colour, colour)
}

/// The gains that add these stops of amber and green to a grey without changing its luma.
#[inline(always)]
pub fn colour_gains([amber, green]: [f32; 2]) -> Rgb {
    let gains = [to_gain(0.5 * amber), to_gain(green), to_gain(-0.5 * amber)];
    let scale = 1.0 / luma(gains);
    each(|c| gains[c] * scale)
}
