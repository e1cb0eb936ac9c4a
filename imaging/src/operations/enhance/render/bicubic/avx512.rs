//! The filter for 16 neighbouring pixels at once, which pick their bytes out of the same few rows. It takes a third of
//! the time of the AVX2 filter, which loads a block for each pixel.

use std::arch::x86_64::*;

use super::positions::{COEFFICIENTS, PHASES, Positions};
use crate::math::has_avx512;

const GROUP: usize = 16;
/// The bytes of each row that a group picks from.
const WINDOW: usize = 128;

/// Returns false if the processor lacks the instructions, or a group lies too far apart or too near the source's end.
pub fn resample(pixels: &[u8], stride: usize, positions: &Positions, out: &mut [u32]) -> bool {
    // SAFETY: the processor has the extensions.
    has_avx512() && unsafe { by_groups(pixels, stride, positions, out) }.is_some()
}

#[target_feature(enable = "avx512vbmi,avx512vnni")]
fn by_groups(pixels: &[u8], stride: usize, positions: &Positions, out: &mut [u32]) -> Option<()> {
    let tables: [_; 4] = std::array::from_fn(|i| load(&COEFFICIENTS.as_chunks::<GROUP>().0[i]));
    // Each lane's four coefficients, by the low six bits of its position.
    let coefficients = |at: __m512i| {
        let [low, high] = [0, 2].map(|i| _mm512_permutex2var_epi32(tables[i], at, tables[i + 1]));
        _mm512_mask_blend_epi32(_mm512_test_epi32_mask(at, _mm512_set1_epi32(2 * GROUP as i32)), low, high)
    };
    let groups = positions.across.as_chunks::<GROUP>().0.iter().zip(positions.down.as_chunks::<GROUP>().0);
    for (out, (across, down)) in out.as_chunks_mut::<GROUP>().0.iter_mut().zip(groups) {
        // A group runs one way, so its ends bound it.
        let ends =
            |at: &[u32; GROUP]| [at[0].min(at[GROUP - 1]), at[0].max(at[GROUP - 1])].map(|at| (at / PHASES) as i32);
        let ([left, _], [top, lowest]) = (ends(across), ends(down));
        let (across, down) = (load(across), load(down));
        let beyond =
            |at, first| _mm512_sub_epi32(_mm512_srli_epi32::<{ PHASES.ilog2() }>(at), _mm512_set1_epi32(first));
        let (columns, rows) = (beyond(across, left), beyond(down, top));
        let exceeds = |offsets, most| _mm512_cmpgt_epu32_mask(offsets, _mm512_set1_epi32(most)) != 0;
        if exceeds(columns, WINDOW as i32 / 3 - 4) | exceeds(rows, lowest - top) {
            return None;
        }
        let is_wide = exceeds(columns, WINDOW as i32 / 2 / 3 - 4);
        // The places in the window of each lane's four reds.
        let reds = _mm512_add_epi8(
            _mm512_mullo_epi32(columns, _mm512_set1_epi32(0x0303_0303)),
            _mm512_set1_epi32(0x0906_0300),
        );
        let (across, down) = (coefficients(across), coefficients(down));
        // Shifted this far left, the coefficient for the row at hand is a lane's top byte. A row outside its block is
        // shifted out altogether.
        let mut shift = _mm512_slli_epi32::<3>(_mm512_add_epi32(rows, _mm512_set1_epi32(3)));
        let mut totals = [_mm512_set1_epi32(2048); 3];
        for row in top as usize..lowest as usize + 4 {
            let window = pixels.get(row * stride + left as usize * 3..)?.first_chunk::<WINDOW>()?.as_chunks::<64>().0;
            let (first, second) = (load(&window[0]), if is_wide { load(&window[1]) } else { _mm512_setzero_si512() });
            // As the low word of a lane whose high word is 0.
            let weight = _mm512_srli_epi32::<16>(_mm512_srai_epi16::<8>(_mm512_sllv_epi32(down, shift)));
            for (channel, total) in (0..).zip(&mut totals) {
                let taps = _mm512_permutex2var_epi8(first, _mm512_add_epi8(reds, _mm512_set1_epi8(channel)), second);
                *total = _mm512_dpwssd_epi32(*total, _mm512_dpbusd_epi32(_mm512_setzero_si512(), taps, across), weight);
            }
            shift = _mm512_sub_epi32(shift, _mm512_set1_epi32(8));
        }
        let byte = |total| {
            _mm512_min_epi32(
                _mm512_max_epi32(_mm512_srai_epi32::<12>(total), _mm512_setzero_si512()),
                _mm512_set1_epi32(255),
            )
        };
        let [red, green, blue] =
            [byte(totals[0]), _mm512_slli_epi32::<8>(byte(totals[1])), _mm512_slli_epi32::<16>(byte(totals[2]))];
        // SAFETY: `out` is 64 bytes long.
        unsafe { _mm512_storeu_si512(out.as_mut_ptr().cast(), _mm512_or_si512(_mm512_or_si512(red, green), blue)) };
    }
    Some(())
}

#[inline]
#[target_feature(enable = "avx512f")]
fn load<T>(bytes: &T) -> __m512i {
    const { assert!(size_of::<T>() == 64) };
    // SAFETY: it is 64 bytes long, and all that is passed is integers.
    unsafe { _mm512_loadu_si512(std::ptr::from_ref(bytes).cast()) }
}
