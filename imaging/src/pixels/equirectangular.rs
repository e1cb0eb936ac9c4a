//! Keeps an equirectangular picture whole where its left and right edges meet.

use super::{Image, Plane};
use crate::math::ramp;

/// How far from 2 an aspect may be, since stitchers and editors trim a few rows.
const ASPECT_SLACK: f64 = 0.04;
/// A step of tone fades out over one in this many columns, and one of detail over one in that many.
const SPREAD: [usize; 2] = [40, 400];

/// Whether a picture is 2:1 to within 2%, as a full 360° by 180° panorama is.
pub fn is_equirectangular(width: usize, height: usize) -> bool {
    height > 0 && (width as f64 / height as f64 - 2.0).abs() <= ASPECT_SLACK
}

/// Removes whatever step between the two edges the original does not have. A difference of tone
/// is spread widely; one of detail narrowly, or it would streak.
pub fn close_seam(result: &mut Image, original: &Image) {
    let (width, height) = (result.width(), result.height());
    let [wide, narrow] = SPREAD.map(|parts| (width / parts).max(1));
    for c in 0..3 {
        let step = |image: &Image, y| f32::from(image.pixel(width - 1, y)[c]) - f32::from(image.pixel(0, y)[c]);
        let excess = Plane::from_fn(1, height, |_, y| step(result, y) - step(original, y));
        let tone = excess.blur((wide as f32 / 4.0).min(height as f32));
        for (y, row) in result.pixels_mut().chunks_mut(width * 3).enumerate() {
            let (tone, detail) = (tone[(0, y)], excess[(0, y)] - tone[(0, y)]);
            for x in 0..wide.min(width / 2) {
                let fade = |columns: usize| ramp(x as f32, columns as f32, 0.0);
                let half = 0.5 * (tone * fade(wide) + detail * fade(narrow));
                for (x, shift) in [(x, half), (width - 1 - x, -half)] {
                    row[x * 3 + c] = (f32::from(row[x * 3 + c]) + shift + 0.5) as u8;
                }
            }
        }
    }
}

impl Plane {
    /// Gives the first and last columns the same values, so that pixels either side of the join are treated alike.
    pub fn join_edges(&mut self) {
        for row in self.values.chunks_exact_mut(self.width) {
            let mean = row[0].midpoint(row[row.len() - 1]);
            (row[0], row[row.len() - 1]) = (mean, mean);
        }
    }
}
