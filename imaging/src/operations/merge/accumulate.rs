//! Adds one full-size frame to the weighted mean of the light, so that no two frames need be in memory at once.
//!
//! The mean is stored as the square root of a level, which leaves the shadows over 10 bits in a range of 20 stops. The
//! fourth channel holds the weight so far, as the upper half of a float.

use std::array::from_fn;

use super::response::Response;
use crate::analysis::geometry::{Frame, Matrix};
use crate::math::{each, min, nearest, par_for_each, smooth_ramp_over, vectorised};
use crate::operations::enhance::render::{Enlarged, Image16, Reader, SPAN};
use crate::pixels::level::to_gain;
use crate::pixels::{Image, Plane};

/// What is stored for the darkest frame's white. A frame with another white balance can reach a little higher.
const WHITE: f32 = 56_000.0;
/// A frame takes over from the darker ones as a pixel's strongest channel falls between these values.
const UNCLIPPED: [f32; 2] = [246.0, 190.0];

/// The level that a stored sample stands for, where 1 is the darkest frame's white.
#[inline(always)]
pub fn level(sample: f32) -> f32 {
    sample * sample * (1.0 / (WHITE * WHITE))
}

/// One frame, ready to be added.
pub struct WeightedFrame<'a> {
    image: &'a Image,
    shake: Option<Matrix>,
    /// What to store for each value of each channel.
    samples: [[f32; 256]; 3],
    /// By a pixel's strongest channel.
    weights: [f32; 256],
    allowed: Option<Plane>,
}

impl<'a> WeightedFrame<'a> {
    /// `rank` counts from the darkest frame. A clipped pixel keeps the share `if_clipped` of its weight.
    pub fn new(
        image: &'a Image,
        shake: Option<Matrix>,
        response: &Response,
        rank: usize,
        if_clipped: f32,
        allowed: Option<Plane>,
    ) -> Self {
        let root_of_level = |c: usize, value: usize| to_gain(0.5 * response.stops(rank, c, value as f32));
        let samples = each(|c| from_fn(|value| min(WHITE * root_of_level(c, value), f32::from(u16::MAX))));
        // Noise is about the same number of steps at any value, so it counts for less against a higher one.
        let weights = from_fn(|value| {
            let unclipped = smooth_ramp_over(value as f32, UNCLIPPED).max(if_clipped);
            unclipped * ((value * value) as f32 + to_gain(rank as f32))
        });
        Self { image, shake, samples, weights, allowed }
    }

    pub fn add_to(&self, merged: &mut Image16, frame: &Frame, threads: usize) {
        par_for_each(threads, merged.bands().enumerate(), |(i, band)| {
            vectorised(
                #[inline(always)]
                || self.add_to_band(band, i * Image16::BAND_ROWS, frame),
            );
        });
    }

    #[inline(always)]
    fn add_to_band(&self, band: &mut [u16], top: usize, frame: &Frame) {
        let mut reader = Reader::new(frame, self.shake);
        let mut packed = [0; SPAN];
        let (mut samples, mut weights) = ([[0.0; SPAN]; 3], [0.0; SPAN]);
        for left in (0..frame.width).step_by(SPAN) {
            let count = SPAN.min(frame.width - left);
            let mut allowed = self.allowed.as_ref().map(|plane| Enlarged::new([plane], frame, left, count));
            for (y, row) in (top..).zip(band.chunks_exact_mut(4 * frame.width)) {
                reader.read(self.image, left as isize, y as isize, &mut packed[..count.next_multiple_of(8)]);
                for x in 0..count {
                    let [r, g, b] = each(|c| usize::from(packed[x].to_le_bytes()[c]));
                    (samples[0][x], samples[1][x], samples[2][x]) =
                        (self.samples[0][r], self.samples[1][g], self.samples[2][b]);
                    weights[x] = self.weights[r.max(g).max(b)];
                }
                if let Some(allowed) = &mut allowed {
                    weights.iter_mut().zip(&allowed.row(y)[0]).for_each(|(weight, allowed)| *weight *= allowed);
                }
                let [red, green, blue, totals] = Image16::span(row, left);
                for (total, weight) in totals.iter_mut().zip(&mut weights) {
                    let sum = f32::from_bits(u32::from(*total) << 16) + *weight + 1e-20;
                    (*total, *weight) = ((sum.to_bits().wrapping_add(0x8000) >> 16) as u16, *weight / sum);
                }
                for (means, samples) in [red, green, blue].into_iter().zip(&samples) {
                    for ((mean, sample), part) in means.iter_mut().zip(samples).zip(&weights) {
                        *mean = nearest(f32::from(*mean) + part * (sample - f32::from(*mean))) as u16;
                    }
                }
            }
        }
    }
}
