//! Hides the edge of a region in which a model also changed the light.

use super::Mask;
use crate::analysis::pair::Grid;
use crate::math::ramp_over;
use crate::pixels::{Image, inpaint_weighted};

/// A shift of light is smooth, so a coarse grid will do.
const GRID_POINTS: usize = 384 * 256;
/// Steps in levels: one of the first is another object, and one of the second only another light.
const SAME_SURFACE: [f32; 2] = [90.0, 50.0];
/// A thin edge must weigh this much for its own shift, and not the mean one, to hold some way inside.
const EDGE_WEIGHT: f32 = 8.0;
/// The edit is back in its own light about twice this many grid points from the edge.
const FADE_SIGMA: f32 = 30.0;
/// The shift starts, and is whole, with these shares of the surroundings outside the mask.
const NEAR_EDGE: [f32; 2] = [0.0, 0.15];

/// Shifts the colours of `edited` so that they meet the original's along the mask's edge. Both are of one size.
pub(crate) fn match_colours(edited: &mut Image, original: &Image, mask: &Mask) {
    let grid = Grid::new(original, original, GRID_POINTS);
    let [before, after] = [original, edited].map(|image| grid.whole(image));
    let steps = [0, 1, 2].map(|c| before[c].zip(&after[c], |before, after| before - after));
    let inside = mask.plane(grid.width, grid.height);
    let edge = inside.dilate(1).without(&inside.erode(2));
    let weight = edge.like(|i| {
        let step = steps.iter().map(|step| step.values[i].abs()).fold(0.0, f32::max);
        EDGE_WEIGHT * f32::from(edge.values[i]) * ramp_over(step, SAME_SURFACE)
    });
    let near = inside.map(|inside| f32::from(!inside)).blur(FADE_SIGMA).map(|outside| ramp_over(outside, NEAR_EDGE));
    let shifts = steps.map(|step| inpaint_weighted(&step, &weight, 1, 1e-4).zip(&near, |shift, near| shift * near));

    let size @ [width, _] = [original.width(), original.height()];
    for (i, pixel) in edited.pixels_mut().as_chunks_mut::<3>().0.iter_mut().enumerate() {
        let at = (i % width, i / width);
        if near.under(at, size) > 0.0 {
            *pixel = [0, 1, 2].map(|c| (f32::from(pixel[c]) + shifts[c].under(at, size) + 0.5) as u8);
        }
    }
}
