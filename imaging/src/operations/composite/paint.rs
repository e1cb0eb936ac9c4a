//! Lays the candidate over the original's pixels, a row at a time.

use std::borrow::Cow;

use super::light::{Curves, relit};
use super::margins::mirrored;
use crate::analysis::pair::{Alignment, Axis};
use crate::math::lerp;
use crate::pixels::{Coefficients, Image, Kernel, Plane, RgbPlanes, resize};

/// Where the candidate lies, in what colours, and how much of it shows. The planes are of one size.
pub(super) struct Layer {
    pub alignment: Alignment,
    pub curves: Curves,
    pub gains: RgbPlanes,
    pub opacity: Plane,
}

impl Layer {
    pub fn whole(alignment: Alignment, curves: Curves) -> Self {
        let one = || Plane::filled(1, 1, 1.0);
        Self { alignment, curves, gains: [one(), one(), one()], opacity: one() }
    }

    pub fn paint(&self, original: &Image, candidate: &Image) -> Image {
        let (mut result, candidate) = (original.clone(), reduced(candidate, original));
        let [red, green, blue] = &self.gains;
        let planes = [red, green, blue, &self.opacity];
        let columns = lookups(original.width(), self.alignment.x, candidate.width(), self.opacity.width);
        let rows = lookups(original.height(), self.alignment.y, candidate.height(), self.opacity.height);
        let mut line = Vec::new();
        let mut cells = vec![[0.0; 4]; self.opacity.width];
        for (pixels, row) in result.pixels_mut().chunks_mut(original.width() * 3).zip(&rows) {
            for (x, cell) in cells.iter_mut().enumerate() {
                let [above, below] = row.cells.map(|y| (x, y));
                *cell = planes.map(|plane| lerp(plane[above], plane[below], row.between));
            }
            if cells.iter().all(|&[.., opacity]| opacity == 0.0) {
                continue;
            }
            row.coefficients.blend_rows(&candidate, &mut line);
            for (pixel, column) in pixels.as_chunks_mut::<3>().0.iter_mut().zip(&columns) {
                let (left, right) = (cells[column.cells[0]], cells[column.cells[1]]);
                let opacity = lerp(left[3], right[3], column.between);
                if opacity > 0.0 {
                    let generated = column.coefficients.pixel(&line);
                    let toned = self.curves.gains(generated);
                    for c in 0..3 {
                        let level = relit(generated[c], toned[c] * lerp(left[c], right[c], column.between));
                        pixel[c] = (lerp(f32::from(pixel[c]), level, opacity) + 0.5) as u8;
                    }
                }
            }
        }
        result
    }
}

/// Parts of a candidate are read without a filter, and would alias if it were much larger than the original.
pub(crate) fn reduced<'a>(candidate: &'a Image, original: &Image) -> Cow<'a, Image> {
    if candidate.width() > 2 * original.width() && candidate.height() > 2 * original.height() {
        return Cow::Owned(resize(candidate, original.width() * 3 / 2, original.height() * 3 / 2));
    }
    Cow::Borrowed(candidate)
}

/// Where one row or column of the result reads the candidate and the grid.
struct Lookup {
    coefficients: Coefficients,
    cells: [usize; 2],
    between: f32,
}

fn lookups(length: usize, axis: Axis, pixels: usize, points: usize) -> Vec<Lookup> {
    let lookup = |i: usize| {
        let at = (i as f32 + 0.5) / length as f32;
        let cell = (at * points as f32 - 0.5).clamp(0.0, (points - 1) as f32);
        Lookup {
            coefficients: Coefficients::new(
                Kernel::CatmullRom,
                pixels,
                mirrored(axis.apply(at)),
                axis.scale / length as f32,
            ),
            cells: [cell as usize, (cell as usize + 1).min(points - 1)],
            between: cell.fract(),
        }
    };
    (0..length).map(lookup).collect()
}
