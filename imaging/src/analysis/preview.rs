//! The small copies of a photo on which every decision is taken.

use crate::math::{each, par_for_each, vectorised};
use crate::pixels::level::{Rgb, luma, to_level};
use crate::pixels::{Image, Plane, grid_within};

/// About this many pixels on the long edge place a line to a tenth of a degree.
const PREVIEW_EDGE: usize = 1000;
/// Cells on the long edge of the grid that light and colour are judged on.
pub const GRID_EDGE: usize = 318;
/// Statistics are taken from one pixel in this many. Fewer is quicker, and misses small highlights.
const SAMPLE_STRIDE: usize = 7;
const ROWS_PER_TASK: usize = 32;

/// The photo, averaged over whole blocks of pixels.
#[derive(Clone)]
pub struct Preview {
    pub width: usize,
    pub height: usize,
    pub pixels: Vec<[u8; 3]>,
    /// The size of a block.
    pub block: [usize; 2],
}

/// The levels of the finished frame, before any correction.
pub type Grid = Plane<Rgb>;

impl Preview {
    pub fn of(image: &Image, threads: usize) -> Self {
        let factor = (image.width().max(image.height()) + PREVIEW_EDGE / 2) / PREVIEW_EDGE;
        let block = [image.width(), image.height()].map(|side| factor.min(side).max(1));
        let (width, height) = (image.width() / block[0], image.height() / block[1]);
        let mut pixels = vec![[0; 3]; width * height];
        let sources = image.pixels().chunks(image.width() * 3 * block[1] * ROWS_PER_TASK);
        par_for_each(threads, pixels.chunks_mut(width * ROWS_PER_TASK).zip(sources), |(rows, source)| {
            vectorised(
                #[inline(always)]
                || shrink(source, image.width(), block, rows),
            );
        });
        Self { width, height, pixels, block }
    }

    /// That of a part of the photo, whose corner is a block's.
    pub fn cropped(&self, corner: [usize; 2], size: [usize; 2]) -> Self {
        let [[left, top], [width, height]] = [corner, size].map(|pixels| [0, 1].map(|i| pixels[i] / self.block[i]));
        let rows = self.pixels.chunks_exact(self.width).skip(top).take(height);
        Self { width, height, pixels: rows.flat_map(|row| &row[left..][..width]).copied().collect(), block: self.block }
    }

    /// From 0 to 255.
    pub fn grey(&self) -> Plane {
        let values = self.pixels.iter().map(|pixel| luma(pixel.map(f32::from))).collect();
        Plane { width: self.width, height: self.height, values }
    }

    /// Enough of the pixels to take statistics from.
    pub fn sample(&self) -> Vec<[u8; 3]> {
        self.pixels.iter().step_by(SAMPLE_STRIDE).copied().collect()
    }

    /// The grid of a frame of this `size`, whose points lie in the photo where `source` says.
    pub fn grid(&self, size: [usize; 2], source: impl Fn(f64, f64) -> [f64; 2] + Sync, threads: usize) -> Grid {
        // The grid is the same for any size of photo, because texture is measured in its cells.
        let [width, height] = grid_within(size, GRID_EDGE);
        let step = [size[0] as f64 / width as f64, size[1] as f64 / height as f64];
        let shrink = self.block.map(|side| 1.0 / side as f64);
        let quarter = [0, 1].map(|i| (step[i] * shrink[i] / 4.0) as f32);
        let last = [self.width, self.height].map(|side| side as u32 - 1);
        // A cell is the mean of four pixels around its centre.
        let cell = |x: u32, y: u32| {
            let centre = source((f64::from(x) + 0.5) * step[0], (f64::from(y) + 0.5) * step[1]);
            let around = |i: usize, side: f32| {
                let at = (centre[i] * shrink[i]) as f32 + side * quarter[i];
                (at as u32).min(last[i]) as usize
            };
            let (left, right) = (around(0, -1.0), around(0, 1.0));
            let (top, bottom) = (around(1, -1.0) * self.width, around(1, 1.0) * self.width);
            let mut sums = [0_u16; 3];
            for at in [top + left, top + right, bottom + left, bottom + right] {
                for (sum, value) in sums.iter_mut().zip(self.pixels[at]) {
                    *sum += u16::from(value);
                }
            }
            // Pure black has no logarithm.
            each(|c| to_level(f32::from(sums[c].max(2)) * (0.25 / 255.0)))
        };
        let mut cells = vec![[0.0; 3]; width * height];
        par_for_each(threads, cells.chunks_mut(width).enumerate(), |(y, row)| {
            for (x, levels) in (0..).zip(row) {
                *levels = cell(x, y as u32);
            }
        });
        Plane { width, height, values: cells }
    }
}

#[inline(always)]
fn shrink(source: &[u8], source_width: usize, block: [usize; 2], rows: &mut [[u8; 3]]) {
    let stride = source_width * 3;
    if block == [1, 1] {
        return rows.as_flattened_mut().copy_from_slice(source);
    }
    // Sums of up to 16x16 pixels fit 16 bits. Only a long strip has larger blocks.
    let [across, down] = block.map(|side| side.min(16));
    // The reciprocal of the count, in fixed point.
    let scale = (1 << 23) / (across * down) as u32;
    let [mut columns, mut runs] = [(); 2].map(|()| vec![0_u16; stride]);
    let mut blocks = vec![[0_u16; 3]; source_width / block[0]];
    for (row, band) in rows.chunks_exact_mut(blocks.len()).zip(source.chunks_exact(stride * block[1])) {
        columns.fill(0);
        for line in band.chunks_exact(stride).take(down) {
            columns.iter_mut().zip(line).for_each(|(sum, &value)| *sum = sum.wrapping_add(value.into()));
        }
        // Summing a run from every column, and not only from a block's first, is more work but vectorises.
        runs.copy_from_slice(&columns);
        for next in 1..across {
            runs.iter_mut().zip(&columns[3 * next..]).for_each(|(sum, &column)| *sum = sum.wrapping_add(column));
        }
        blocks.iter_mut().zip(runs.as_chunks().0.chunks_exact(block[0])).for_each(|(sums, runs)| *sums = runs[0]);
        for (value, &sum) in row.as_flattened_mut().iter_mut().zip(blocks.as_flattened()) {
            *value = (u32::from(sum).wrapping_mul(scale).wrapping_add(1 << 22) >> 23) as u8;
        }
    }
}
