//! Products of 16-bit integers, for AVX2, which multiplies twice as many of them at a time as floats.
//!
//! Each row is scaled to one Euclidean length. By Cauchy and Schwarz no sum can then overflow, whatever the outliers.

#![allow(unsafe_code)]
#![allow(clippy::needless_range_loop, reason = "iterators are not inlined into a function with a target feature")]

use std::arch::x86_64::*;
use std::mem::transmute;

use rten_simd::SimdOp;
use rten_vecmath::SumSquare;

use super::rows::{Output, Rows};

/// The length of every row. With room for rounding, each number fits 16 bits and each dot product 32.
const LENGTH: f32 = 32_000.0;
/// Adding this leaves a float's nearest whole number in its low bits.
const ROUNDER: f32 = 12_582_912.0;
/// A tile of the output. Its sums take 12 of the 16 registers.
const TILE_ROWS: usize = 6;
const TILE_COLUMNS: usize = 16;

/// Two 16-bit numbers: one from the first half of a row, and one from the second.
type Pair = i32;

/// A pair from each of a tile's columns.
#[derive(Clone, Copy)]
#[repr(align(64))]
struct Line([Pair; TILE_COLUMNS]);

pub struct Packed {
    /// All the lines of one tile's columns, then those of the next.
    lines: Vec<Line>,
    /// What a step of each column's integers is worth.
    scales: Vec<f32>,
}

impl Packed {
    /// `None` without AVX2.
    pub fn new(rows: Rows) -> Option<Self> {
        // SAFETY: the processor has AVX2, as checked first.
        is_x86_feature_detected!("avx2").then(|| unsafe { Self::with_avx2(rows) })
    }

    pub fn multiply(&self, left: Rows, output: Output) {
        // SAFETY: `new` makes a `Packed` only on a processor with AVX2.
        unsafe { self.multiply_with_avx2(left, output) }
    }

    #[target_feature(enable = "avx2")]
    fn with_avx2(rows: Rows) -> Self {
        let depth = rows.width.div_ceil(2);
        let mut lines = vec![Line([0; _]); rows.count.div_ceil(TILE_COLUMNS) * depth];
        let (mut pairs, mut scales) = (vec![0; depth], Vec::with_capacity(rows.count));
        for column in 0..rows.count {
            scales.push(quantise(rows.row(column), &mut pairs));
            for (line, &pair) in lines[column / TILE_COLUMNS * depth..].iter_mut().zip(&pairs) {
                line.0[column % TILE_COLUMNS] = pair;
            }
        }
        Self { lines, scales }
    }

    #[target_feature(enable = "avx2")]
    fn multiply_with_avx2(&self, left: Rows, Output { values, bias, is_added }: Output) {
        let (depth, columns) = (left.width.div_ceil(2), self.scales.len());
        let mut pairs = vec![0; left.count.next_multiple_of(TILE_ROWS) * depth];
        let mut row_scales = vec![0.0; left.count];
        for row in 0..left.count {
            row_scales[row] = quantise(left.row(row), &mut pairs[row * depth..][..depth]);
        }
        for first in (0..columns).step_by(TILE_COLUMNS) {
            let lines = &self.lines[first / TILE_COLUMNS * depth..][..depth];
            let (scales, bias) = (padded(&self.scales[first..]), padded(&bias[first..columns]));
            for top in (0..left.count).step_by(TILE_ROWS) {
                let sums = tile(&pairs[top * depth..], lines);
                for row in top..left.count.min(top + TILE_ROWS) {
                    let values = &mut values[row * columns + first..(row + 1) * columns];
                    let (mut answers, sums) = (if is_added { padded(values) } else { [0.0; _] }, &sums[row - top]);
                    for i in 0..TILE_COLUMNS {
                        answers[i] += bias[i] + sums[i] as f32 * row_scales[row] * scales[i];
                    }
                    match values.first_chunk_mut() {
                        Some(whole) => *whole = answers,
                        None => values.copy_from_slice(&answers[..columns - first]),
                    }
                }
            }
        }
    }
}

/// A tile's width of `values`, with zeros where they run out.
#[inline(always)]
fn padded(values: &[f32]) -> [f32; TILE_COLUMNS] {
    let mut padded = [0.0; _];
    match values.first_chunk() {
        Some(whole) => padded = *whole,
        None => padded[..values.len()].copy_from_slice(values),
    }
    padded
}

/// Rounds a row into `pairs`, and gives what a step of them is worth.
#[inline(always)]
fn quantise(row: &[f32], pairs: &mut [Pair]) -> f32 {
    let gain = LENGTH / SumSquare::new(row).dispatch().max(f32::MIN_POSITIVE).sqrt();
    let round = |value: f32| (value * gain + ROUNDER).to_bits() as Pair & 0xffff;
    let (first, second) = row.split_at(pairs.len());
    for at in 0..second.len().min(pairs.len()) {
        pairs[at] = round(first[at]) | round(second[at]) << 16;
    }
    if let Some(&odd) = first.get(second.len()) {
        pairs[second.len()] = round(odd);
    }
    gain.recip()
}

/// The dot products of a tile's rows, with which `pairs` begins, and its columns.
#[target_feature(enable = "avx2")]
fn tile(pairs: &[Pair], lines: &[Line]) -> [[i32; TILE_COLUMNS]; TILE_ROWS] {
    let mut rows = [&pairs[..lines.len()]; TILE_ROWS];
    for row in 1..TILE_ROWS {
        rows[row] = &pairs[row * lines.len()..][..lines.len()];
    }
    let mut sums = [[_mm256_setzero_si256(); 2]; TILE_ROWS];
    for at in 0..lines.len() {
        // SAFETY: both types are 64 bytes of integers, for which any bits are valid.
        let line = unsafe { transmute::<[Pair; TILE_COLUMNS], [__m256i; 2]>(lines[at].0) };
        for row in 0..TILE_ROWS {
            let pair = _mm256_set1_epi32(rows[row][at]);
            for half in 0..2 {
                sums[row][half] = _mm256_add_epi32(sums[row][half], _mm256_madd_epi16(pair, line[half]));
            }
        }
    }
    // SAFETY: as above, for each row.
    unsafe { transmute(sums) }
}
