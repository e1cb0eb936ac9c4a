//! How a pixel's colour and light are changed, once it is known by how much.
//!
//! The renderer and the trainer share this arithmetic. White stays white under any change, and nothing clips.

use super::level::{GAMMA, Rgb, brightness, greatest, least, luma};
use crate::math::{each, log2, max, min};

/// A pixel whose weakest channel is above this is a window or a lamp, and is balanced less and less.
const NEAR_WHITE: f32 = 0.84;
/// The share of a lift that colour is spared, in the dark and at white. Colour that rose as far as the light would
/// look stronger than it was.
const FADE: [f32; 2] = [0.22, 0.75];
/// A camera's curve makes dark wood more vivid than it is, so a pure colour is spared this share more.
const VIVID_FADE: f32 = 1.0;
/// No colour counts as purer for being darker than this level.
const DARKEST_COLOUR: f32 = 0.05;
/// A brightness counts as no more than this, a tenth of a stop from white, where no exposure would move it.
const BRIGHTEST: f32 = 0.9715;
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

/// A brightness on the scale that stops add to. It inverts [`gain`], which moves lighter surfaces less.
#[inline(always)]
pub fn lightness(brightness: f32) -> f32 {
    let square = min(brightness, BRIGHTEST) * min(brightness, BRIGHTEST);
    0.25 * GAMMA * log2(max(square * square / (1.0 - square * square), 1e-12))
}

/// Multiplies a colour by `gain`, keeping its hue.
#[inline(always)]
pub fn lit(colour: Rgb, gain: f32, saturation: f32) -> Rgb {
    let (before, after) = (luma(colour), min(luma(colour) * gain, 1.0));
    let vivid = (greatest(colour) - least(colour)) / max(greatest(colour), DARKEST_COLOUR);
    let fade = min(FADE[0] + (FADE[1] - FADE[0]) * after * after + VIVID_FADE * (vivid * vivid) * (vivid * vivid), 1.0);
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
