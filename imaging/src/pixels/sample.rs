//! Reads a plane between its points.

use super::{Plane, Point};
use crate::math::{lerp, max, min};

impl<T: Copy> Plane<T> {
    /// The value nearest to a position, if that is inside the plane.
    #[inline]
    pub fn nearest(&self, x: f32, y: f32) -> Option<T> {
        let (x, y) = (x + 0.5, y + 0.5);
        let inside = x >= 0.0 && y >= 0.0 && x < self.width as f32 && y < self.height as f32;
        inside.then(|| self[(x as usize, y as usize)])
    }

    /// The nearest values, on a grid of another size.
    pub fn resampled(&self, width: usize, height: usize) -> Self {
        let at = |point: usize, points: usize, own: usize| (2 * point + 1) * own / (2 * points);
        Self::from_fn(width, height, |x, y| self[(at(x, width, self.width), at(y, height, self.height))])
    }
}

impl Plane {
    /// Bilinear sample, held at the border.
    #[inline]
    pub fn sample(&self, x: f32, y: f32) -> f32 {
        let x = x.clamp(0.0, (self.width - 1) as f32);
        let y = y.clamp(0.0, (self.height - 1) as f32);
        let (left, top) = (x as usize, y as usize);
        let (right, bottom) = ((left + 1).min(self.width - 1), (top + 1).min(self.height - 1));
        let along = |row| lerp(self[(left, row)], self[(right, row)], x - left as f32);
        lerp(along(top), along(bottom), y - top as f32)
    }

    /// The value under a pixel of a picture of this `size`, which the plane covers.
    #[inline]
    pub fn under(&self, (x, y): Point, size: [usize; 2]) -> f32 {
        let at =
            |pixel: usize, pixels: usize, points: usize| (pixel as f32 + 0.5) * points as f32 / pixels as f32 - 0.5;
        self.sample(at(x, size[0], self.width), at(y, size[1], self.height))
    }
}

/// The four cells around a point and their shares of it. A cell's centre is at a half, and the edges repeat.
#[inline(always)]
pub fn bilinear([width, height]: [usize; 2], [x, y]: [f32; 2]) -> [(usize, f32); 4] {
    let split = |at: f32, side: usize| {
        let at = min(max(at - 0.5, 0.0), (side - 1) as f32);
        let first = at as u32 as usize;
        (first, (first + 1).min(side - 1), at - first as f32)
    };
    let ((left, right, across), (top, bottom, down)) = (split(x, width), split(y, height));
    [
        (top * width + left, (1.0 - across) * (1.0 - down)),
        (top * width + right, across * (1.0 - down)),
        (bottom * width + left, (1.0 - across) * down),
        (bottom * width + right, across * down),
    ]
}
