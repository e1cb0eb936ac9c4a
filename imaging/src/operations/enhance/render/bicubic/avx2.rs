//! The filter with byte multiply-adds, which the compiler does not find by itself.

use std::arch::x86_64::*;

use super::positions::{COEFFICIENTS, PHASES, Positions, SPAN};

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
    let starts = positions.starts(stride);
    let furthest = starts.iter().fold(0, |a, &b| b.max(a)) as usize;
    assert!(furthest + 3 * stride + 16 <= pixels.len() && out.len().is_multiple_of(4));

    let two = |a: usize, b: usize| {
        let row = |row: usize| {
            let at = |i: usize| pixels.as_ptr().wrapping_add(starts[i] as usize + row);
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
    for (four, i) in out.as_chunks_mut::<4>().0.iter_mut().zip((0..SPAN).step_by(4)) {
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
