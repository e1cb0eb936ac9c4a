//! Hides the edge of a region in which a model also changed the light.

use super::Mask;
use crate::analysis::pair::Grid;
use crate::math::ramp;
use crate::pixels::{Image, inpaint_weighted};

const GRID_POINTS: usize = 384 * 256;
/// From the first of these many levels to the second, a difference is more likely another object than another light.
const OBJECT: [f32; 2] = [50.0, 90.0];
/// A thin edge must weigh this much for its own shift, and not the mean one, to hold some way inside.
const EDGE_WEIGHT: f32 = 8.0;
/// The edit is back in its own light about twice this many grid points from the edge.
const REACH: f32 = 30.0;

/// Shifts the colours of `edited` so that they meet the original's along the mask's edge. Both are of one size.
pub(crate) fn level(edited: &mut Image, original: &Image, mask: &Mask) {
    let grid = Grid::new(original, original, GRID_POINTS);
    let [before, after] = [original, edited].map(|image| grid.whole(image));
    let steps = [0, 1, 2].map(|c| before[c].zip(&after[c], |before, after| before - after));
    let inside = mask.plane(grid.width, grid.height);
    let edge = inside.dilate(1).without(&inside.erode(2));
    let trust = edge.like(|i| {
        let step = steps.iter().map(|step| step.values[i].abs()).fold(0.0, f32::max);
        EDGE_WEIGHT * f32::from(edge.values[i]) * ramp(step, OBJECT[1], OBJECT[0])
    });
    let near = inside.map(|inside| f32::from(!inside)).blur(REACH).map(|outside| ramp(outside, 0.0, 0.15));
    let shifts = steps.map(|step| inpaint_weighted(&step, &trust, 1, 1e-4).zip(&near, |shift, near| shift * near));

    let size @ [width, _] = [original.width(), original.height()];
    for (i, pixel) in edited.pixels_mut().as_chunks_mut::<3>().0.iter_mut().enumerate() {
        let at = (i % width, i / width);
        if near.under(at, size) > 0.0 {
            *pixel = [0, 1, 2].map(|c| (f32::from(pixel[c]) + shifts[c].under(at, size) + 0.5) as u8);
        }
    }
}
