//! Delivers an approved candidate at the original's size, on the camera's own pixels.

mod light;
mod margins;
mod matte;

use std::borrow::Cow;

use serde::Serialize;

use super::review::{Review, ReviewMode};
use crate::analysis::pair::{Axis, Grid};
use crate::math::lerp;
use crate::pixels::{Coefficients, Image, Kernel, Plane, close_seam, cubic, resize};
use matte::{Matte, matte};

/// The matte is drawn at about 768 by 576: fine enough for a lamp's cord, at any photo's size.
const GRID_POINTS: usize = 768 * 576;

/// How a delivered picture was made.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Composition {
    /// What the model changed is laid over the camera's own pixels.
    Composited,
    /// All of the candidate is delivered, aligned with the photo.
    Whole,
}

impl Composition {
    /// The name under which it is serialised.
    pub fn as_str(self) -> &'static str {
        match self {
            Self::Composited => "composited",
            Self::Whole => "whole",
        }
    }
}

/// The original, with what the model changed laid over it in the original's colours.
/// `review` is the review of this pair. Needs memory for the result and about 60 MB more.
pub fn composite(original: &Image, candidate: &Image, review: &Review) -> Image {
    compose(original, candidate, review).0
}

/// The [`composite`], and how it was made.
pub(crate) fn compose(original: &Image, candidate: &Image, review: &Review) -> (Image, Composition) {
    let mut result = original.clone();
    if original.pixels().is_empty() || candidate.pixels().is_empty() {
        return (result, Composition::Composited);
    }
    let grid = Grid::new(original, candidate, GRID_POINTS);
    let before = grid.whole(original);
    let after = grid.view(candidate, review.alignment);
    let covered = review.alignment.coverage(grid.width, grid.height);

    let Matte { opacity, gains: [red, green, blue], stretch } = matte(&before, &after, &covered, review);
    let is_whole = opacity.values.iter().all(|&opacity| opacity == 1.0);
    paint(&mut result, &reduced(candidate, original), review, &[red, green, blue, opacity, stretch]);
    if review.mode == ReviewMode::Panorama {
        close_seam(&mut result, original);
    }
    (result, if is_whole { Composition::Whole } else { Composition::Composited })
}

/// All of the candidate, in its own light, in the original's frame and size.
pub(crate) fn aligned(original: &Image, candidate: &Image, review: &Review) -> Image {
    let mut result = original.clone();
    paint(&mut result, &reduced(candidate, original), review, &std::array::from_fn(|_| Plane::filled(1, 1, 1.0)));
    result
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
    /// Its place in the candidate, and how far a full stretch moves that. Both are fractions.
    at: f32,
    stretch: f32,
    cells: [usize; 2],
    between: f32,
}

fn lookups(length: usize, axis: Axis, pixels: usize, points: usize) -> Vec<Lookup> {
    let lookup = |i: usize| {
        let at = (i as f32 + 0.5) / length as f32;
        let cell = (at * points as f32 - 0.5).clamp(0.0, (points - 1) as f32);
        Lookup {
            coefficients: Coefficients::new(Kernel::CatmullRom, pixels, axis.apply(at), axis.scale / length as f32),
            at: axis.apply(at),
            stretch: axis.scale * margins::stretch(axis, at),
            cells: [cell as usize, (cell as usize + 1).min(points - 1)],
            between: cell.fract(),
        }
    };
    (0..length).map(lookup).collect()
}

/// `layers` are the three gains, the opacity and the share of the stretch.
fn paint(result: &mut Image, candidate: &Image, review: &Review, layers: &[Plane; 5]) {
    let (width, height, grid) = (result.width(), result.height(), &layers[0]);
    let columns = lookups(width, review.alignment.x, candidate.width(), grid.width);
    let rows = lookups(height, review.alignment.y, candidate.height(), grid.height);
    let mut line = Vec::new();
    let mut cells = vec![[0.0; 5]; grid.width];
    for (pixels, row) in result.pixels_mut().chunks_mut(width * 3).zip(&rows) {
        for (x, cell) in cells.iter_mut().enumerate() {
            let [above, below] = row.cells.map(|y| (x, y));
            *cell = layers.each_ref().map(|layer| lerp(layer[above], layer[below], row.between));
        }
        if cells.iter().all(|&[.., opacity, _]| opacity == 0.0) {
            continue;
        }
        row.coefficients.blend_rows(candidate, &mut line);
        for (pixel, column) in pixels.as_chunks_mut::<3>().0.iter_mut().zip(&columns) {
            let (left, right) = (cells[column.cells[0]], cells[column.cells[1]]);
            let opacity = lerp(left[3], right[3], column.between);
            if opacity > 0.0 {
                let share = lerp(left[4], right[4], column.between);
                let generated = match [column, row].map(|lookup| share * lookup.stretch) {
                    [0.0, 0.0] => column.coefficients.pixel(&line),
                    [right, down] => cubic(candidate, column.at + right, row.at + down),
                };
                for c in 0..3 {
                    let relit = light::relit(generated[c], lerp(left[c], right[c], column.between));
                    pixel[c] = (lerp(f32::from(pixel[c]), relit, opacity) + 0.5) as u8;
                }
            }
        }
    }
}
