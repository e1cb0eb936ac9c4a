//! The arithmetic that turns one row of source pixels into finished ones.

use super::bicubic::SPAN;
use super::noise::Detail;
use crate::math::{each, max, min, nearest, scaled};
use crate::operations::enhance::light::gain_maps::GainMaps;
use crate::pixels::curve::{balanced, gain, lit, whitened};
use crate::pixels::level::{Rgb, brightness, luma, to_level, to_value};

/// Contrast darkens values below this and brightens those above.
const PIVOT: f32 = 0.55;
/// Variation of this many standard deviations is as likely to be detail as noise.
const NOISE_REACH: f32 = 2.6;
/// The least gap in level over which noise is taken to change from shadows to lighter parts.
const LEAST_LEVEL_GAP: f32 = 0.05;
/// Under a strong lift, faint detail is given up for a clean shadow: the noise's energy is multiplied by the first of
/// these less the second for each unit of divisor, where that is over 1.
const SHADOW_NOISE: [f32; 2] = [7.0, 12.0];
/// Sharpening fades this many times as fast as the chance of noise rises. Lower sharpens grain.
const SHARPENING_FADE: f32 = 2.0;
/// The most that sharpening may act on, which keeps outlines off strong edges.
const OVERSHOOT: f32 = 0.035;
/// White in a blurred row.
const SOFT_WHITE: f32 = 255.0 * 256.0;

/// Everything that analysis decided about colour, light and detail.
pub struct Treatment {
    pub whitening: Rgb,
    pub gain_maps: GainMaps,
    pub detail: Detail,
    /// The value that becomes black.
    pub black: f32,
    pub contrast: f32,
    pub saturation: f32,
}

/// One row of a tile.
pub struct Row<'a> {
    /// Each channel, from 0 to `white`.
    pub sharp: [&'a [u16]; 3],
    pub white: f32,
    /// Each channel blurred, from 0 to [`SOFT_WHITE`].
    pub soft: [&'a [u16]; 3],
    /// The gain maps of the same names.
    pub slope: &'a [f32],
    pub offset: &'a [f32],
    pub red: &'a [f32],
    pub blue: &'a [f32],
}

/// A row's values between steps.
#[repr(align(64))]
pub struct Scratch {
    channels: [[f32; SPAN]; 3],
    gain: [f32; SPAN],
    noise_energy: [f32; SPAN],
    reduction: [f32; SPAN],
}

impl Scratch {
    pub const EMPTY: Self =
        Self { channels: [[0.0; SPAN]; 3], gain: [0.0; SPAN], noise_energy: [0.0; SPAN], reduction: [0.0; SPAN] };

    #[inline(always)]
    fn get(&self, x: usize) -> Rgb {
        each(|c| self.channels[c][x])
    }

    #[inline(always)]
    fn set(&mut self, x: usize, colour: Rgb) {
        [self.channels[0][x], self.channels[1][x], self.channels[2][x]] = colour;
    }
}

impl Treatment {
    /// Writes finished pixels as little-endian RGB0, once [`Self::expect_noise`] has filled `work`.
    ///
    /// The loops have no branches, so that they vectorise. Several short ones beat one long one,
    /// which runs out of registers and waits on its own divisions.
    #[inline(always)]
    pub fn develop(&self, row: &Row, work: &mut Scratch, out: &mut [u32]) {
        let count = out.len().min(SPAN);
        self.clean(row, work, count);
        self.relight(row, work, count);
        let Self { black, contrast, .. } = *self;
        let stretch = 1.0 / (1.0 - black);
        // The S-curve `value * (1 + contrast * (1 - value) * (value - PIVOT))`, multiplied out.
        let [linear, square, cube] = scaled([1.0 - contrast * PIVOT, contrast * (1.0 + PIVOT), -contrast], 255.0);
        let (channels, out) = (each(|c| &work.channels[c][..count]), &mut out[..count]);
        for x in 0..count {
            let [r, g, b] = each(
                #[inline(always)]
                |c| {
                    let value = min(max((to_value(channels[c][x]) - black) * stretch, 0.0), 1.0);
                    nearest(value * (linear + value * (square + value * cube)))
                },
            );
            out[x] = r | g << 8 | b << 16;
        }
    }

    /// Finds how much noise each pixel has, and how much of it the lift calls for removing.
    #[inline(always)]
    pub fn expect_noise(&self, row: &Row, work: &mut Scratch, count: usize) {
        let count = count.min(SPAN);
        let Self { detail, whitening, .. } = *self;
        let [in_dark, in_light] = detail.noise.map(|noise| 3.0 * (NOISE_REACH * noise).powi(2));
        let (least, most) = (in_dark.min(in_light), in_dark.max(in_light));
        let rise = (in_light - in_dark) / (detail.levels[1] - detail.levels[0]).max(LEAST_LEVEL_GAP);
        let in_black = in_dark - rise * detail.levels[0];
        let unwhiten = 1.0 / luma(whitening);
        let (green, slope, offset) = (&row.soft[1][..count], &row.slope[..count], &row.offset[..count]);
        for x in 0..count {
            let level = to_level(f32::from(green[x]) * (1.0 / SOFT_WHITE));
            let divisor = slope[x] * level + offset[x] * unwhiten;
            let energy = min(max(in_black + rise * level, least), most);
            work.noise_energy[x] = energy * max(SHADOW_NOISE[0] - SHADOW_NOISE[1] * divisor, 1.0);
            work.reduction[x] = Detail::reduction(divisor);
        }
    }

    /// Fine variation about as large as the noise is smoothed; larger is sharpened. It leaves levels.
    #[inline(always)]
    fn clean(&self, row: &Row, work: &mut Scratch, count: usize) {
        let (sharp, soft) = (each(|c| &row.sharp[c][..count]), each(|c| &row.soft[c][..count]));
        let (sharpening, scale) = (self.detail.sharpening, 1.0 / row.white);
        for x in 0..count {
            let values = each(|c| f32::from(sharp[c][x]) * scale);
            let fine = each(|c| values[c] - f32::from(soft[c][x]) * (1.0 / SOFT_WHITE));
            let energy = fine[0] * fine[0] + fine[1] * fine[1] + fine[2] * fine[2];
            let noisy = work.noise_energy[x] / (work.noise_energy[x] + energy);
            let smoothing = noisy * work.reduction[x];
            let edge =
                min(max(luma(fine), -OVERSHOOT), OVERSHOOT) * sharpening * max(1.0 - SHARPENING_FADE * noisy, 0.0);
            work.set(x, each(|c| to_level(max(values[c] + edge - smoothing * fine[c], 0.0))));
        }
    }

    /// Balances and lights the levels.
    #[inline(always)]
    fn relight(&self, row: &Row, work: &mut Scratch, count: usize) {
        let Self { whitening, saturation, gain_maps: GainMaps { limits, .. }, .. } = *self;
        let (red, blue) = (&row.red[..count], &row.blue[..count]);
        // Most photos' highlights are white already.
        if whitening != [1.0; 3] {
            for x in 0..count {
                work.set(x, whitened(work.get(x), whitening));
            }
        }
        for x in 0..count {
            let green = (1.0 - luma([red[x], 0.0, blue[x]])) * (1.0 / luma([0.0, 1.0, 0.0]));
            work.set(x, balanced(work.get(x), [red[x], green, blue[x]]));
        }
        let (slope, offset) = (&row.slope[..count], &row.offset[..count]);
        for x in 0..count {
            let brightness = brightness(work.get(x));
            work.gain[x] = gain(brightness, min(max(slope[x] * brightness + offset[x], limits[0]), limits[1]));
        }
        for x in 0..count {
            work.set(x, lit(work.get(x), work.gain[x], saturation));
        }
    }
}
