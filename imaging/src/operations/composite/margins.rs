//! What fills the edge of the photo where a cropped or shifted candidate stops short. Nothing is ever stretched.

use std::ops::Range;

use crate::analysis::pair::{Alignment, Axis, Grid};
use crate::math::smooth_ramp;
use crate::pixels::Plane;

/// The candidate is mirrored across a margin up to this share of the picture, which is too narrow to show a kink.
const NARROW: f32 = 0.006;
/// The candidate fades out over this many grid points before a wider margin.
const FADE: f32 = 12.0;
/// Something runs into a margin if it takes up this share of that strip.
const RUNS_OFF: f32 = 0.01;
/// Models and resampling leave a line along a picture's edge, so this many grid points of it are not compared.
const RIM: usize = 5;

/// Where the two pictures can be compared.
pub(super) fn compared(alignment: Alignment, grid: &Grid) -> Plane<bool> {
    let (columns, rows) = (inner(alignment.x, grid.width), inner(alignment.y, grid.height));
    Plane::from_fn(grid.width, grid.height, |x, y| columns.contains(&x) && rows.contains(&y))
}

/// A mask of what was compared, continued straight out to the photo's edges.
pub(super) fn continued(mask: &Plane<bool>, alignment: Alignment) -> Plane<bool> {
    let (columns, rows) = (inner(alignment.x, mask.width), inner(alignment.y, mask.height));
    let within = |at: usize, range: &Range<usize>| at.max(range.start).min(range.end.saturating_sub(1));
    Plane::from_fn(mask.width, mask.height, |x, y| mask[(x, y)] || mask[(within(x, &columns), within(y, &rows))])
}

fn inner(axis: Axis, points: usize) -> Range<usize> {
    let (from, to) = axis.covered();
    (from * points as f32).ceil() as usize + RIM..((to * points as f32) as usize).saturating_sub(RIM)
}

/// A margin that is too wide to mirror unseen.
pub(super) struct Margin {
    /// 0 for the left and right, and 1 for the top and bottom.
    axis: usize,
    /// Where the candidate ends, as a fraction, and the sign of the way into it.
    edge: f32,
    inwards: f32,
}

impl Margin {
    pub fn all(alignment: Alignment) -> impl Iterator<Item = Self> {
        let of_axis = |(axis, along): (usize, Axis)| {
            let (from, to) = along.covered();
            let sides = [(from, from, 1.0), (1.0 - to, to, -1.0)].into_iter().filter(|(width, ..)| *width > NARROW);
            sides.map(move |(_, edge, inwards)| Self { axis, edge, inwards })
        };
        [alignment.x, alignment.y].into_iter().enumerate().flat_map(of_axis)
    }

    /// How much of the candidate may show at each point of a grid, if this margin is to be the camera's.
    pub fn opacity<T>(&self, grid: &Plane<T>) -> Plane {
        let points = [grid.width, grid.height][self.axis] as f32;
        Plane::from_fn(grid.width, grid.height, |x, y| {
            smooth_ramp(self.inwards * ([x, y][self.axis] as f32 + 0.5 - self.edge * points), 1.0, FADE)
        })
    }

    /// Whether the camera's pixels would cut off something new, or show a piece of something that was removed.
    pub fn cuts(&self, certain: &Plane<bool>) -> bool {
        let strip = self.opacity(certain).map(|opacity| opacity > 0.0 && opacity < 1.0);
        strip.and(certain).share() > RUNS_OFF * strip.share()
    }
}

/// Enlarges the largest part of the photo's shape that both pictures show, so that lines stay straight and shapes true.
/// What the candidate has beyond the photo's frame stays out, as the review has not seen it.
pub(super) fn filling(Alignment { x, y }: Alignment) -> Alignment {
    let spans = [x, y].map(|axis| (axis, axis.covered()));
    let size = spans.iter().map(|(_, (from, to))| to - from).fold(1.0, f32::min);
    let [x, y] =
        spans.map(|(axis, (from, to))| Axis { scale: axis.scale * size, shift: axis.apply(from.midpoint(to)) - 0.5 });
    Alignment { x, y }
}

/// A fraction of the candidate, reflected into it.
pub(super) fn mirrored(at: f32) -> f32 {
    at.abs().min(2.0 - at.abs())
}
