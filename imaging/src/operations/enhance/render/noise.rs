//! Measures a photo's noise, to tell it from the fine detail that is worth sharpening.

use crate::math::{Quantiles, max, min};
use crate::pixels::Image;
use crate::pixels::level::to_level;

/// Noise is measured in patches of this many pixels a side, and up to this many along each side of the photo.
const PATCH: usize = 12;
const PATCHES_PER_SIDE: usize = 24;
/// Outside these values of 255, clipping hides the noise.
const UNCLIPPED: std::ops::Range<f32> = 3.0..250.0;
/// The darkest one in this many patches are the shadows.
const SHADOWS_ONE_IN: usize = 4;
/// The patch of this rank in roughness is a bare surface, where all that varies is noise. Higher, and texture counts.
const BARE_RANK: f32 = 0.2;
/// Noise below half a step of 255 is the rounding of the file itself.
const LEAST_NOISE: f32 = 0.5 / 255.0;
const MOST_NOISE: f32 = 8.0 / 255.0;
/// Shadows more than this many times as rough as the lighter parts are textured, not noisy.
const MOST_SHADOW_RATIO: f32 = 3.0;
/// The share of noise removed for each unit that the divisor falls below 1. Higher is cleaner, and softer.
const REDUCTION_RATE: f32 = 1.7;

#[derive(Clone, Copy)]
pub struct Detail {
    /// The standard deviation of the noise in shadows and in lighter parts, as shares of white.
    pub noise: [f32; 2],
    /// The levels of those shadows and lighter parts.
    pub levels: [f32; 2],
    pub sharpening: f32,
}

impl Detail {
    pub fn of(image: &Image, sharpening: f32) -> Self {
        let green = |x: usize, y: usize| f32::from(image.pixels()[(y * image.width() + x) * 3 + 1]);
        Self::of_green([image.width(), image.height()], &green, sharpening)
    }

    /// `green` gives a pixel's, from 0 to 255.
    pub fn of_green([width, height]: [usize; 2], green: &impl Fn(usize, usize) -> f32, sharpening: f32) -> Self {
        let starts = |side: usize| {
            let room = side.saturating_sub(PATCH + 4);
            (2..room + 2).step_by(room.div_ceil(PATCHES_PER_SIDE).max(PATCH))
        };
        let mut patches: Vec<Patch> =
            starts(height).flat_map(|y| starts(width).filter_map(move |x| Patch::at(green, x, y))).collect();
        patches.sort_by(|a, b| a.level.total_cmp(&b.level));
        let (dark, light) = patches.split_at(patches.len() / SHADOWS_ONE_IN);
        let ranked = |patches: &[Patch], by: fn(&Patch) -> f32| Quantiles::of(patches.iter().map(by));
        let [in_dark, in_light] = [dark, light]
            .map(|patches| ranked(patches, |patch| patch.roughness).at(BARE_RANK).clamp(LEAST_NOISE, MOST_NOISE));
        let levels = [dark, light].map(|patches| ranked(patches, |patch| patch.level).at(0.5));
        Self { noise: [in_dark.min(MOST_SHADOW_RATIO * in_light), in_light], levels, sharpening }
    }

    /// The share of noise to remove where levels are divided by `divisor`.
    #[inline(always)]
    pub fn reduction(divisor: f32) -> f32 {
        min(max(REDUCTION_RATE - REDUCTION_RATE * divisor, 0.0), 1.0)
    }
}

struct Patch {
    level: f32,
    /// How far green strays from its surroundings.
    roughness: f32,
}

impl Patch {
    /// `None` if clipping hides the noise.
    fn at(green: &impl Fn(usize, usize) -> f32, left: usize, top: usize) -> Option<Self> {
        let middle = green(left + PATCH / 2, top + PATCH / 2);
        if !UNCLIPPED.contains(&middle) {
            return None;
        }
        let mut squares = 0.0;
        for y in top..top + PATCH {
            for x in left..left + PATCH {
                // Two pixels away, because cameras and JPEG smear noise over neighbours.
                let around = green(x - 2, y) + green(x + 2, y) + green(x, y - 2) + green(x, y + 2);
                squares += (4.0 * green(x, y) - around).powi(2);
            }
        }
        let roughness = (squares / (20 * PATCH * PATCH) as f32).sqrt() / 255.0;
        Some(Self { level: to_level(middle / 255.0), roughness })
    }
}
