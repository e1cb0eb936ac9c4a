//! The one full-size pass: warp, blur and develop tile by tile, over the source's own buffer.

mod bicubic;
mod develop;
mod enlarge;
mod image16;
mod noise;
mod warp;

use std::collections::VecDeque;
use std::ops::Range;

use super::light::gain_maps::GainMaps;
use crate::analysis::geometry::{Frame, MARGIN};
use crate::math::{par_for_each, vectorised};
use crate::pixels::{Buffer, Image};
pub use bicubic::SPAN;
pub use develop::Treatment;
use develop::{Row, Scratch};
pub use enlarge::Enlarged;
pub use image16::Image16;
pub use noise::Detail;
pub use warp::Reader;

/// In pixels. Each tile is read this far beyond its edges.
const BLUR_RADIUS: usize = 2;
const TILE_WIDTH: usize = SPAN - 16;
const BAND_ROWS: usize = 64;

/// The bands rendered before finished ones are moved into place. Threads wait for each other after each round.
fn bands_per_round(threads: usize) -> usize {
    const PER_THREAD: usize = 5;
    if threads == 1 { 1 } else { threads.saturating_mul(PER_THREAD) }
}

fn band_rows(frame: &Frame) -> usize {
    BAND_ROWS * (TILE_WIDTH / frame.width).max(1)
}

/// Buffers for the first round. They are filled, so that the system hands over their pages while a core is idle.
pub fn bands(frame: &Frame, threads: usize) -> Vec<Vec<u8>> {
    let count = bands_per_round(threads).min(frame.height / band_rows(frame));
    (0..count).map(|_| vec![1; band_rows(frame) * frame.width * 3]).collect()
}

/// Finished bands wait until the source rows that they replace are no longer needed, so a photo
/// takes little more memory than its own pixels.
pub fn render(
    mut image: Image,
    frame: &Frame,
    treatment: &Treatment,
    mut spare: Vec<Vec<u8>>,
    threads: usize,
) -> Image {
    let stride = frame.width * 3;
    let band_rows = band_rows(frame);
    let mut tops = (0..frame.height).step_by(band_rows).peekable();
    let mut waiting = VecDeque::<Vec<u8>>::new();
    let mut written = 0;
    while tops.peek().is_some() {
        let mut round: Vec<_> = (tops.by_ref().take(bands_per_round(threads)))
            .map(|top| (top..frame.height.min(top + band_rows), spare.pop().unwrap_or_default()))
            .collect();
        par_for_each(threads, round.iter_mut(), |(rows, band)| {
            band.resize(rows.len() * stride, 0);
            render_band(Source::Photo(&image), frame, treatment, rows.clone(), band);
        });
        waiting.extend(round.into_iter().map(|(_, band)| band));

        let needed = tops.peek().map_or(image.height(), |&top| first_source_row(frame, top));
        let end = needed.min(image.height()) * image.width() * 3;
        let mut free = &mut image.pixels_mut()[written.min(end)..end];
        let mut moves = Vec::new();
        while let Some(band) = waiting.pop_front_if(|band| band.len() <= free.len()) {
            let place;
            (place, free) = free.split_at_mut(band.len());
            written += band.len();
            moves.push((place, band));
        }
        par_for_each(threads, moves.iter_mut(), |(place, band)| place.copy_from_slice(band));
        spare.extend(moves.into_iter().map(|(_, band)| band));
    }
    image.truncated(frame.width, frame.height)
}

/// For a picture that has the finished frame already.
pub fn render_merged(merged: &Image16, frame: &Frame, treatment: &Treatment, threads: usize) -> Image {
    let stride = frame.width * 3;
    let mut pixels = Buffer::zeroed(stride * frame.height);
    par_for_each(threads, pixels.chunks_mut(stride * BAND_ROWS).enumerate(), |(i, band)| {
        let rows = i * BAND_ROWS..i * BAND_ROWS + band.len() / stride;
        render_band(Source::Merged(merged), frame, treatment, rows, band);
    });
    Image::in_buffer(frame.width, frame.height, pixels)
}

/// The first source row that the finished rows from `top` on can read.
fn first_source_row(frame: &Frame, top: usize) -> usize {
    /// A lens bends the row, so its highest point is looked for in this many steps along it.
    const STEPS: u8 = 64;
    /// Pixels that a tile may read beyond the frame's left edge, and beyond both edges together.
    const OVERHANG: [f64; 2] = [8.0, 40.0];
    let x = |step| (frame.width as f64 + OVERHANG[1]) * f64::from(step) / f64::from(STEPS) - OVERHANG[0];
    let along = (0..=STEPS).map(|step: u8| frame.source(x(step), top as f64 - BLUR_RADIUS as f64)[1]);
    (along.fold(f64::MAX, f64::min) - MARGIN - 1.0) as usize
}

#[derive(Clone, Copy)]
enum Source<'a> {
    Photo(&'a Image),
    Merged(&'a Image16),
}

fn render_band(source: Source, frame: &Frame, treatment: &Treatment, rows: Range<usize>, out: &mut [u8]) {
    vectorised(
        #[inline(always)]
        || render_tiles(source, frame, treatment, rows, out),
    );
}

#[inline(always)]
fn render_tiles(source: Source, frame: &Frame, treatment: &Treatment, rows: Range<usize>, out: &mut [u8]) {
    let mut reader = Reader::new(frame, None);
    let extra_bits = if matches!(source, Source::Merged(_)) { Image16::EXTRA_BITS } else { 0 };
    let GainMaps { slope, offset, red, blue, .. } = &treatment.gain_maps;
    let mut packed = [0_u32; SPAN];
    // The last five rows read, by channel.
    let mut recent = [[[0_u16; SPAN]; 3]; 2 * BLUR_RADIUS + 1];
    let mut work = Scratch::EMPTY;
    let (mut down, mut soft) = ([0; _], [[0_u16; SPAN]; 3]);
    for left in (0..frame.width).step_by(TILE_WIDTH) {
        let width = TILE_WIDTH.min(frame.width - left);
        let padded = width.next_multiple_of(16).min(TILE_WIDTH);
        let mut fields = Enlarged::new([slope, offset, red, blue], frame, left, padded);
        for i in 0..rows.len() + 2 * BLUR_RADIUS {
            let [x, y] = [left, rows.start + i].map(|at| at as isize - BLUR_RADIUS as isize);
            match source {
                Source::Photo(image) => {
                    reader.read(image, x, y, &mut packed[..padded + 16]);
                    unpack(&packed[..padded + 16], &mut recent[i % 5]);
                }
                Source::Merged(merged) => merged.read(frame.wraps, x, y, padded + 16, &mut recent[i % 5]),
            }
            let Some(row) = i.checked_sub(2 * BLUR_RADIUS) else { continue };

            let [a, b, c, d, e] = [0, 1, 2, 3, 4].map(|age| &recent[(row + age) % 5]);
            for (k, soft) in soft.iter_mut().enumerate() {
                blur([&a[k], &b[k], &c[k], &d[k], &e[k]], padded, extra_bits, &mut down, soft);
            }
            let [slope, offset, red, blue] = fields.row(rows.start + row);
            let inputs = Row {
                sharp: [&c[0][BLUR_RADIUS..], &c[1][BLUR_RADIUS..], &c[2][BLUR_RADIUS..]],
                white: f32::from(255_u16 << extra_bits),
                soft: [&soft[0], &soft[1], &soft[2]],
                slope,
                offset,
                red,
                blue,
            };
            // It follows a blurred row, so it serves the next row too. Every band begins on an even one.
            if row % 2 == 0 {
                treatment.expect_noise(&inputs, &mut work, padded);
            }
            treatment.develop(&inputs, &mut work, &mut packed[..padded]);
            pack(&packed, &mut out[(row * frame.width + left) * 3..][..width * 3]);
        }
    }
}

#[inline(always)]
fn unpack(packed: &[u32], [red, green, blue]: &mut [[u16; SPAN]; 3]) {
    for (((pixel, red), green), blue) in packed.iter().zip(red).zip(green).zip(blue) {
        (*red, *green, *blue) = ((pixel & 255) as u16, (pixel >> 8 & 255) as u16, (pixel >> 16) as u16);
    }
}

#[inline(always)]
fn pack(packed: &[u32], out: &mut [u8]) {
    for (out, pixel) in out.as_chunks_mut::<3>().0.iter_mut().zip(packed) {
        let [r, g, b, _] = pixel.to_le_bytes();
        *out = [r, g, b];
    }
}

/// A 5x5 binomial blur of the middle row, from 0 to 255 * 256. The rows have up to 4 bits beyond 8.
#[inline(always)]
fn blur(
    [a, b, c, d, e]: [&[u16; SPAN]; 5],
    width: usize,
    extra_bits: u16,
    down: &mut [u16; SPAN + 2 * BLUR_RADIUS],
    out: &mut [u16; SPAN],
) {
    let binomial = |a: u16, b: u16, c: u16, d: u16, e: u16| {
        let inner = b.wrapping_add(c).wrapping_add(d) << 2;
        a.wrapping_add(e).wrapping_add(c << 1).wrapping_add(inner)
    };
    let width = (width + 2 * BLUR_RADIUS).next_multiple_of(64).min(SPAN);
    for x in 0..width {
        down[x] = binomial(a[x], b[x], c[x], d[x], e[x]).wrapping_add((1 << extra_bits) >> 1) >> extra_bits;
    }
    for x in 0..width {
        out[x] = binomial(down[x], down[x + 1], down[x + 2], down[x + 3], down[x + 4]);
    }
}
