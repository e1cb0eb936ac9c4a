//! The arithmetic that turns one source pixel into a finished one.
//!
//! A *value* is an sRGB channel from 0 to 1. A *level* is a value shifted so that it is a pure
//! power of the light: multiplying it changes exposure, with no trip through linear light.

use super::noise::Detail;
use super::tone::Tone;
use super::warp::SPAN;
use crate::cpu::{max, min, nearest};

/// Light is a level to this power.
pub const GAMMA: f32 = 2.4;
const SHIFT: f32 = 0.055;
/// The level of white.
pub const WHITE: f32 = 1.0 + SHIFT;
/// Near black the shift fades out at this slope, so that black stays black.
const TOE: f32 = 2.5;
/// Values above this are eased towards white instead of clipping.
const KNEE: f32 = 0.72;
/// Contrast darkens values below this and brightens those above.
const PIVOT: f32 = 0.55;
/// The saturation given up under an endless lift.
const FADE: f32 = 0.3;
/// Variation of this many standard deviations is as likely to be detail as noise.
const NOISE_REACH: f32 = 2.6;
/// The most that sharpening may act on, which keeps outlines off strong edges.
const OVERSHOOT: f32 = 0.035;

#[inline(always)]
pub fn to_level(value: f32) -> f32 {
    min(value + SHIFT, value * TOE)
}

#[inline(always)]
pub fn to_value(level: f32) -> f32 {
    max(level - SHIFT, level * (1.0 / TOE))
}

/// What a level is multiplied by to add this many stops.
pub fn to_gain(stops: f32) -> f32 {
    (stops / GAMMA).exp2()
}

#[inline(always)]
pub fn luma([r, g, b]: [f32; 3]) -> f32 {
    0.25 * r + 0.65 * g + 0.1 * b
}

/// Everything that analysis decided about colour, light and detail.
pub struct Recipe {
    pub balance: [f32; 3],
    pub tone: Tone,
    pub detail: Detail,
    pub saturation: f32,
}

/// One row of a tile.
pub struct Row<'a> {
    /// Each channel, from 0 to 255.
    pub sharp: [&'a [u16]; 3],
    /// Each channel blurred, from 0 to 255 * 256.
    pub soft: [&'a [u16]; 3],
    pub slope: &'a [f32],
    pub offset: &'a [f32],
}

/// A row's values between steps.
#[repr(align(32))]
pub struct Work {
    channels: [[f32; SPAN]; 3],
    gain: [f32; SPAN],
    /// The share of the finished level that is owed to the gain.
    lifted: [f32; SPAN],
    noise_energy: [f32; SPAN],
}

impl Work {
    pub const EMPTY: Self =
        Self { channels: [[0.0; SPAN]; 3], gain: [0.0; SPAN], lifted: [0.0; SPAN], noise_energy: [0.0; SPAN] };
}

#[inline(always)]
fn each<T>(mut f: impl FnMut(usize) -> T) -> [T; 3] {
    [f(0), f(1), f(2)]
}

impl Recipe {
    /// Writes finished pixels as little-endian RGB0.
    ///
    /// The loops have no branches, so that they vectorise. Several short ones beat one long one,
    /// which runs out of registers and waits on its own divisions.
    #[inline(always)]
    pub fn develop(&self, row: &Row, work: &mut Work, out: &mut [u32]) {
        let count = out.len().min(SPAN);
        self.judge(row, work, count);
        for channel in 0..3 {
            self.expose(channel, work, count);
        }
        let Work { channels, lifted, .. } = work;
        for x in 0..count {
            let values = each(|c| channels[c][x]);
            // Brightening makes colours look stronger than they were, so some is taken back.
            let saturation = 255.0 * self.saturation - 255.0 * FADE * lifted[x];
            let grey = luma(values) * (255.0 - saturation);
            let [r, g, b] = each(|c| nearest(min(max(values[c] * saturation + grey, 0.0), 255.0)));
            out[x] = r | g << 8 | b << 16;
        }
    }

    /// Finds each pixel's gain, and its levels once balanced, denoised and sharpened.
    #[inline(always)]
    fn judge(&self, row: &Row, work: &mut Work, count: usize) {
        let (sharp, soft) = (each(|c| &row.sharp[c][..count]), each(|c| &row.soft[c][..count]));
        let (slope, offset) = (&row.slope[..count], &row.offset[..count]);
        let Self { balance, detail, tone: Tone { limits, clipped, .. }, .. } = *self;
        let [in_dark, in_light] = detail.noise.map(|noise| 3.0 * (NOISE_REACH * noise).powi(2));
        let (least, most) = (in_dark.min(in_light), in_dark.max(in_light));
        let rise = (in_light - in_dark) / (detail.levels[1] - detail.levels[0]).max(0.05);
        let in_black = in_dark - rise * detail.levels[0];
        let Work { channels, gain, lifted, noise_energy } = work;

        for x in 0..count {
            let levels = each(|c| to_level(f32::from(sharp[c][x]) * (1.0 / 255.0)) * balance[c]);
            let luma = luma(levels);
            let divisor = min(max(slope[x] * luma + offset[x], limits[0]), limits[1]);
            (gain[x], lifted[x]) = (1.0 / divisor, 1.0 - divisor);
            noise_energy[x] = min(max(in_black + rise * luma, least), most);
            // A clipped channel was brighter than it says. Left as it is, balancing would tint the highlights.
            let restored = each(|c| levels[c] + max(luma - clipped[c], 0.0));
            [channels[0][x], channels[1][x], channels[2][x]] = restored;
        }
        for x in 0..count {
            let fine = each(|c| (i32::from(sharp[c][x]) << 8).wrapping_sub(soft[c][x].into()));
            let fine = each(|c| fine[c] as f32 * (1.0 / 65280.0));
            // Fine variation about as large as the noise is smoothed; larger is sharpened.
            let energy = fine[0] * fine[0] + fine[1] * fine[1] + fine[2] * fine[2];
            let noisy = noise_energy[x] / (noise_energy[x] + energy);
            let smoothing = noisy * Detail::reduction(lifted[x]);
            let edge = min(max(luma(fine), -OVERSHOOT), OVERSHOOT);
            let edge = edge * detail.sharpening * max(1.0 - 2.0 * noisy, 0.0);
            for c in 0..3 {
                channels[c][x] += edge - smoothing * fine[c];
            }
        }
    }

    /// Turns one channel's levels into finished values.
    #[inline(always)]
    fn expose(&self, channel: usize, work: &mut Work, count: usize) {
        let Tone { white, black, contrast, .. } = self.tone;
        let (white, stretch) = (white[channel], 1.0 / (1.0 - black));
        for (level, gain) in work.channels[channel][..count].iter_mut().zip(&work.gain) {
            let value = shoulder(to_value(*level * gain), white * gain - WHITE);
            let value = min(max((value - black) * stretch, 0.0), 1.0);
            *level = value + contrast * value * ((1.0 - value) * (value - PIVOT));
        }
    }
}

/// Bends values above the knee so that one `excess` over white lands on white.
#[inline(always)]
fn shoulder(value: f32, excess: f32) -> f32 {
    const ROOM: f32 = 1.0 - KNEE;
    let (over, excess) = (max(value - KNEE, 0.0), max(excess, 0.0));
    let span = ROOM * (ROOM + excess);
    min(value, KNEE) + over * span / (span + excess * over)
}
