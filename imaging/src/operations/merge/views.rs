//! Finds the leaves and buildings beyond a room's windows, so that they can be given an exposure of their own.
//!
//! Light alone does not tell them from the room, since a tree's shade is no brighter than a window's frame. But they
//! are detailed in every direction, and joined to something far brighter. Light is in stops above the room's middle.

use crate::math::{Quantiles, eigenvalues, max, min, smooth_ramp_over};
use crate::pixels::{Plane, Smoother};

/// The detail over which a cell stops being a bare surface or a straight bar, and the enclosing light over which it
/// stops being a thing that stands before the window.
const DETAILED: [f32; 2] = [0.04, 0.09];
const BEYOND: [f32; 2] = [-1.3, -0.5];
/// Regions are judged in blocks of this many cells a side.
const BLOCK: usize = 4;
/// A cell is surely outside from this many stops below the brightest quantile, within these bounds, and fully so once
/// it is this much brighter still.
const BRIGHTEST: f32 = 0.985;
const BELOW_BRIGHTEST: f32 = 1.5;
const OUTSIDE_FROM: [f32; 2] = [1.3, 3.8];
const OUTSIDE_SPAN: f32 = 0.7;
/// A detailed region is a view as these shares of it are surely outside, within this share of the long edge.
const ENOUGH_OUTSIDE: [f32; 2] = [0.06, 0.18];
const REACH: f32 = 0.2;
/// A block that is this much short of wholly detailed begins to part two regions.
const PARTING: f32 = 0.25;
/// Somewhere within this many blocks, a view fills these shares of a Gaussian of this sigma. A glint on tiles does not.
const NEARBY: usize = 4;
const LARGE: [f32; 2] = [0.5, 0.75];
const SIZE_SIGMA: f32 = 2.0;
/// The share of the long edge over which neighbouring panes are brought to one key.
const KEY_REACH: f32 = 0.05;

pub struct Views {
    /// From 0 to 1 among the leaves and buildings of a view.
    pub share: Plane,
    /// Their usual light.
    pub key: Plane,
}

impl Views {
    pub fn of(light: &Plane, wraps: bool) -> Self {
        let possible = detail(light).zip(&enclosing(light), |detail, light| {
            smooth_ramp_over(detail, DETAILED) * smooth_ramp_over(light, BEYOND)
        });
        let brightest = Quantiles::of(light.values.iter().copied()).at(BRIGHTEST);
        let from = (brightest - BELOW_BRIGHTEST).clamp(OUTSIDE_FROM[0], OUTSIDE_FROM[1]);
        let outside =
            blocks(&light.map(|light| smooth_ramp_over(light - from, [0.0, OUTSIDE_SPAN]))).fold_around(1, max);
        let (weights, lit) = (blocks(&possible), blocks(&possible.zip(light, |weight, light| weight * light)));

        let sums = weights.like(|at| [outside.values[at] * weights.values[at], lit.values[at], weights.values[at]]);
        let regions = Smoother::guided_by(&weights, wraps, |a, b| ((1.0 - min(a, b)) / PARTING).powi(4));
        let sums = regions.smooth(&sums, REACH);
        let joined = sums.map(|[outside, _, weight]| smooth_ramp_over(outside / (weight + 1e-4), ENOUGH_OUTSIDE));
        let fullest = joined.zip(&weights, |joined, weight| joined * weight).blur(SIZE_SIGMA).fold_around(NEARBY, max);
        let found = joined.zip(&fullest, |joined, fullest| joined * smooth_ramp_over(fullest, LARGE));

        let keys = sums.zip(&joined, |[_, light, weight], joined| [joined * light, joined * weight + 1e-6]);
        let key = Smoother::even(&keys, wraps).smooth(&keys, KEY_REACH).map(|[light, weight]| light / weight);
        let [found, key] = [found, key].map(|plane| plane.resampled(light.width, light.height));
        Self { share: possible.zip(&found, |possible, found| possible * found), key }
    }
}

fn blocks(plane: &Plane) -> Plane {
    plane.block_means([plane.width, plane.height].map(|side| side.div_ceil(BLOCK)))
}

/// The most light on the dimmest way from each cell to the room. A view's shadows thus count as what surrounds them,
/// while a chair before the glass counts as itself.
fn enclosing(light: &Plane) -> Plane {
    /// The room is whatever is darker than the first of these, or has nothing above the second within so many blocks.
    const ROOM: [f32; 2] = [-1.6, -0.3];
    const ROOM_BLOCKS: usize = 4;
    /// Each round follows a way through two more turns.
    const ROUNDS: usize = 2;

    let around = blocks(light).fold_around(ROOM_BLOCKS, max);
    let mut levels = Plane::from_fn(light.width, light.height, |x, y| {
        let in_room = light[(x, y)] < ROOM[0] || around[(x / BLOCK, y / BLOCK)] < ROOM[1];
        if in_room { light[(x, y)] } else { f32::MAX }
    });
    for _ in 0..ROUNDS {
        for downwards in [true, false] {
            let mut behind = vec![f32::MAX; light.width];
            for y in (0..light.height).map(|y| if downwards { y } else { light.height - 1 - y }) {
                let (row, mut last) = (&mut levels.values[y * light.width..][..light.width], f32::MAX);
                let cells = row.iter_mut().zip(light.row(y)).zip(&mut behind);
                let follow = |((level, &own), behind): ((&mut f32, &f32), &mut f32)| {
                    last = max(own, min(min(*level, *behind), last));
                    (*level, *behind) = (last, last);
                };
                if downwards { cells.for_each(follow) } else { cells.rev().for_each(follow) }
            }
        }
    }
    levels
}

/// How much light varies around each cell in the direction in which it varies least.
fn detail(light: &Plane) -> Plane {
    /// No slope counts for more stops than this, so that a strong edge does not pass for detail.
    const STEEPEST: f32 = 0.3;
    /// Detail that reaches fewer cells than this each way, as where two bars cross, does not count.
    const LEAST_REACH: usize = 3;

    let last = light.values.len() - 1;
    let slopes = light.like(|at| {
        let slope = |step: usize| light.values[(at + step).min(last)] - light.values[at.saturating_sub(step)];
        let (across, down) = (slope(1), slope(light.width));
        let scale = 1.0 / (1.0 + (across * across + down * down) / (STEEPEST * STEEPEST));
        [across * across * scale, down * down * scale, across * down * scale]
    });
    let [xx, yy, xy] = [0, 1, 2].map(|i| slopes.map(|it| it[i]).box_blur().box_blur());
    let least = xx.zip(&yy, |xx, yy| [xx, yy]).zip(&xy, |[xx, yy], xy| max(eigenvalues([xx, yy, xy])[1], 0.0).sqrt());
    least.fold_around(LEAST_REACH, min).fold_around(LEAST_REACH, max).zip(&along_a_bar(light), min)
}

/// How much light varies along a short row or column through each cell, whichever is less. A thin bar has detail on
/// both sides, but none along itself.
fn along_a_bar(light: &Plane) -> Plane {
    /// The cells compared with each, either way.
    const DISTANCES: [usize; 3] = [1, 3, 5];

    let [across, down] = [1, light.width].map(|step| {
        let mut sums = light.map(|_| 0.0);
        for apart in DISTANCES.map(|cells| (cells * step).min(light.values.len())) {
            let gaps = || light.values.iter().zip(&light.values[apart..]).map(|(a, b)| (a - b).abs());
            sums.values.iter_mut().zip(gaps()).for_each(|(sum, gap)| *sum += gap);
            sums.values[apart..].iter_mut().zip(gaps()).for_each(|(sum, gap)| *sum += gap);
        }
        sums
    });
    across.zip(&down, |across, down| min(across, down) / (2 * DISTANCES.len()) as f32)
}
