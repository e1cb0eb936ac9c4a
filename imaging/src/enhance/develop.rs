//! The arithmetic that turns one source pixel into a finished one.
//!
//! A *value* is an sRGB channel from 0 to 1. A *level* is a value shifted so that it is a pure
//! power of the light: multiplying it changes exposure, with no trip through linear light.

use super::cpu::{max, min, nearest};
use super::noise::Detail;
use super::tone::Tone;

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

#[inline(always)]
fn each<T>(mut f: impl FnMut(usize) -> T) -> [T; 3] {
    [f(0), f(1), f(2)]
}

impl Recipe {
    /// Writes finished pixels as little-endian RGB0. Branch-free, so that it vectorises.
    #[inline(always)]
    pub fn develop(&self, row: &Row, out: &mut [u32]) {
        let n = out.len();
        let (sharp, soft) = (each(|c| &row.sharp[c][..n]), each(|c| &row.soft[c][..n]));
        let (slope, offset) = (&row.slope[..n], &row.offset[..n]);
        let Self { balance, detail, saturation, .. } = *self;
        let Tone { limits, white, black, contrast, .. } = self.tone;
        let noise_energy = 3.0 * (2.0 * detail.noise).powi(2);
        let stretch = 1.0 / (1.0 - black);

        for x in 0..n {
            let value = each(|c| f32::from(sharp[c][x]) * (1.0 / 255.0));
            let fine = each(|c| value[c] - f32::from(soft[c][x]) * (1.0 / 65280.0));
            let level = each(|c| to_level(value[c]) * balance[c]);
            let divisor = min(max(slope[x] * luma(level) + offset[x], limits[0]), limits[1]);
            let gain = 1.0 / divisor;

            // Fine variation about as large as the noise is smoothed; larger is sharpened.
            let energy = fine[0] * fine[0] + fine[1] * fine[1] + fine[2] * fine[2];
            let noisy = noise_energy / (noise_energy + energy);
            let smoothing = noisy * detail.reduction(divisor);
            let edge = min(max(luma(fine), -OVERSHOOT), OVERSHOOT);
            let edge = edge * detail.sharpening * max(1.0 - 2.0 * noisy, 0.0);

            let toned = each(
                #[inline(always)]
                |c| {
                    let value = to_value((level[c] - smoothing * fine[c] + edge) * gain);
                    let value = shoulder(value, white[c] * gain - SHIFT);
                    let value = min(max((value - black) * stretch, 0.0), 1.0);
                    value + contrast * value * (1.0 - value) * (value - PIVOT)
                },
            );
            let grey = luma(toned) * (255.0 * (1.0 - saturation));
            let [r, g, b] =
                each(|c| nearest(min(max(toned[c] * (255.0 * saturation) + grey, 0.0), 255.0)));
            out[x] = r | g << 8 | b << 16;
        }
    }
}

/// Bends values above the knee so that `top` lands on white.
#[inline(always)]
fn shoulder(value: f32, top: f32) -> f32 {
    const ROOM: f32 = 1.0 - KNEE;
    let (over, excess) = (max(value - KNEE, 0.0), max(top - 1.0, 0.0));
    let span = ROOM * (ROOM + excess);
    min(value, KNEE) + over * span / (span + excess * over)
}
