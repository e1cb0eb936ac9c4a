//! Finds each patch of one picture in the other: in its own place, and wherever it is most alike.

use super::segmentation::{Chances, Segmentation, dot};
use crate::analysis::pair::Alignment;
use crate::math::vectorised;
use crate::pixels::{Plane, Point};

/// Patches by which a place may be off, since the two grids do not coincide.
const SLACK: f32 = 1.01;

/// One picture's patches, with what the other has to show for each.
pub(super) struct Matches<'a> {
    pub own: &'a Chances,
    /// The other picture's, in this one's places.
    pub other: Chances,
    /// 1 where the other picture reaches, and 0 elsewhere.
    pub covered: Plane,
    /// The cosine with the likest patch in the same place.
    pub in_place: Plane,
    pub likest: Plane<Match>,
}

/// The likest patch anywhere in the other picture.
#[derive(Clone, Copy)]
pub(super) struct Match {
    pub similarity: f32,
    /// In patches, from where it should be.
    pub distance: f32,
    /// Its own likest patch is this one, or beside it.
    pub is_mutual: bool,
}

/// The original's patches in the candidate, and the candidate's in the original.
pub(super) fn both_ways([before, after]: [&Segmentation; 2], alignment: Alignment) -> [Matches<'_>; 2] {
    let (ones, others) = (&before.directions.values, &after.directions.values);
    let mut cosines = Plane::filled(others.len(), ones.len(), 0.0);
    vectorised(
        #[inline(always)]
        || {
            for (row, one) in cosines.values.chunks_mut(others.len()).zip(ones) {
                for (cosine, other) in row.iter_mut().zip(others) {
                    *cosine = dot(one, other);
                }
            }
        },
    );
    let transposed = Plane::from_fn(cosines.height, cosines.width, |x, y| cosines[(y, x)]);
    [
        Matches::new([before, after], alignment, [&cosines, &transposed]),
        Matches::new([after, before], alignment.inverse(), [&transposed, &cosines]),
    ]
}

impl<'a> Matches<'a> {
    /// `there` has a row of cosines for each patch of `one`, and `back` for each patch of `other`.
    fn new([one, other]: [&'a Segmentation; 2], alignment: Alignment, [there, back]: [&Plane; 2]) -> Self {
        let (grid, other_grid) = (&one.directions, &other.directions);
        let places = Plane::from_fn(grid.width, grid.height, |x, y| {
            let across = alignment.x.apply((x as f32 + 0.5) / grid.width as f32);
            let down = alignment.y.apply((y as f32 + 0.5) / grid.height as f32);
            [across * other_grid.width as f32 - 0.5, down * other_grid.height as f32 - 0.5]
        });
        let point = |patch: usize, width: usize| -> Point { (patch % width, patch / width) };
        let offset = |patch: usize, to: usize| {
            let ([x, y], to) = (places.values[patch], point(to, other_grid.width));
            [to.0 as f32 - x, to.1 as f32 - y]
        };
        let in_place = grid.like(|patch| {
            let is_near = |&(to, _): &(usize, _)| offset(patch, to).iter().all(|by| by.abs() <= SLACK);
            there.row(patch).iter().enumerate().filter(is_near).fold(0.0, |most, (_, &cosine)| cosine.max(most))
        });
        let likest = grid.like(|patch| {
            let to = highest(there.row(patch));
            let [here, again] = [patch, highest(back.row(to))].map(|patch| point(patch, grid.width));
            let [across, down] = offset(patch, to);
            let is_mutual = grid.neighbours(here, 1).any(|near| near == again);
            Match { similarity: there.row(patch)[to], distance: across.hypot(down), is_mutual }
        });
        Self {
            own: &one.chances,
            other: Chances(other.chances.0.each_ref().map(|chances| places.map(|[x, y]| chances.sample(x, y)))),
            covered: alignment.coverage(grid.width, grid.height).map(f32::from),
            in_place,
            likest,
        }
    }
}

fn highest(row: &[f32]) -> usize {
    row.iter().enumerate().max_by(|a, b| a.1.total_cmp(b.1)).map_or(0, |(at, _)| at)
}
