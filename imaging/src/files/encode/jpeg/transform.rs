//! Turns pixels into quantised frequencies, for a run of units at once.
//!
//! Each unit has a lane of the vectors to itself, so that no step has to move a number from one lane to another.

use std::f32::consts::FRAC_1_SQRT_2;

use super::tables::{Steps, ZIGZAG};
use crate::math::prefetch;

/// The side of a minimum coded unit, which holds four blocks of luma and one for each component of chroma.
pub const UNIT: usize = 16;
/// The units in a run.
pub const UNITS: usize = 16;
/// The 32-bit words in one row of a unit.
const WORDS: usize = UNIT * 3 / 4;
/// The bytes in one row of a run.
const RUN_BYTES: usize = UNITS * UNIT * 3;
/// The shares of red, green and blue in JFIF's luma.
const LUMA: [f32; 3] = [0.299, 0.587, 0.114];
/// The cosines of 0 to 7 sixteenths of a half turn.
const COS: [f32; 8] =
    [1.0, 0.980_785_3, 0.923_879_5, 0.831_469_6, FRAC_1_SQRT_2, 0.555_570_2, 0.382_683_43, 0.195_090_32];

type Lanes<T> = [T; UNITS];

/// The same block of each unit.
#[derive(Clone, Copy)]
#[repr(C, align(64))]
pub struct Quantised {
    /// In the order of [`ZIGZAG`].
    pub values: [Lanes<i32>; 64],
    /// A bit for each value that is not zero, in two halves.
    pub nonzero: [Lanes<u32>; 2],
}

#[repr(C, align(64))]
pub struct Blocks {
    words: [[Lanes<u32>; WORDS]; UNIT],
    samples: [[Lanes<f32>; 64]; 6],
    quantised: [Quantised; 6],
    /// What each frequency is multiplied by, for luma and for chroma.
    scales: [[f32; 64]; 2],
}

impl Blocks {
    pub fn new(steps: &[Steps; 2]) -> Box<Self> {
        Box::new(Self {
            words: [[[0; _]; _]; _],
            samples: [[[0.0; _]; _]; _],
            quantised: [Quantised { values: [[0; _]; _], nonzero: [[0; _]; _] }; _],
            // `transform` leaves out a half on each axis.
            scales: steps.map(|steps| steps.map(|step| 0.25 / f32::from(step))),
        })
    }

    /// Of the run that begins at the column `left` of one unit's `rows`. The last row and column repeat.
    #[inline(always)]
    pub fn of(&mut self, rows: &[u8], width: usize, left: usize) -> &[Quantised; 6] {
        let rows = rows.as_chunks::<3>().0;
        for (y, words) in self.words.iter_mut().enumerate() {
            let row = &rows[(y * width).min(rows.len() - width)..][left..width];
            // The processor does not foresee sixteen rows being read in turn.
            (0..RUN_BYTES).step_by(64).for_each(|at| prefetch(row.as_flattened(), RUN_BYTES + at));
            match row.first_chunk() {
                Some(run) => deal(run, words),
                None => deal(&std::array::from_fn(|x| row[x.min(row.len() - 1)]), words),
            }
        }
        self.convert();
        for (block, (samples, quantised)) in self.samples.iter_mut().zip(&mut self.quantised).enumerate() {
            for row in 0..8 {
                transform::<1>(&mut samples[8 * row..]);
            }
            for column in 0..8 {
                transform::<8>(&mut samples[column..]);
            }
            quantise(samples, &self.scales[block / 4], quantised);
        }
        &self.quantised
    }

    /// From RGB to YCbCr, with one chroma for each square of four pixels.
    #[inline(always)]
    fn convert(&mut self) {
        let [luma @ .., blue, red] = &mut self.samples;
        for (y, rows) in self.words.as_chunks::<2>().0.iter().enumerate() {
            // Three words hold four pixels, and so two squares' share of a row.
            for four in 0..UNIT / 4 {
                let words = [&rows[0][3 * four..][..3], &rows[1][3 * four..][..3]];
                let luma = &mut luma[y / 4 * 2 + four / 2][y % 4 * 16 + four % 2 * 4..][..12];
                let (blue, red) = (&mut blue[8 * y + 2 * four..][..2], &mut red[8 * y + 2 * four..][..2]);
                for lane in 0..UNITS {
                    for square in 0..2 {
                        let mut sums = [0.0; 3];
                        for (row, x) in [(0, 2 * square), (0, 2 * square + 1), (1, 2 * square), (1, 2 * square + 1)] {
                            let byte = |at: usize| f32::from((words[row][at / 4][lane] >> (at % 4 * 8)) as u8);
                            let (r, g, b) = (byte(3 * x), byte(3 * x + 1), byte(3 * x + 2));
                            let level = LUMA[0] * r + LUMA[1] * g + LUMA[2] * b;
                            luma[8 * row + x][lane] = level - 128.0;
                            sums = [sums[0] + r, sums[1] + level, sums[2] + b];
                        }
                        // The mean difference from luma, over its greatest span.
                        blue[square][lane] = (sums[2] - sums[1]) * (0.125 / (1.0 - LUMA[2]));
                        red[square][lane] = (sums[0] - sums[1]) * (0.125 / (1.0 - LUMA[0]));
                    }
                }
            }
        }
    }
}

/// Gives each unit's words to its lane. Inlined among vectors, it would become a scatter, which is slower.
#[inline(never)]
fn deal(run: &[[u8; 3]; UNITS * UNIT], lanes: &mut [Lanes<u32>; WORDS]) {
    let words = run.as_flattened().as_chunks::<4>().0;
    for (word, lanes) in lanes.iter_mut().enumerate() {
        for lane in 0..UNITS {
            lanes[lane] = u32::from_le_bytes(words[lane * WORDS + word]);
        }
    }
}

/// The discrete cosine transform of eight samples that lie `APART`, in place.
#[inline(always)]
#[allow(clippy::needless_range_loop, reason = "a lane runs through all the samples")]
fn transform<const APART: usize>(samples: &mut [Lanes<f32>]) {
    let (samples, [_, c1, c2, c3, c4, c5, c6, c7]) = (&mut samples[..=7 * APART], COS);
    for lane in 0..UNITS {
        // The sums of mirrored samples give the even frequencies, and their differences the odd ones.
        let mirrored = |i: usize| {
            let (near, far) = (samples[i * APART][lane], samples[(7 - i) * APART][lane]);
            (near + far, near - far)
        };
        let ((s0, d0), (s1, d1), (s2, d2), (s3, d3)) = (mirrored(0), mirrored(1), mirrored(2), mirrored(3));
        let frequencies = [
            c4 * ((s0 + s3) + (s1 + s2)),
            (c1 * d0 + c3 * d1) + (c5 * d2 + c7 * d3),
            c2 * (s0 - s3) + c6 * (s1 - s2),
            (c3 * d0 - c7 * d1) - (c1 * d2 + c5 * d3),
            c4 * ((s0 + s3) - (s1 + s2)),
            (c5 * d0 - c1 * d1) + (c7 * d2 + c3 * d3),
            c6 * (s0 - s3) - c2 * (s1 - s2),
            (c7 * d0 - c5 * d1) + (c3 * d2 - c1 * d3),
        ];
        for i in 0..8 {
            samples[i * APART][lane] = frequencies[i];
        }
    }
}

#[inline(always)]
fn quantise(frequencies: &[Lanes<f32>; 64], scales: &[f32; 64], out: &mut Quantised) {
    /// Adding this rounds a small number of either sign, and leaves it in the low bits.
    const ROUNDING: f32 = 12_582_912.0;
    for (half, (values, order)) in out.values.chunks_exact_mut(32).zip(ZIGZAG.chunks_exact(32)).enumerate() {
        let mut nonzero = [0; UNITS];
        for (bit, (values, &at)) in values.iter_mut().zip(order).enumerate() {
            let (frequencies, scale) = (frequencies[at], scales[at]);
            for lane in 0..UNITS {
                values[lane] = (frequencies[lane] * scale + ROUNDING).to_bits().wrapping_sub(ROUNDING.to_bits()) as i32;
                nonzero[lane] |= if values[lane] == 0 { 0 } else { 1 << bit };
            }
        }
        out.nonzero[half] = nonzero;
    }
}
