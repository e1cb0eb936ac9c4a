//! A bicubic filter, which reads RGB pixels at any positions. Every version of it gives the same bytes.

#[cfg(target_arch = "x86_64")]
#[allow(unsafe_code)]
mod avx2;
#[cfg(target_arch = "x86_64")]
#[allow(unsafe_code)]
mod avx512;

mod positions;

use positions::COEFFICIENTS;
pub use positions::{PHASES, Positions, SPAN};

/// Fills `out`, whose length is a multiple of 16, with little-endian RGB0.
#[inline(always)]
pub fn resample(pixels: &[u8], stride: usize, positions: &Positions, out: &mut [u32]) {
    #[cfg(target_arch = "x86_64")]
    if avx512::resample(pixels, stride, positions, out) || avx2::resample(pixels, stride, positions, out) {
        return;
    }
    portable(pixels, stride, positions, out);
}

/// The portable filter: down all columns of a block as one vector, then across as another.
#[inline(always)]
fn portable(pixels: &[u8], stride: usize, positions: &Positions, out: &mut [u32]) {
    let starts = positions.starts(stride);
    let coefficients = |phase: u32| COEFFICIENTS[(phase % PHASES) as usize];
    let mut columns = [[0_i16; 16]; SPAN];
    for (i, sums) in columns.iter_mut().enumerate().take(out.len()) {
        let block = &pixels[starts[i] as usize..][..3 * stride + 16];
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

#[cfg(all(test, target_arch = "x86_64"))]
mod tests {
    use super::*;

    #[test]
    fn the_vector_filters_match_the_portable_one() {
        let mut random = fastrand::Rng::with_seed(1);
        let pixels: Vec<u8> = (0..1800 * 110).map(|_| [0, 255, random.u8(..)][random.usize(..3)]).collect();
        // The phases that each pixel lies beyond the last. The longest steps are too far apart for AVX-512.
        for (across, down, are_close) in [(64, 0, true), (55, 3, true), (75, -14, true), (700, 9, false)] {
            let positions = Positions {
                across: std::array::from_fn(|i| (i as u32 * across + random.u32(..9)) % (590 * PHASES)),
                down: std::array::from_fn(|i| (6400 * i32::from(down < 0) + i as i32 * down) as u32),
            };
            let [mut expected, mut narrow, mut wide] = [[0; SPAN]; 3];
            portable(&pixels, 1800, &positions, &mut expected);
            assert_eq!(avx2::resample(&pixels, 1800, &positions, &mut narrow), is_x86_feature_detected!("avx2"));
            assert!(!is_x86_feature_detected!("avx2") || narrow == expected);
            let ran = avx512::resample(&pixels, 1800, &positions, &mut wide);
            assert_eq!(ran, are_close && crate::math::has_avx512());
            assert!(!ran || wide == expected);
        }
    }
}
