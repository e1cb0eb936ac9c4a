//! Measures a photo's noise, to tell it from the fine detail that is worth sharpening.

use super::develop::to_level;
use super::filters::Ranking;
use super::look::Style;
use crate::Image;
use crate::cpu::{max, min};

const PATCH: usize = 12;
const PATCHES_PER_SIDE: usize = 24;
/// Noise below half a step of 255 is the rounding of the file itself.
const LEAST_NOISE: f32 = 0.5 / 255.0;
const MOST_NOISE: f32 = 8.0 / 255.0;

#[derive(Clone, Copy)]
pub struct Detail {
    /// The standard deviation of the noise in shadows and in lighter parts, as shares of white.
    pub noise: [f32; 2],
    /// The levels of those shadows and lighter parts.
    pub levels: [f32; 2],
    pub sharpening: f32,
}

impl Detail {
    pub fn of(image: &Image, style: &Style) -> Self {
        let starts = |side: usize| {
            let room = side.saturating_sub(PATCH + 4);
            (2..room + 2).step_by(room.div_ceil(PATCHES_PER_SIDE).max(PATCH))
        };
        let mut patches: Vec<Patch> = starts(image.height())
            .flat_map(|y| starts(image.width()).filter_map(move |x| Patch::at(image, x, y)))
            .collect();
        patches.sort_by(|a, b| a.level.total_cmp(&b.level));
        let (dark, light) = patches.split_at(patches.len() / 4);
        let ranked =
            |patches: &[Patch], by: fn(&Patch) -> f32| Ranking::of(&patches.iter().map(by).collect::<Vec<_>>());
        // The smoother patches are bare surfaces, where all that varies is noise.
        let [in_dark, in_light] = [dark, light]
            .map(|patches| ranked(patches, |patch| patch.roughness).at(0.2).clamp(LEAST_NOISE, MOST_NOISE));
        let levels = [dark, light].map(|patches| ranked(patches, |patch| patch.level).at(0.5));
        // Shadows that are rougher still are textured, not noisy.
        Self { noise: [in_dark.min(3.0 * in_light), in_light], levels, sharpening: style.sharpening }
    }

    /// The share of noise to remove where `lifted` of the finished level is owed to brightening.
    #[inline(always)]
    pub fn reduction(lifted: f32) -> f32 {
        min(max(1.7 * lifted, 0.0), 0.85)
    }
}

struct Patch {
    level: f32,
    /// How far green strays from its surroundings.
    roughness: f32,
}

impl Patch {
    /// `None` if clipping hides the noise.
    fn at(image: &Image, left: usize, top: usize) -> Option<Self> {
        let green = |x: usize, y: usize| i32::from(image.pixels()[(y * image.width() + x) * 3 + 1]);
        let middle = green(left + PATCH / 2, top + PATCH / 2);
        if !(3..250).contains(&middle) {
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
        let roughness = (squares as f32 / (20 * PATCH * PATCH) as f32).sqrt() / 255.0;
        Some(Self { level: to_level(middle as f32 / 255.0), roughness })
    }
}
