//! Pads a picture to a shape that a provider accepts, and cuts the padding off its answer.

use std::ops::Range;

use super::Image;

/// Padding is limited to this many times the picture's width or height.
const MOST_GROWTH: f64 = 16.0;
/// An answer within this share of the picture's own aspect has no padding. Providers round their sizes.
const SAME_ASPECT: f64 = 0.02;

/// Where a picture lies in its padded copy.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Padding {
    inner: [usize; 2],
    outer: [usize; 2],
}

/// Centres `image` in the smallest frame of the given shape. The margins repeat its edge: a
/// model continues those, where it would furnish a reflection or draw a frame around bars.
/// A ratio that is not a positive number adds nothing.
pub fn pad_to_aspect(image: &Image, width_over_height: f32) -> (Image, Padding) {
    let inner @ [width, height] = [image.width(), image.height()];
    let ratio = f64::from(width_over_height);
    if image.pixels().is_empty() || !ratio.is_finite() || ratio <= 0.0 {
        return (image.clone(), Padding { inner, outer: inner });
    }
    let grown = |length: usize, wanted: f64| wanted.clamp(length as f64, length as f64 * MOST_GROWTH).round() as usize;
    let outer = [grown(width, height as f64 * ratio), grown(height, width as f64 / ratio)];
    let (left, top) = ((outer[0] - width) / 2, (outer[1] - height) / 2);
    let padded = Image::from_fn(outer[0], outer[1], |x, y| {
        image.pixel(x.saturating_sub(left).min(width - 1), y.saturating_sub(top).min(height - 1))
    });
    (padded, Padding { inner, outer })
}

impl Padding {
    /// The part of `candidate`, at whatever size, that shows the picture. One that came back in
    /// the unpadded shape is left whole; any other shape is taken for the padded frame, stretched.
    pub fn crop(&self, candidate: &Image) -> Image {
        let size = [candidate.width(), candidate.height()];
        let aspect = |[width, height]: [usize; 2]| (width as f64 / height as f64).ln();
        let off = |shape| (aspect(size) - aspect(shape)).abs();
        let unpadded = off(self.inner) < off(self.outer).min(SAME_ASPECT);
        if self.inner == self.outer || candidate.pixels().is_empty() || unpadded {
            return candidate.clone();
        }
        let [columns, rows] = [0, 1].map(|axis| self.span(axis, size[axis]));
        let mut pixels = Vec::with_capacity(columns.len() * rows.len() * 3);
        for row in candidate.pixels().chunks(size[0] * 3).skip(rows.start).take(rows.len()) {
            pixels.extend_from_slice(&row[columns.start * 3..columns.end * 3]);
        }
        Image::new(columns.len(), rows.len(), pixels)
    }

    fn span(&self, axis: usize, length: usize) -> Range<usize> {
        let (inner, outer) = (self.inner[axis], self.outer[axis]);
        let scaled = |at: usize| (at * length + outer / 2) / outer;
        let start = scaled((outer - inner) / 2).min(length - 1);
        start..scaled((outer - inner) / 2 + inner).clamp(start + 1, length)
    }
}
