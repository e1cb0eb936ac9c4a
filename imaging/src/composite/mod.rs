//! Delivers an approved candidate at the original's size, on the camera's own pixels.

mod light;
mod matte;
mod padding;
mod panorama;

pub use padding::{Padding, pad_to_aspect};
pub use panorama::is_equirectangular;

use crate::plane::Plane;
use crate::review::align::Axis;
use crate::review::filters::lerp;
use crate::review::grid::Grid;
use crate::review::taps::{Kernel, Taps};
use crate::{Alignment, Image, Review, ReviewMode};
use matte::{Matte, matte};

/// The matte is drawn at about 768 by 576: fine enough for a lamp's cord, at any photo's size.
const GRID_POINTS: usize = 768 * 576;

/// The original, with what the model changed laid over it in the original's colours.
/// `review` is the review of this pair. Needs memory for the result and about 60 MB more.
pub fn composite(original: &Image, candidate: &Image, review: &Review) -> Image {
    let mut result = original.clone();
    if original.pixels().is_empty() || candidate.pixels().is_empty() {
        return result;
    }
    let grid = Grid::new(original, candidate, GRID_POINTS);
    let before = grid.view(original, Alignment::SAME);
    let after = grid.view(candidate, review.alignment);
    let covered = review.alignment.coverage(grid.width, grid.height);

    let Matte { opacity, gains: [red, green, blue] } = matte(&before, &after, &covered, review);
    paint(&mut result, candidate, review, &[red, green, blue, opacity]);
    if review.mode == ReviewMode::Panorama {
        panorama::close_seam(&mut result, original);
    }
    result
}

/// Where one row or column of the result reads the candidate and the grid.
struct Source {
    taps: Taps,
    cells: [usize; 2],
    between: f32,
}

fn sources(length: usize, axis: Axis, pixels: usize, points: usize) -> Vec<Source> {
    let (from, to) = axis.covered();
    // Where the candidate stops short of the frame its margin is stretched to reach it, so
    // that a sofa which runs out of the picture is not cut off.
    let stretch = |gap: f32, inset: f32| gap * (1.0 - inset / (5.0 * gap + 1e-6)).max(0.0).powi(2);
    let source = |i: usize| {
        let at = (i as f32 + 0.5) / length as f32;
        let at = at + stretch(from, at) - stretch(1.0 - to, 1.0 - at);
        let cell = (at * points as f32 - 0.5).clamp(0.0, (points - 1) as f32);
        Source {
            taps: Taps::new(Kernel::CatmullRom, pixels, axis.apply(at), axis.scale / length as f32),
            cells: [cell as usize, (cell as usize + 1).min(points - 1)],
            between: cell.fract(),
        }
    };
    (0..length).map(source).collect()
}

/// `layers` are the three gains and the opacity.
fn paint(result: &mut Image, candidate: &Image, review: &Review, layers: &[Plane; 4]) {
    let (width, height, grid) = (result.width(), result.height(), &layers[0]);
    let columns = sources(width, review.alignment.x, candidate.width(), grid.width);
    let rows = sources(height, review.alignment.y, candidate.height(), grid.height);
    let mut line = Vec::new();
    let mut cells = vec![[0.0; 4]; grid.width];
    for (pixels, row) in result.pixels_mut().chunks_mut(width * 3).zip(&rows) {
        for (x, cell) in cells.iter_mut().enumerate() {
            let [above, below] = row.cells.map(|y| (x, y));
            *cell = layers.each_ref().map(|layer| lerp(layer[above], layer[below], row.between));
        }
        if cells.iter().all(|&[.., opacity]| opacity == 0.0) {
            continue;
        }
        row.taps.blend_rows(candidate, &mut line);
        for (pixel, column) in pixels.as_chunks_mut::<3>().0.iter_mut().zip(&columns) {
            let (left, right) = (cells[column.cells[0]], cells[column.cells[1]]);
            let opacity = lerp(left[3], right[3], column.between);
            if opacity > 0.0 {
                let generated = column.taps.pixel(&line);
                for c in 0..3 {
                    let relit = light::relit(generated[c], lerp(left[c], right[c], column.between));
                    pixel[c] = (lerp(f32::from(pixel[c]), relit, opacity) + 0.5) as u8;
                }
            }
        }
    }
}
