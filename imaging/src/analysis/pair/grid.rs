//! Brings two pictures of any sizes onto one small grid, equally sharp.

use super::{Alignment, Axis};
use crate::pixels::{Coefficients, Image, Kernel, Plane, RgbPlanes, blur_rgb};

/// A longer picture is squeezed to this aspect, so that its short side keeps enough points.
const MOST_ASPECT: f32 = 8.0;
/// A picture's own blur, as a sigma in its pixels. More, and the finer of the two is blurred past the coarser.
const PIXEL_SIGMA: f32 = 0.45;
/// Sigmas in grid points: a blur below the first is not worth its time, and none goes beyond the second.
const MATCHING_BLUR: [f32; 2] = [0.2, 4.0];

#[derive(Clone, Copy)]
pub struct Grid {
    pub width: usize,
    pub height: usize,
    /// Grid points to a pixel of the coarser picture, and at least 1.
    coarsest: f32,
}

impl Grid {
    /// About `points` points in the original's shape. Neither picture may be empty.
    pub fn new(original: &Image, candidate: &Image, points: usize) -> Self {
        let aspect = aspect(original).clamp(1.0 / MOST_ASPECT, MOST_ASPECT);
        let height = (points as f32 / aspect).sqrt();
        let (width, height) = ((height * aspect).round() as usize, height.round() as usize);
        let grid = Self { width, height, coarsest: 1.0 };
        Self { coarsest: grid.enlargement(original).max(grid.enlargement(candidate)), ..grid }
    }

    /// With so many points across and down for each of this one's.
    pub fn times(self, points: usize) -> Self {
        Self { width: self.width * points, height: self.height * points, coarsest: 1.0 }
    }

    /// All of `image`.
    pub fn whole(&self, image: &Image) -> RgbPlanes {
        self.view(image, Alignment::SAME)
    }

    /// The part of `image` that `alignment` lays over the grid.
    pub fn view(&self, image: &Image, alignment: Alignment) -> RgbPlanes {
        let coefficients = |points: usize, pixels: usize, axis: Axis| {
            let at = |point: usize| axis.apply((point as f32 + 0.5) / points as f32);
            let step = axis.scale / points as f32;
            (0..points).map(|point| Coefficients::new(Kernel::Tent, pixels, at(point), step)).collect()
        };
        let columns: Vec<Coefficients> = coefficients(self.width, image.width(), alignment.x);
        let rows: Vec<Coefficients> = coefficients(self.height, image.height(), alignment.y);
        let mut view: RgbPlanes = std::array::from_fn(|_| Plane::filled(self.width, self.height, 0.0));
        let mut line = Vec::new();
        for (y, row) in rows.iter().enumerate() {
            row.blend_rows(image, &mut line);
            for (x, column) in columns.iter().enumerate() {
                view.iter_mut().zip(column.pixel(&line)).for_each(|(plane, v)| plane[(x, y)] = v);
            }
        }
        // Detail that only the finer picture can hold would pass for a change.
        let sigma = PIXEL_SIGMA * (self.coarsest.powi(2) - self.enlargement(image).powi(2)).sqrt();
        if sigma > MATCHING_BLUR[0] { blur_rgb(&view, sigma.min(MATCHING_BLUR[1])) } else { view }
    }

    fn enlargement(&self, image: &Image) -> f32 {
        let pixels = (image.width() * image.height()) as f32;
        ((self.width * self.height) as f32 / pixels).sqrt().max(1.0)
    }
}

pub fn aspect(image: &Image) -> f32 {
    image.width() as f32 / image.height() as f32
}
