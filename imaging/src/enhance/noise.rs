//! Measures a photo's noise, to tell it from the fine detail that is worth sharpening.

use super::cpu::{max, min};
use super::look::Style;
use super::plane::Ranking;
use crate::Image;

const PATCH: usize = 12;
const PATCHES_PER_SIDE: usize = 24;
/// Noise below half a step of 255 is the rounding of the file itself.
const LEAST_NOISE: f32 = 0.5 / 255.0;
const MOST_NOISE: f32 = 8.0 / 255.0;

#[derive(Clone, Copy)]
pub struct Detail {
    /// The standard deviation of the noise, as a share of white.
    pub noise: f32,
    pub sharpening: f32,
}

impl Detail {
    pub fn of(image: &Image, style: &Style) -> Self {
        let starts = |side: usize| {
            let room = side.saturating_sub(PATCH + 4);
            (2..room + 2).step_by(room.div_ceil(PATCHES_PER_SIDE).max(PATCH))
        };
        let roughness: Vec<f32> = starts(image.height())
            .flat_map(|y| starts(image.width()).filter_map(move |x| roughness(image, x, y)))
            .collect();
        // The smoother patches are bare wall, where all that varies is noise.
        let noise = Ranking::of(&roughness).at(0.3).clamp(LEAST_NOISE, MOST_NOISE);
        Self { noise, sharpening: style.sharpening }
    }

    /// The share of noise to remove so that levels divided by `divisor` look no noisier for it.
    #[inline(always)]
    pub fn reduction(&self, divisor: f32) -> f32 {
        min(max(1.6 * (1.0 - divisor), 0.0), 0.9)
    }
}

/// How far green strays from its surroundings in a patch; `None` if clipping hides the noise.
fn roughness(image: &Image, left: usize, top: usize) -> Option<f32> {
    let green = |x: usize, y: usize| i32::from(image.pixels()[(y * image.width() + x) * 3 + 1]);
    if !(3..250).contains(&green(left, top)) {
        return None;
    }
    let mut squares = 0;
    for y in top..top + PATCH {
        for x in left..left + PATCH {
            // Two pixels away, because cameras and JPEG smear noise over neighbours.
            let around = green(x - 2, y) + green(x + 2, y) + green(x, y - 2) + green(x, y + 2);
            squares += (4 * green(x, y) - around).pow(2);
        }
    }
    Some((squares as f32 / (20 * PATCH * PATCH) as f32).sqrt() / 255.0)
}
