//! Blurs and reductions of planes.

use super::{Plane, RgbPlanes};
use crate::math::add_scaled;

/// The sigmas at which a Gaussian is cut off. Further costs time, and adds about 1% of its weight.
const TRUNCATION: f32 = 2.5;

impl Plane {
    /// Gaussian blur. Values past the border repeat the border's.
    pub fn blur(&self, sigma: f32) -> Self {
        let radius = (sigma * TRUNCATION).ceil() as usize;
        let gaussian = |i: usize| (-0.5 * ((i as f32 - radius as f32) / sigma).powi(2)).exp();
        let total: f32 = (0..=2 * radius).map(gaussian).sum();
        let weights: Vec<f32> = (0..=2 * radius).map(|i| gaussian(i) / total).collect();

        let mut blurred = Self::filled(self.width, self.height, 0.0);
        let mut padded = vec![0.0; self.width + 2 * radius];
        for (y, row) in blurred.values.chunks_mut(self.width).enumerate() {
            padded.fill(0.0);
            for (i, &weight) in weights.iter().enumerate() {
                let from = (y + i).saturating_sub(radius).min(self.height - 1) * self.width;
                add_scaled(&mut padded[radius..], &self.values[from..from + self.width], weight);
            }
            let (first, last) = (padded[radius], padded[radius + self.width - 1]);
            padded[..radius].fill(first);
            padded[radius + self.width..].fill(last);
            for (i, &weight) in weights.iter().enumerate() {
                add_scaled(row, &padded[i..], weight);
            }
        }
        blurred
    }

    /// The mean of each value's 3x3 neighbourhood.
    pub fn box_blur(&self) -> Self {
        let mut values = Vec::with_capacity(self.values.len());
        let mut sums = vec![0.0; self.width + 2];
        for y in 0..self.height {
            let [above, here, below] = [y.saturating_sub(1), y, (y + 1).min(self.height - 1)].map(|y| self.row(y));
            for (((sum, a), b), c) in sums[1..].iter_mut().zip(above).zip(here).zip(below) {
                *sum = a + b + c;
            }
            (sums[0], sums[self.width + 1]) = (sums[1], sums[self.width]);
            values.extend(sums.windows(3).map(|s| (s[0] + s[1] + s[2]) * (1.0 / 9.0)));
        }
        Self { values, ..*self }
    }

    /// Half as wide and high, without any odd last row or column.
    pub fn halved(&self) -> Self {
        let mut values = Vec::with_capacity(self.values.len() / 4);
        for y in 0..self.height / 2 {
            let [above, below] = [2 * y, 2 * y + 1].map(|y| self.row(y).as_chunks::<2>().0);
            values.extend(above.iter().zip(below).map(|(a, b)| 0.25 * (a[0] + a[1] + b[0] + b[1])));
        }
        Self { width: self.width / 2, height: self.height / 2, values }
    }

    /// The means of blocks, so many across and down. A smaller plane is repeated.
    pub fn block_means(&self, [width, height]: [usize; 2]) -> Self {
        let block = |i: usize, blocks: usize, side: usize| {
            let start = i * side / blocks;
            start..((i + 1) * side / blocks).max(start + 1)
        };
        Self::from_fn(width, height, |x, y| {
            let (columns, rows) = (block(x, width, self.width), block(y, height, self.height));
            let count = columns.len() * rows.len();
            rows.flat_map(|y| &self.row(y)[columns.clone()]).sum::<f32>() / count as f32
        })
    }
}

/// With Rec. 601's weights, rounded.
pub fn luma_plane([red, green, blue]: &RgbPlanes) -> Plane {
    red.like(|i| 0.3 * red.values[i] + 0.59 * green.values[i] + 0.11 * blue.values[i])
}

pub fn blur_rgb(rgb: &RgbPlanes, sigma: f32) -> RgbPlanes {
    rgb.each_ref().map(|channel| channel.blur(sigma))
}
