//! Finds each patch of one picture in the other: in its own place, and wherever it is most alike.

use super::segmentation::{Chances, Segmentation, dot};
use crate::analysis::pair::Alignment;
use crate::math::{ramp_over, vectorised};
use crate::operations::review::Area;
use crate::operations::review::room::cells::highest_peak;
use crate::pixels::{Plane, Point};

/// Patches by which a place may be off, since the two grids do not coincide.
const SLACK: f32 = 1.01;
/// Cosines over which a place comes to count as changed. Relighting alone seldom takes one below the first.
const CHANGED: [f32; 2] = [0.9, 0.6];
/// Sigma, in patches, over which evidence is pooled. Less believes a stray patch, and more misses a small window.
const POOL: f32 = 1.2;
/// Grid points around a changed pixel that count as changed, since a pale door on a pale wall is only its lines.
const AROUND_A_LINE: usize = 5;

/// One picture's patches, with what the other has to show for each.
pub(super) struct Matches<'a> {
    pub own: &'a Chances,
    /// The other picture's, in this one's places.
    pub other: Chances,
    /// 1 where the other picture reaches, and 0 elsewhere.
    pub covered: Plane,
    /// The cosine with the likest patch in the same place.
    pub in_place: Plane,
    /// From 0, where that is high or the other picture does not reach, to 1.
    pub changed: Plane,
    /// The cosine with the likest patch anywhere, if that one's likest is in turn this or beside it. Otherwise 0.
    pub anywhere: Plane,
    /// The share of its pixels that differ. Features also change with a patch's surroundings, and pixels do not.
    pub repainted: Plane,
    to_original: Alignment,
}

/// The original's patches in the candidate, and the candidate's in the original.
pub(super) fn both_ways<'a>(
    [before, after]: [&'a Segmentation; 2],
    alignment: Alignment,
    repainted: &Plane<bool>,
) -> [Matches<'a>; 2] {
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
    let repainted =
        repainted.dilate(AROUND_A_LINE).map(f32::from).block_means([before.directions.width, before.directions.height]);
    [
        Matches::new([before, after], [alignment, Alignment::SAME], [&cosines, &transposed], &repainted),
        Matches::new([after, before], [alignment.inverse(); 2], [&transposed, &cosines], &repainted),
    ]
}

impl<'a> Matches<'a> {
    /// `there` has a row of cosines for each patch of `one`, and `back` for each patch of `other`.
    fn new(
        [one, other]: [&'a Segmentation; 2],
        [to_other, to_original]: [Alignment; 2],
        [there, back]: [&Plane; 2],
        repainted: &Plane,
    ) -> Self {
        let (grid, other_grid) = (&one.directions, &other.directions);
        let places_in = |to: Alignment, [width, height]: [usize; 2]| {
            Plane::from_fn(grid.width, grid.height, |x, y| {
                let across = to.x.apply((x as f32 + 0.5) / grid.width as f32);
                let down = to.y.apply((y as f32 + 0.5) / grid.height as f32);
                [across * width as f32 - 0.5, down * height as f32 - 0.5]
            })
        };
        let places = places_in(to_other, [other_grid.width, other_grid.height]);
        let in_place = grid.like(|patch| {
            let [x, y] = places.values[patch];
            let is_near = |&(column, row): &Point| (column as f32 - x).abs().max((row as f32 - y).abs()) <= SLACK;
            let near = other_grid.neighbours((x.round() as usize, y.round() as usize), 1).filter(is_near);
            near.map(|(column, row)| there.row(patch)[row * other_grid.width + column]).fold(0.0, f32::max)
        });
        let anywhere = grid.like(|patch| {
            let to = highest(there.row(patch));
            let [here, again] = [patch, highest(back.row(to))].map(|patch| (patch % grid.width, patch / grid.width));
            if grid.neighbours(here, 1).any(|near| near == again) { there.row(patch)[to] } else { 0.0 }
        });
        let covered = to_other.coverage(grid.width, grid.height).map(f32::from);
        Self {
            own: &one.chances,
            other: Chances(other.chances.0.each_ref().map(|chances| places.map(|[x, y]| chances.sample(x, y)))),
            changed: in_place.zip(&covered, |cosine, covered| ramp_over(cosine, CHANGED) * covered),
            covered,
            in_place,
            anywhere,
            repainted: places_in(to_original, [repainted.width, repainted.height]).map(|[x, y]| repainted.sample(x, y)),
            to_original,
        }
    }

    /// The most that a map of this picture's patches pools to, and where that is in the original.
    pub fn peak(&self, map: &Plane) -> (f32, Area) {
        // The blur would repeat the outermost patches, whose labels are the least sure, so it gets a border of nothing.
        let padded = Plane::from_fn(map.width + 2, map.height + 2, |x, y| {
            map.nearest(x as f32 - 1.0, y as f32 - 1.0).unwrap_or(0.0)
        })
        .blur(POOL);
        let (peak, region) =
            highest_peak(&Plane::from_fn(map.width, map.height, |x, y| padded[(x + 1, y + 1)].max(0.0)));
        let (Area { x, y, width, height }, to) = (region.area(map), self.to_original);
        let [left, right] = [x, x + width].map(|at| to.x.apply(at).clamp(0.0, 1.0));
        let [top, bottom] = [y, y + height].map(|at| to.y.apply(at).clamp(0.0, 1.0));
        (peak, Area { x: left, y: top, width: right - left, height: bottom - top })
    }
}

fn highest(row: &[f32]) -> usize {
    row.iter().enumerate().max_by(|a, b| a.1.total_cmp(b.1)).map_or(0, |(at, _)| at)
}
