//! Reads an image between its pixels, a row at a time, without a resized copy of it.

use super::Image;

#[derive(Clone, Copy)]
pub enum Kernel {
    Tent,
    CatmullRom,
}

impl Kernel {
    fn radius(self) -> f32 {
        match self {
            Self::Tent => 1.0,
            Self::CatmullRom => 2.0,
        }
    }

    fn weight(self, distance: f32) -> f32 {
        match self {
            Self::Tent => 1.0 - distance,
            Self::CatmullRom if distance < 1.0 => (1.5 * distance - 2.5) * distance.powi(2) + 1.0,
            Self::CatmullRom => -0.5 * (distance - 1.0) * (distance - 2.0).powi(2),
        }
    }
}

/// The weights of neighbouring rows, or columns, that make one sample.
pub struct Coefficients {
    first: usize,
    weights: Vec<f32>,
}

impl Coefficients {
    /// `at` and the `step` to the next sample are fractions of the `pixels`.
    pub fn new(kernel: Kernel, pixels: usize, at: f32, step: f32) -> Self {
        let width = (step * pixels as f32).max(1.0);
        let centre = (at * pixels as f32 - 0.5).clamp(0.0, (pixels - 1) as f32);
        let last = ((centre + kernel.radius() * width) as usize).min(pixels - 1);
        let first = ((centre - kernel.radius() * width).ceil() as usize).min(last);
        let weight = |pixel: usize| kernel.weight((pixel as f32 - centre).abs() / width);
        let total: f32 = (first..=last).map(weight).sum();
        Self { first, weights: (first..=last).map(|pixel| weight(pixel) / total).collect() }
    }

    pub fn blend_rows(&self, image: &Image, line: &mut Vec<f32>) {
        let stride = image.width() * 3;
        line.clear();
        line.resize(stride, 0.0);
        for (row, weight) in image.pixels()[self.first * stride..].chunks(stride).zip(&self.weights) {
            line.iter_mut().zip(row).for_each(|(sum, &level)| *sum += weight * f32::from(level));
        }
    }

    #[inline]
    pub fn pixel(&self, line: &[f32]) -> [f32; 3] {
        let pixels = line[self.first * 3..].as_chunks::<3>().0.iter().zip(&self.weights);
        pixels.fold([0.0; 3], |[r, g, b], (pixel, weight)| {
            [r + weight * pixel[0], g + weight * pixel[1], b + weight * pixel[2]]
        })
    }
}

/// One Catmull-Rom sample, at fractions of the image's size. It does not filter, so it is for enlarging.
pub fn cubic(image: &Image, x: f32, y: f32) -> [f32; 3] {
    let coefficients = |at: f32, pixels: usize| {
        let centre = (at * pixels as f32 - 0.5).clamp(0.0, (pixels - 1) as f32);
        [-1, 0, 1, 2].map(|step: isize| {
            let pixel = (centre as usize).saturating_add_signed(step).min(pixels - 1);
            (pixel, Kernel::CatmullRom.weight((step as f32 - centre.fract()).abs()))
        })
    };
    let (columns, rows) = (coefficients(x, image.width()), coefficients(y, image.height()));
    let mut sum = [0.0; 3];
    for (y, down) in rows {
        for (x, across) in columns {
            sum.iter_mut().zip(image.pixel(x, y)).for_each(|(sum, level)| *sum += down * across * f32::from(level));
        }
    }
    sum
}
