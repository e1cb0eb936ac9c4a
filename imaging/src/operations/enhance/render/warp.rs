//! Reads rows of the finished frame out of the source, with a bicubic filter if it was warped.

use crate::analysis::geometry::{Frame, Matrix, Warp};
use crate::math::{each, max, min, nearest, prefetch};
use crate::pixels::Image;

/// The most pixels read at once.
pub const SPAN: usize = 256;
/// Tiles are read downwards, which the processor does not foresee, so rows are asked for early.
const ROWS_AHEAD: usize = 2;
/// Positions are resolved to one in this many parts of a pixel.
const PHASES: u32 = 64;

/// Catmull-Rom coefficients in 64ths for each phase.
static COEFFICIENTS: [[i8; 4]; PHASES as usize] = {
    const fn rounded(coefficient: f32) -> i8 {
        (coefficient * 32.0).round() as i8
    }
    let mut coefficients = [[0; 4]; PHASES as usize];
    let mut phase = 0;
    while phase < PHASES as usize {
        let t = phase as f32 / PHASES as f32;
        let (a, d) = (rounded(-t * (1.0 - t) * (1.0 - t)), rounded(-t * t * (1.0 - t)));
        // The inner coefficients take up the rounding, so that flat areas and ramps stay exact.
        let c = phase as i8 + a - 2 * d;
        coefficients[phase] = [a, 64 - c - a - d, c, d];
        phase += 1;
    }
    coefficients
};

/// Where each pixel's 4x4 block starts in the source, and its phase across and down.
struct Positions {
    start: [u32; SPAN],
    across: [u32; SPAN],
    down: [u32; SPAN],
}

pub struct Reader<'a> {
    frame: &'a Frame,
    /// Takes the frame's source positions on to where they lie in one exposure of a bracket.
    shake: Option<Matrix>,
    positions: Positions,
}

impl<'a> Reader<'a> {
    pub fn new(frame: &'a Frame, shake: Option<Matrix>) -> Self {
        let positions = Positions { start: [0; SPAN], across: [0; SPAN], down: [0; SPAN] };
        Self { frame, shake, positions }
    }

    /// Fills `out` with little-endian RGB0 from `(left, y)` on, repeating the source's edges.
    #[inline(always)]
    pub fn read(&mut self, source: &Image, left: isize, y: isize, out: &mut [u32]) {
        let Some(warp) = self.frame.warp.as_ref().or(self.shake.map(|_| &Warp::NONE)) else {
            return copy(source, self.frame.wraps, left, y, out);
        };
        self.locate(source, warp, left, y, out.len());
        let (pixels, stride) = (source.pixels(), source.width() * 3);
        for &start in self.positions.start[..out.len()].iter().step_by(8) {
            prefetch(pixels, start as usize + (3 + ROWS_AHEAD) * stride);
        }
        #[cfg(target_arch = "x86_64")]
        if avx2::resample(pixels, stride, &self.positions, out) {
            return;
        }
        resample(pixels, stride, &self.positions, out);
    }

    #[inline(always)]
    fn locate(&mut self, source: &Image, warp: &Warp, left: isize, y: isize, count: usize) {
        let (matrix, terms) = (warp.to_ideal, warp.lens.terms.map(|term| term as f32));
        let (centre, radius) = (warp.centre.map(|v| v as f32), warp.radius as f32);
        let origin =
            each(|i| (matrix[i][0] * (left as f64 + 0.5) + matrix[i][1] * (y as f64 + 0.5) + matrix[i][2]) as f32);
        let step = each(|i| matrix[i][0] as f32);
        let width = source.width() as u32;
        // A block is read as 16 bytes a row, so it stays off the last row.
        let last = [width - 4, source.height() as u32 - 5].map(|v| (v * PHASES) as f32);
        let count = count.next_multiple_of(8).min(SPAN);
        let [mut xs, mut ys] = [[0.0; SPAN]; 2];
        for i in 0..count {
            let along = i as i32 as f32;
            let scale = 1.0 / (origin[2] + step[2] * along);
            let ideal = [(origin[0] + step[0] * along) * scale, (origin[1] + step[1] * along) * scale];
            let square = ideal[0] * ideal[0] + ideal[1] * ideal[1];
            let reach = radius - square * (radius * terms[0] + square * (radius * terms[1]));
            (xs[i], ys[i]) = (centre[0] + ideal[0] * reach, centre[1] + ideal[1] * reach);
        }
        if let Some(shake) = self.shake {
            let rows = each(|row| each(|column| shake[row][column] as f32));
            for i in 0..count {
                let dot = |row: usize| rows[row][0] * xs[i] + rows[row][1] * ys[i] + rows[row][2];
                let scale = 1.0 / dot(2);
                (xs[i], ys[i]) = (dot(0) * scale, dot(1) * scale);
            }
        }
        for i in 0..count {
            let corner = |at: f32, last: f32| nearest(min(max((at - 1.5) * PHASES as f32, 0.0), last));
            let (x, y) = (corner(xs[i], last[0]), corner(ys[i], last[1]));
            let pixel = (y / PHASES).wrapping_mul(width).wrapping_add(x / PHASES);
            self.positions.start[i] = pixel.wrapping_mul(3);
            self.positions.across[i] = x % PHASES;
            self.positions.down[i] = y % PHASES;
        }
    }
}

#[inline(always)]
fn copy(source: &Image, wraps: bool, left: isize, y: isize, out: &mut [u32]) {
    let (width, y) = (source.width(), y.clamp(0, source.height() as isize - 1) as usize);
    let row = &source.pixels().as_chunks::<3>().0[y * width..][..width];
    let packed = |&[r, g, b]: &[u8; 3]| u32::from_le_bytes([r, g, b, 0]);
    let (before, rest) = out.split_at_mut(left.min(0).unsigned_abs());
    let inside = &row[left.max(0) as usize..];
    let (within, after) = rest.split_at_mut(inside.len().min(rest.len()));
    let ahead = ((y + ROWS_AHEAD) * width + left.max(0) as usize) * 3;
    for at in (ahead..ahead + within.len() * 3).step_by(64) {
        prefetch(source.pixels(), at);
    }
    for (out, pixel) in within.iter_mut().zip(inside) {
        *out = packed(pixel);
    }
    if wraps {
        before.iter_mut().rev().zip(row.iter().rev().cycle()).for_each(|(out, pixel)| *out = packed(pixel));
        after.iter_mut().zip(row.iter().cycle()).for_each(|(out, pixel)| *out = packed(pixel));
    } else {
        before.fill(packed(&row[0]));
        after.fill(packed(&row[width - 1]));
    }
}

/// The portable filter: down all columns of a block as one vector, then across as another.
#[inline(always)]
fn resample(pixels: &[u8], stride: usize, positions: &Positions, out: &mut [u32]) {
    let coefficients = |phase: u32| COEFFICIENTS[(phase % PHASES) as usize];
    let mut columns = [[0_i16; 16]; SPAN];
    for (i, sums) in columns.iter_mut().enumerate().take(out.len()) {
        let block = &pixels[positions.start[i] as usize..][..3 * stride + 16];
        let [a, b, c, d] = [0, 1, 2, 3].map(|row| &block[row * stride..][..16]);
        let w = coefficients(positions.down[i]).map(i16::from);
        *sums = std::array::from_fn(|x| {
            let term = |row: &[u8], coefficient: i16| i16::from(row[x]).wrapping_mul(coefficient);
            let outer = term(a, w[0]).wrapping_add(term(d, w[3]));
            outer.wrapping_add(term(b, w[1])).wrapping_add(term(c, w[2]))
        });
    }
    let mut totals = [[0_i32; 4]; SPAN];
    for (i, total) in totals.iter_mut().enumerate().take(out.len()) {
        let w = coefficients(positions.across[i]).map(i32::from);
        *total = std::array::from_fn(|c| {
            let term = |x: usize| i32::from(columns[i][3 * x + c]).wrapping_mul(w[x]);
            term(0).wrapping_add(term(1)).wrapping_add(term(2)).wrapping_add(term(3))
        });
    }
    for (out, total) in out.iter_mut().zip(&totals) {
        let byte = |c: usize| (total[c].wrapping_add(2048) >> 12).clamp(0, 255) as u32;
        *out = byte(0) | byte(1) << 8 | byte(2) << 16;
    }
}

/// The same filter with byte multiply-adds, which the compiler does not find by itself.
#[cfg(target_arch = "x86_64")]
#[allow(unsafe_code)]
mod avx2 {
    use std::arch::x86_64::*;

    use super::{COEFFICIENTS, PHASES, Positions};

    /// For each phase, the coefficients as pairs of bytes (to go down) and of words (to go across).
    static PAIRS: [[i32; 4]; PHASES as usize] = {
        const fn bytes(a: i8, b: i8) -> i32 {
            i32::from_le_bytes([a as u8, b as u8, a as u8, b as u8])
        }
        const fn words(a: i8, b: i8) -> i32 {
            (a as i32 & 0xffff) | (b as i32) << 16
        }
        let mut pairs = [[0; 4]; PHASES as usize];
        let mut phase = 0;
        while phase < PHASES as usize {
            let [a, b, c, d] = COEFFICIENTS[phase];
            pairs[phase] = [bytes(a, b), bytes(c, d), words(a, b), words(c, d)];
            phase += 1;
        }
        pairs
    };

    /// Returns false, having done nothing, if the processor lacks AVX2.
    pub fn resample(pixels: &[u8], stride: usize, positions: &Positions, out: &mut [u32]) -> bool {
        let available = is_x86_feature_detected!("avx2");
        if available {
            // SAFETY: the processor has AVX2.
            unsafe { by_fours(pixels, stride, positions, out) };
        }
        available
    }

    #[target_feature(enable = "avx2")]
    fn by_fours(pixels: &[u8], stride: usize, positions: &Positions, out: &mut [u32]) {
        let furthest = positions.start.iter().fold(0, |a, &b| b.max(a)) as usize;
        assert!(furthest + 3 * stride + 16 <= pixels.len() && out.len().is_multiple_of(4));

        let two = |a: usize, b: usize| {
            let row = |row: usize| {
                let at = |i: usize| pixels.as_ptr().wrapping_add(positions.start[i] as usize + row);
                // SAFETY: the assertion above covers 16 bytes of four rows from every start.
                unsafe { _mm256_loadu2_m128i(at(b).cast(), at(a).cast()) }
            };
            let pairs = |phases: &[u32]| {
                let at = |i: usize| PAIRS[(phases[i] % PHASES) as usize].as_ptr();
                // SAFETY: each entry of the table is 16 bytes long.
                unsafe { _mm256_loadu2_m128i(at(b).cast(), at(a).cast()) }
            };
            let rows = [row(0), row(stride), row(2 * stride), row(3 * stride)];
            filter(rows, pairs(&positions.down), pairs(&positions.across))
        };
        for (four, i) in out.as_chunks_mut::<4>().0.iter_mut().zip((0..super::SPAN).step_by(4)) {
            let words = _mm256_packs_epi32(two(i, i + 2), two(i + 1, i + 3));
            let bytes = _mm256_packus_epi16(words, words);
            let bytes = _mm256_castsi256_si128(_mm256_permute4x64_epi64::<0b1000>(bytes));
            // SAFETY: `four` is 16 bytes long.
            unsafe { _mm_storeu_si128(four.as_mut_ptr().cast(), bytes) };
        }
    }

    /// One pixel in each half of the registers, as four 32-bit channels.
    #[inline]
    #[target_feature(enable = "avx2")]
    fn filter([a, b, c, d]: [__m256i; 4], down: __m256i, across: __m256i) -> __m256i {
        let upper = _mm256_shuffle_epi32::<0x00>(down);
        let lower = _mm256_shuffle_epi32::<0x55>(down);
        let sum = |ab, cd| _mm256_add_epi16(_mm256_maddubs_epi16(ab, upper), _mm256_maddubs_epi16(cd, lower));
        let first = sum(_mm256_unpacklo_epi8(a, b), _mm256_unpacklo_epi8(c, d));
        let rest = sum(_mm256_unpackhi_epi8(a, b), _mm256_unpackhi_epi8(c, d));
        // Turns the words r g b r g b into r r g g b b 0 0.
        let paired = _mm256_broadcastsi128_si256(_mm_setr_epi8(0, 1, 6, 7, 2, 3, 8, 9, 4, 5, 10, 11, -1, -1, -1, -1));
        let left = _mm256_shuffle_epi8(first, paired);
        let right = _mm256_shuffle_epi8(_mm256_alignr_epi8::<12>(rest, first), paired);
        let total = _mm256_add_epi32(
            _mm256_madd_epi16(left, _mm256_shuffle_epi32::<0xaa>(across)),
            _mm256_madd_epi16(right, _mm256_shuffle_epi32::<0xff>(across)),
        );
        _mm256_srai_epi32::<12>(_mm256_add_epi32(total, _mm256_set1_epi32(2048)))
    }
}

#[cfg(all(test, target_arch = "x86_64"))]
mod tests {
    use super::*;

    #[test]
    fn the_avx2_filter_matches_the_portable_one() {
        let scrambled = |i: usize| (i as u32).wrapping_mul(2_654_435_761) >> 13;
        let extreme = |i| [0, 255, scrambled(i + 1) as u8][scrambled(i) as usize % 3];
        let pixels: Vec<u8> = (0..300 * 40).map(extreme).collect();
        let positions = Positions {
            start: std::array::from_fn(|i| scrambled(i) % 3000 * 3),
            across: std::array::from_fn(|i| i as u32 % PHASES),
            down: std::array::from_fn(|i| scrambled(i + 7) % PHASES),
        };
        let (mut portable, mut fast) = ([0; SPAN], [0; SPAN]);
        resample(&pixels, 300, &positions, &mut portable);
        let ran = avx2::resample(&pixels, 300, &positions, &mut fast);
        assert_eq!(ran, is_x86_feature_detected!("avx2"));
        assert!(!ran || fast == portable);
    }
}
