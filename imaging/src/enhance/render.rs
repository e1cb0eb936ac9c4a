//! The one full-size pass: warp, blur and develop tile by tile, over the source's own buffer.

use std::collections::VecDeque;
use std::ops::Range;

use super::develop::{Recipe, Row, Work};
use super::frame::{Frame, MARGIN};
use super::warp::{Reader, SPAN};
use crate::Image;
use crate::cpu::{share, vectorised};
use crate::plane::Plane;

/// The blur reaches this far beyond a tile.
const APRON: usize = 2;
const TILE_WIDTH: usize = SPAN - 8;
const BAND_ROWS: usize = 64;
/// Bands each thread renders before finished ones are moved into place.
const BANDS_PER_ROUND: usize = 5;

fn band_rows(frame: &Frame) -> usize {
    BAND_ROWS * (TILE_WIDTH / frame.width).max(1)
}

/// Buffers for the first round. They are filled, so that the system hands over their pages while a core is idle.
pub fn bands(frame: &Frame, threads: usize) -> Vec<Vec<u8>> {
    let count = threads.saturating_mul(BANDS_PER_ROUND).min(frame.height / band_rows(frame));
    (0..count).map(|_| vec![1; band_rows(frame) * frame.width * 3]).collect()
}

/// Finished bands wait until the source rows that they replace are no longer needed, so a photo
/// takes little more memory than its own pixels.
pub fn render(mut image: Image, frame: &Frame, recipe: &Recipe, mut spare: Vec<Vec<u8>>, threads: usize) -> Image {
    let stride = frame.width * 3;
    let band_rows = band_rows(frame);
    let mut tops = (0..frame.height).step_by(band_rows).peekable();
    let mut waiting = VecDeque::<Vec<u8>>::new();
    let mut written = 0;
    while tops.peek().is_some() {
        let mut round: Vec<_> = (tops.by_ref().take(threads.saturating_mul(BANDS_PER_ROUND)))
            .map(|top| (top..frame.height.min(top + band_rows), spare.pop().unwrap_or_default()))
            .collect();
        share(threads, round.iter_mut(), |(rows, band)| {
            band.resize(rows.len() * stride, 0);
            vectorised(
                #[inline(always)]
                || render_band(&image, frame, recipe, rows.clone(), band),
            );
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
        share(threads, moves.iter_mut(), |(place, band)| place.copy_from_slice(band));
        spare.extend(moves.into_iter().map(|(_, band)| band));
    }
    let mut pixels = image.into_pixels();
    pixels.truncate(written);
    Image::new(frame.width, frame.height, pixels)
}

/// The first source row that the finished rows from `top` on can read.
fn first_source_row(frame: &Frame, top: usize) -> usize {
    let y = top as f64 - APRON as f64;
    let [left, right] = [-8.0, frame.width as f64 + 16.0].map(|x| frame.source(x, y)[1]);
    (left.min(right) - MARGIN) as usize
}

#[inline(always)]
fn render_band(source: &Image, frame: &Frame, recipe: &Recipe, rows: Range<usize>, out: &mut [u8]) {
    let mut reader = Reader::new(source, frame);
    let mut packed = [0_u32; SPAN];
    // The last five rows read, by channel.
    let mut recent = [[[0_u16; SPAN]; 3]; 2 * APRON + 1];
    let mut work = Work::EMPTY;
    let mut soft = [[0_u16; SPAN]; 3];
    for left in (0..frame.width).step_by(TILE_WIDTH) {
        let width = TILE_WIDTH.min(frame.width - left);
        let padded = width.next_multiple_of(8).min(TILE_WIDTH);
        let mut slope = Enlarged::new(&recipe.tone.slope, frame, left, padded);
        let mut offset = Enlarged::new(&recipe.tone.offset, frame, left, padded);
        for i in 0..rows.len() + 2 * APRON {
            let (x, y) = (left as isize, (rows.start + i) as isize);
            reader.read(x - APRON as isize, y - APRON as isize, &mut packed[..padded + 8]);
            unpack(&packed[..padded + 8], &mut recent[i % 5]);
            let Some(row) = i.checked_sub(2 * APRON) else { continue };

            let [a, b, c, d, e] = [0, 1, 2, 3, 4].map(|age| &recent[(row + age) % 5]);
            for (k, soft) in soft.iter_mut().enumerate() {
                blur([&a[k], &b[k], &c[k], &d[k], &e[k]], padded, soft);
            }
            let inputs = Row {
                sharp: [&c[0][APRON..], &c[1][APRON..], &c[2][APRON..]],
                soft: [&soft[0], &soft[1], &soft[2]],
                slope: slope.row(rows.start + row),
                offset: offset.row(rows.start + row),
            };
            recipe.develop(&inputs, &mut work, &mut packed[..padded]);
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

/// A 5x5 binomial blur of the middle row, 256 times too large.
#[inline(always)]
fn blur([a, b, c, d, e]: [&[u16; SPAN]; 5], width: usize, out: &mut [u16; SPAN]) {
    let binomial = |a: u16, b: u16, c: u16, d: u16, e: u16| {
        let inner = b.wrapping_add(c).wrapping_add(d) << 2;
        a.wrapping_add(e).wrapping_add(c << 1).wrapping_add(inner)
    };
    let width = (width + 2 * APRON).next_multiple_of(64).min(SPAN);
    let mut down = [0; SPAN + 2 * APRON];
    for x in 0..width {
        down[x] = binomial(a[x], b[x], c[x], d[x], e[x]);
    }
    for x in 0..width {
        out[x] = binomial(down[x], down[x + 1], down[x + 2], down[x + 3], down[x + 4]);
    }
}

/// A plane of the grid, interpolated to the pixels of one tile, from the top down.
struct Enlarged<'a> {
    plane: &'a Plane,
    columns: [(usize, f32); TILE_WIDTH],
    width: usize,
    cells_per_row: f64,
    /// The grid row held in `above`; `below` holds the next.
    held: Option<usize>,
    above: [f32; TILE_WIDTH],
    below: [f32; TILE_WIDTH],
    row: [f32; TILE_WIDTH],
}

impl<'a> Enlarged<'a> {
    #[inline(always)]
    fn new(plane: &'a Plane, frame: &Frame, left: usize, width: usize) -> Self {
        let cells_per_column = plane.width as f64 / frame.width as f64;
        Self {
            plane,
            columns: std::array::from_fn(|x| cell(left + x, cells_per_column, plane.width)),
            width,
            cells_per_row: plane.height as f64 / frame.height as f64,
            held: None,
            above: [0.0; TILE_WIDTH],
            below: [0.0; TILE_WIDTH],
            row: [0.0; TILE_WIDTH],
        }
    }

    #[inline(always)]
    fn row(&mut self, y: usize) -> &[f32] {
        let (index, part) = cell(y, self.cells_per_row, self.plane.height);
        if self.held != Some(index) {
            if self.held.is_none_or(|held| held + 1 != index) {
                self.advance(index);
            }
            self.advance((index + 1).min(self.plane.height - 1));
            self.held = Some(index);
        }
        let row = &mut self.row[..self.width];
        for ((out, above), below) in row.iter_mut().zip(&self.above).zip(&self.below) {
            *out = above + (below - above) * part;
        }
        row
    }

    #[inline(always)]
    fn advance(&mut self, index: usize) {
        self.above = self.below;
        let cells = self.plane.row(index);
        for (out, &(x, part)) in self.below[..self.width].iter_mut().zip(&self.columns) {
            let next = cells[(x + 1).min(cells.len() - 1)];
            *out = cells[x] + (next - cells[x]) * part;
        }
    }
}

/// The cell whose centre a pixel has passed, and how far it is towards the next.
#[inline(always)]
fn cell(pixel: usize, cells_per_pixel: f64, cells: usize) -> (usize, f32) {
    let at = ((pixel as f64 + 0.5) * cells_per_pixel - 0.5).max(0.0) as f32;
    let index = (at as u32 as usize).min(cells - 1);
    (index, at - index as f32)
}
