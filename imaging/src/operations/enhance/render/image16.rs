//! A picture of more than 8 bits, in which a bracket is accumulated and from which it is rendered.

use std::slice::ChunksMut;

use super::bicubic::SPAN;
use crate::pixels::level::Rgb;
use crate::pixels::{Buffer, Plane, grid_within};

/// Each row is its red, its green, its blue, and a fourth channel for whoever fills it.
pub struct Image16 {
    pub width: usize,
    pub height: usize,
    samples: Buffer<u16>,
}

impl Image16 {
    /// The renderer takes white to be 255 with this many bits more.
    pub const EXTRA_BITS: u16 = 4;
    pub const BAND_ROWS: usize = 32;

    pub fn black(width: usize, height: usize) -> Self {
        Self { width, height, samples: Buffer::zeroed(4 * width * height) }
    }

    pub fn channel(&self, y: usize, channel: usize) -> &[u16] {
        &self.samples[(4 * y + channel) * self.width..][..self.width]
    }

    pub fn bands(&mut self) -> ChunksMut<'_, u16> {
        self.samples.chunks_mut(4 * self.width * Self::BAND_ROWS)
    }

    /// The four channels of one of a band's rows, from `left` on for at most a span.
    #[inline(always)]
    pub fn span(row: &mut [u16], left: usize) -> [&mut [u16]; 4] {
        let width = row.len() / 4;
        let (first, last) = row.split_at_mut(2 * width);
        let ((red, green), (blue, fourth)) = (first.split_at_mut(width), last.split_at_mut(width));
        [red, green, blue, fourth].map(|channel| &mut channel[left..width.min(left + SPAN)])
    }

    /// The means of blocks of pixels, at most `edge` of them along a side.
    pub fn reduced(&self, edge: usize) -> Plane<Rgb> {
        let [width, height] = grid_within([self.width, self.height], edge);
        let block =
            |i: usize, cells: usize, side: usize| (i * side + cells / 2) / cells..((i + 1) * side + cells / 2) / cells;
        let columns: Vec<_> = (0..width).map(|x| block(x, width, self.width)).collect();
        let mut means = Plane::filled(width, height, [0.0; 3]);
        let mut sums = vec![0_u32; self.width];
        for (y, cells) in means.values.chunks_exact_mut(width).enumerate() {
            let rows = block(y, height, self.height);
            for channel in 0..3 {
                sums.fill(0);
                for row in rows.clone() {
                    let samples = self.channel(row, channel);
                    sums.iter_mut().zip(samples).for_each(|(sum, &it)| *sum = sum.wrapping_add(it.into()));
                }
                for (cell, columns) in cells.iter_mut().zip(&columns) {
                    let total: f32 = sums[columns.clone()].iter().map(|&sum| sum as f32).sum();
                    cell[channel] = total / (rows.len() * columns.len()) as f32;
                }
            }
        }
        means
    }

    /// `count` pixels from `(left, y)` on. The edges repeat, or carry on from the other side if it `wraps`.
    pub(super) fn read(&self, wraps: bool, left: isize, y: isize, count: usize, out: &mut [[u16; SPAN]; 3]) {
        let width = self.width as isize;
        for (channel, out) in out.iter_mut().enumerate() {
            let row = self.channel(y.clamp(0, self.height as isize - 1) as usize, channel);
            if left >= 0 && left as usize + count <= self.width {
                out[..count].copy_from_slice(&row[left as usize..][..count]);
                continue;
            }
            for (x, out) in (left..).zip(&mut out[..count]) {
                *out = row[if wraps { x.rem_euclid(width) } else { x.clamp(0, width - 1) } as usize];
            }
        }
    }
}
