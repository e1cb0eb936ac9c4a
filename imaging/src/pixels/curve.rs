//! How a pixel's colour and light are changed, once it is known by how much.
//!
//! The renderer and the trainer share this arithmetic. White stays white under any change, and nothing clips.

use super::level::{Rgb, brightness, greatest, least, luma};
use crate::math::{each, max, min};

/// A pixel whose weakest channel is above this is a window or a lamp, and is balanced less and less.
const NEAR_WHITE: f32 = 0.84;
/// The share of a lift that colour is spared, in the dark and at white. Colour that rose as far as the light would
/// look stronger than it was.
const FADE: [f32; 2] = [0.15, 0.75];
/// The colour added to a highlight for each share that it is darkened by.
const RECOVERY: f32 = 4.0;

/// Multiplies levels by the gains that make the highlights white.
#[inline(always)]
pub fn whitened(levels: Rgb, gains: Rgb) -> Rgb {
    let [red, green, blue] = each(|c| min(levels[c] * gains[c], 1.0));
    // A clipped channel that is turned down must not tint the highlights.
    [max(red, green + levels[0] - 1.0), green, max(blue, green + levels[2] - 1.0)]
}

/// Multiplies levels by the gains of a white balance.
#[inline(always)]
pub fn balanced(levels: Rgb, gains: Rgb) -> Rgb {
    let share = min((1.0 - least(levels)) * (1.0 / (1.0 - NEAR_WHITE)), 1.0);
    let colour = each(|c| levels[c] + levels[c] * share * (gains[c] - 1.0));
    // A clipped channel was brighter than it says. Balanced below the rest, it would tint the highlights.
    let floor = luma(colour) - 1.0;
    each(|c| max(colour[c], floor + levels[c]))
}

/// The gain at a brightness: `1 / divisor` in the dark, easing to 1 at white.
///
/// A divisor above 1 spreads the highlights out, which is what brings a view back.
#[inline(always)]
pub fn gain(brightness: f32, divisor: f32) -> f32 {
    let (bright, by) = (min(brightness * brightness, 1.0), divisor * divisor);
    let (bright, by) = (bright * bright, by * by);
    1.0 / (by + (1.0 - by) * bright).sqrt().sqrt()
}

/// Multiplies a colour by `gain`, keeping its hue.
#[inline(always)]
pub fn lit(colour: Rgb, gain: f32, saturation: f32) -> Rgb {
    let (before, after) = (luma(colour), min(luma(colour) * gain, 1.0));
    let fade = FADE[0] + (FADE[1] - FADE[0]) * after * after;
    // The camera pressed a highlight's colour out along with its contrast, and both come back together.
    let recovered = RECOVERY * max(1.0 - gain, 0.0) * (before * before) * (before * before);
    let wanted = (gain - fade * (gain - 1.0) + recovered) * saturation;
    let spread = min(wanted, (1.0 - after) / max(greatest(colour) - before, 1e-4));
    each(|c| after + spread * (colour[c] - before))
}

/// Balances a colour, then lights it.
pub fn developed(levels: Rgb, gains: Rgb, divisor: f32) -> Rgb {
    let colour = balanced(levels, gains);
    lit(colour, gain(brightness(colour), divisor), 1.0)
}
