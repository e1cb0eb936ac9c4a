//! Decides where the candidate shows: fully over all that changed, and fading out only where the pictures agree.

use super::changes::Changes;
use super::details::{DETAILED, Details};
use crate::math::{min, ramp_over, smooth_ramp};
use crate::pixels::{Plane, Point};

/// Gaps narrower than twice this, in grid points, are part of the object around them.
const GAP: usize = 8;
/// An enclosed patch below this share of the picture is the same colour by coincidence. The border encloses less.
const HOLE: f32 = 0.06;
const HOLE_AT_BORDER: f32 = HOLE / 4.0;
/// Unmatched details within twice this many grid points are one thing, which counts from so many points of them.
const ONE_THING: (usize, usize) = (2, 6);
/// Each round takes in the things that the last one's fade would have left half seen.
const ROUNDS: usize = 2;
/// The candidate can be seen up to this share of the fade's width.
const SEEN: f32 = 0.7;

/// The fade's width in grid points: on a plain surface, where a change of light would show, and across fine detail,
/// which would show double.
const FADE: [f32; 2] = [36.0, 8.0];
/// The sigma, in grid points, that rounds the fade's corners.
const ROUNDING: f32 = 1.5;

/// All that is taken whole from the candidate.
pub(super) fn solid(changes: &Changes, details: &Details) -> Plane<bool> {
    let (reach, least) = ONE_THING;
    let stray = details.unmatched.or(&changes.traces);
    let is_thing = |patch: &[Point]| patch.iter().filter(|&&point| stray[point]).count() >= least;
    let things = stray.dilate(reach).components();
    let things: Vec<_> = things.into_iter().filter(|patch| is_thing(patch)).collect();
    let mut solid = changes.changed.dilate(GAP).erode(GAP - 2);
    bridge(&mut solid);
    for _ in 0..ROUNDS {
        let seen = distance(&solid, &details.contrast).map(|distance| distance < SEEN);
        let touched = things.iter().filter(|thing| thing.iter().any(|&point| seen[point]));
        touched.flatten().for_each(|&point| solid[point] = true);
        solid = solid.or(&holes(&seen).dilate(GAP));
    }
    solid.or(&holes(&solid))
}

/// 1 over all that is `solid`, and falling to exactly 0 beyond it.
pub(super) fn opacity(solid: &Plane<bool>, detail: &Plane) -> Plane {
    let distance = distance(&solid.dilate(1), detail).blur(ROUNDING);
    distance.map(|distance| smooth_ramp(distance, 0.95, 0.05))
}

/// How far each point is from what is `solid`, in widths of the fade, up to 1 (a geodesic distance, by chamfering).
fn distance(solid: &Plane<bool>, detail: &Plane) -> Plane {
    let [plain, detailed] = FADE.map(f32::recip);
    let mut steps = detail.map(|detail| plain + (detailed - plain) * ramp_over(detail, DETAILED));
    let mut distance = solid.map(|solid| f32::from(!solid));
    let width = solid.width;
    // Each sweep runs down and to the right, and then the planes are turned half round.
    for _ in 0..4 {
        let mut above = vec![1.0; width + 2];
        for (row, steps) in distance.values.chunks_mut(width).zip(steps.values.chunks(width)) {
            let mut left = 1.0;
            for ((own, step), above) in row.iter_mut().zip(steps).zip(above.windows(3)) {
                let diagonal = min(above[0], above[2]) + std::f32::consts::SQRT_2 * step;
                left = min(min(*own, diagonal), min(left, above[1]) + step);
                *own = left;
            }
            above[1..=width].copy_from_slice(row);
        }
        distance.values.reverse();
        steps.values.reverse();
    }
    distance
}

fn holes(solid: &Plane<bool>) -> Plane<bool> {
    solid.map(|set| !set).keep_components(|hole| {
        let at_border = |&(x, y): &Point| x % (solid.width - 1) == 0 || y % (solid.height - 1) == 0;
        let limit = if hole.iter().any(at_border) { HOLE_AT_BORDER } else { HOLE };
        (hole.len() as f32) < limit * solid.values.len() as f32
    })
}

/// Joins what changed to what changed a little below it. A pale bed on a pale carpet differs
/// only at its head and its shadow, and the carpet's pile must not show through between them.
fn bridge(solid: &mut Plane<bool>) {
    let (floor, longest) = (solid.height * 2 / 5, solid.height / 5);
    for x in 0..solid.width {
        let rows: Vec<usize> = (floor..solid.height).filter(|&y| solid[(x, y)]).collect();
        for gap in rows.windows(2).filter(|gap| gap[1] - gap[0] <= longest) {
            (gap[0]..gap[1]).for_each(|y| solid[(x, y)] = true);
        }
    }
}
