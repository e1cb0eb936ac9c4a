//! The small copies of a photo on which every decision is taken.

use super::cpu::{share, vectorised};
use super::develop::to_level;
use super::frame::Frame;
use super::plane::Plane;
use crate::Image;

/// About this many pixels on the long edge place a line to a tenth of a degree.
const PREVIEW_EDGE: usize = 1000;
/// Cells on the long edge of the grid that light and colour are judged on.
const GRID_EDGE: usize = 320;
const ROWS_PER_TASK: usize = 32;

/// The photo, averaged over whole blocks of pixels.
pub struct Preview {
    pub width: usize,
    pub height: usize,
    pub pixels: Vec<[u8; 3]>,
    /// The size of a block.
    block: [usize; 2],
}

/// The red, green and blue levels of the finished frame, before any correction.
pub type Grid = [Plane; 3];

impl Preview {
    pub fn of(image: &Image, threads: usize) -> Self {
        let factor = (image.width().max(image.height()) + PREVIEW_EDGE / 2) / PREVIEW_EDGE;
        let block = [image.width(), image.height()].map(|side| factor.min(side).max(1));
        let (width, height) = (image.width() / block[0], image.height() / block[1]);
        let mut pixels = vec![[0; 3]; width * height];
        let sources = image.pixels().chunks(image.width() * 3 * block[1] * ROWS_PER_TASK);
        share(threads, pixels.chunks_mut(width * ROWS_PER_TASK).zip(sources), |(rows, source)| {
            vectorised(
                #[inline(always)]
                || shrink(source, image.width(), block, rows),
            );
        });
        Self { width, height, pixels, block }
    }

    /// The level at which each channel tops out, stray pixels aside.
    pub fn white(&self) -> [f32; 3] {
        let mut counts = [[0_usize; 256]; 3];
        for pixel in self.pixels.iter().step_by(3) {
            for (counts, &value) in counts.iter_mut().zip(pixel) {
                counts[usize::from(value)] += 1;
            }
        }
        counts.map(|counts| {
            let mut brighter = 0;
            let top = counts.iter().rposition(|count| {
                brighter += count;
                brighter > self.pixels.len() / 6000
            });
            to_level(top.unwrap_or_default().max(1) as f32 / 255.0)
        })
    }

    pub fn grid(&self, frame: &Frame) -> Grid {
        let cell = frame.width.max(frame.height).div_ceil(GRID_EDGE);
        let (width, height) = (frame.width.div_ceil(cell), frame.height.div_ceil(cell));
        let step = [frame.width as f64 / width as f64, frame.height as f64 / height as f64];
        let shrink = self.block.map(|side| 1.0 / side as f64);
        let mut channels = [(); 3].map(|()| Vec::with_capacity(width * height));
        for y in 0..height {
            for x in 0..width {
                let at = |offset: f64| {
                    frame.source((x as f64 + offset) * step[0], (y as f64 + offset) * step[1])
                };
                let (from, to) = (at(0.25), at(0.75));
                let columns = [from[0], to[0]].map(|x| ((x * shrink[0]) as u32) as usize);
                let rows = [from[1], to[1]].map(|y| ((y * shrink[1]) as u32) as usize);
                let mut sum = [0; 3];
                for row in rows.map(|y| y.min(self.height - 1) * self.width) {
                    for column in columns {
                        let pixel = self.pixels[row + column.min(self.width - 1)];
                        sum = [0, 1, 2].map(|c| sum[c] + u16::from(pixel[c]));
                    }
                }
                for (channel, sum) in channels.iter_mut().zip(sum) {
                    // Pure black has no logarithm.
                    channel.push(to_level(f32::from(sum.max(2)) * (0.25 / 255.0)));
                }
            }
        }
        channels.map(|values| Plane { width, height, values })
    }
}

#[inline(always)]
fn shrink(source: &[u8], source_width: usize, block: [usize; 2], rows: &mut [[u8; 3]]) {
    let stride = source_width * 3;
    if block == [1, 1] {
        return rows.as_flattened_mut().copy_from_slice(source);
    }
    let scale = (1 << 40) / (block[0] * block[1]) as u64;
    // One spare sum lets a pixel be read as a vector of four.
    let mut sums = vec![0_u32; stride + 1];
    let bands = source.chunks_exact(stride * block[1]);
    for (row, band) in rows.chunks_exact_mut(source_width / block[0]).zip(bands) {
        sums.fill(0);
        for line in band.chunks_exact(stride) {
            for (sum, &value) in sums.iter_mut().zip(line) {
                *sum = sum.wrapping_add(value.into());
            }
        }
        for (x, pixel) in row.iter_mut().enumerate() {
            let mut total = [0_u32; 4];
            for column in sums[x * block[0] * 3..][..block[0] * 3 + 1].windows(4).step_by(3) {
                total = [0, 1, 2, 3].map(|c| total[c].wrapping_add(column[c]));
            }
            *pixel = [0, 1, 2].map(|c| ((u64::from(total[c]) * scale + (1 << 39)) >> 40) as u8);
        }
    }
}
