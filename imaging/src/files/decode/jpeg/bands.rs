//! Decodes a baseline JPEG on several threads, by cutting it into bands that are files of their own.
//!
//! Rows here are rows of coded units. A band's edge is wrong, since colour is interpolated between rows, so the rows
//! around each cut are decoded again together and patch the seam.

use std::ops::Range;

use super::extract::BandExtractor;
use super::layout::Layout;
use super::segments::Segments;
use crate::math::par_map;
use crate::pixels::Buffer;

/// Below this height in pixels, splitting costs more than it saves.
const SMALLEST: usize = 256;
/// The share of the rows that is left to whichever threads finish their own band first.
const SPARE: f64 = 0.16;
const FEWEST_ROWS: usize = 3;
const PAGE: usize = 4096;

/// The same RGB samples as `decode` gives for the whole stream, which is left as it was.
///
/// `None` for a file that is small, unusual or damaged: decoding it whole gives the verdict.
pub fn samples(
    stream: &mut [u8],
    segments: &Segments,
    threads: usize,
    decode: impl Fn(&[u8], &mut [u8]) -> Option<()> + Sync,
) -> Option<Buffer> {
    if threads < 2 || segments.frame.height as usize <= SMALLEST {
        return None;
    }
    let layout = Layout::read(stream, segments)?;
    let bands = bands(&layout, threads);
    // The top band is the file itself, told to stop early.
    layout.set_height(stream, layout.top_of(bands.first()?.end));
    let samples = decode_bands(stream, &layout, bands, threads, decode);
    layout.set_height(stream, layout.height);
    samples
}

/// One band for each thread, and two small ones after the first, where no more of the scan need be read to find them.
fn bands(layout: &Layout, threads: usize) -> Vec<Range<usize>> {
    let (rows, period) = (layout.rows(), layout.rows_between_entries());
    let threads = threads.min(rows / FEWEST_ROWS);
    let own = (1.0 - SPARE) / threads as f64;
    let spare = [own, own + SPARE / 2.0];
    let shares = spare.into_iter().chain((1..threads).map(|thread| own * thread as f64 + SPARE));
    let (mut bands, mut top) = (Vec::new(), 0);
    for cut in shares.map(|share| (share * rows as f64) as usize / period * period) {
        if cut >= top + FEWEST_ROWS && cut + FEWEST_ROWS <= rows {
            bands.push(std::mem::replace(&mut top, cut)..cut);
        }
    }
    bands.push(top..rows);
    bands
}

fn decode_bands(
    stream: &[u8],
    layout: &Layout,
    bands: Vec<Range<usize>>,
    threads: usize,
    decode: impl Fn(&[u8], &mut [u8]) -> Option<()> + Sync,
) -> Option<Buffer> {
    let extractor = BandExtractor::new(stream, layout)?;
    let (stride, lead) = (layout.width * 3, extractor.lead());
    let offset = |row: usize| layout.top_of(row) * stride;
    let half_row = layout.unit[1] / 2 * stride;

    let decode_seam = |cut: usize| {
        let period = layout.rows_between_entries();
        let rows = (cut - 1) / period * period..cut + lead + 1;
        let skipped = offset(lead + cut - 1 - rows.start) + half_row;
        let mut patch = vec![0; offset(lead) + offset(rows.end) - offset(rows.start)];
        decode(&extractor.file_of(rows)?, &mut patch)?;
        patch.truncate(patch.len() - half_row);
        Some((offset(cut) - half_row, patch.split_off(skipped)))
    };

    let mut samples = Buffer::zeroed(layout.height * stride);
    let mut rest = &mut samples[..];
    let mut tasks = Vec::new();
    for rows in bands {
        tasks.push((rest.split_off_mut(..offset(rows.end) - offset(rows.start))?, rows));
    }
    tasks[1..].sort_by_key(|(_, rows)| std::cmp::Reverse(rows.len()));
    let seams = par_map(threads, tasks.into_iter(), |(out, rows)| {
        if rows.start == 0 {
            // The system hands over these pages while another thread looks for the band's end.
            out.iter_mut().step_by(PAGE).for_each(|byte| *byte = 1);
            return decode(extractor.down_to(rows.end)?, out).map(|()| (0, Vec::new()));
        }
        decode(&extractor.file_of(rows.start + lead..rows.end)?, out)?;
        decode_seam(rows.start)
    });
    for (at, patch) in seams.collect::<Option<Vec<_>>>()? {
        samples[at..][..patch.len()].copy_from_slice(&patch);
    }
    Some(samples)
}

#[cfg(test)]
mod tests {
    use libjpeg_turbo_rs::{Encoder, PixelFormat, Subsampling};

    use super::super::{decode, samples_in_bands};
    use super::*;
    use crate::files::decode::{DecodeOptions, decode_with};
    use crate::pixels::Image;

    fn jpeg(height: usize, subsampling: Subsampling, restart_interval: u16, quality: u8) -> Vec<u8> {
        let mut random = fastrand::Rng::with_seed(1);
        let image = Image::from_fn(75, height, |x, y| match (x / 25 + y / 90) % 3 {
            0 => [random.u8(..), random.u8(..), random.u8(..)],
            1 => [(y * 5) as u8, (x * 3) as u8, 200],
            _ => [if y / 8 % 2 == 0 { 0 } else { 255 }; 3],
        });
        Encoder::new(image.pixels(), 75, height, PixelFormat::Rgb)
            .subsampling(subsampling)
            .quality(quality)
            .optimize_huffman(quality < 90)
            .restart_blocks(restart_interval)
            .encode()
            .unwrap()
    }

    #[test]
    fn bands_give_the_pixels_of_the_whole() {
        for subsampling in [Subsampling::S420, Subsampling::S422, Subsampling::S444] {
            for height in [257, 272, 273, 512, 777] {
                for (restart_interval, quality, threads) in
                    [(0, 100, 2), (0, 40, 3), (0, 95, 64), (1, 80, 2), (7, 95, 3)]
                {
                    let file = jpeg(height, subsampling, restart_interval, quality);
                    let banded = samples_in_bands(&mut Segments::read(&file).unwrap(), false, threads);
                    let whole = decode(&file, 1).unwrap().image.into_pixels();
                    let case = (subsampling, height, restart_interval, quality);
                    assert!(banded.is_some(), "{case:?} was not split");
                    assert!(banded.map(Buffer::into_vec) == Some(whole), "{case:?} differs");
                }
            }
        }
    }

    #[test]
    fn a_damaged_file_fares_the_same_on_any_number_of_threads() {
        let mut random = fastrand::Rng::with_seed(2);
        for round in 0..300 {
            let mut file = jpeg(530, Subsampling::S420, round % 2 * 4, 70);
            let at = random.usize(2..file.len());
            if round % 5 == 0 {
                file.truncate(at)
            } else {
                file[at] = random.u8(..)
            }
            let [alone, shared] = [1, 2].map(|threads| {
                let options = DecodeOptions { threads, any_size: true };
                decode_with(&file, &options).map(|photo| photo.image).map_err(|e| e.to_string())
            });
            assert_eq!(shared, alone, "round {round}");
        }
    }
}
