//! The coarse grid on which the parts of a room are told apart: one cell to 8 by 8 grid points.

use crate::math::{lerp, ramp_over};
use crate::operations::review::lines::{Edge, Line};
use crate::operations::review::region::Region;
use crate::pixels::{Plane, Point};

pub const CELL: usize = 8;
/// The share of a moving average that is carried on to the next cell. More looks further.
const CARRIED: f32 = 0.85;
/// The share of a peak's height down to which cells belong to it. Less draws a looser box.
const PEAK_FOOT: f32 = 0.4;

#[derive(Clone, Copy)]
pub enum Side {
    Left,
    Right,
    Above,
    Below,
}

pub fn mean(plane: &Plane) -> Plane {
    folded(plane, 0.0, |sum, value| sum + value / (CELL * CELL) as f32)
}

pub fn highest(plane: &Plane) -> Plane {
    folded(plane, f32::MIN, f32::max)
}

pub fn lowest(plane: &Plane) -> Plane {
    folded(plane, f32::MAX, f32::min)
}

fn folded(plane: &Plane, start: f32, fold: impl Fn(f32, f32) -> f32) -> Plane {
    Plane::from_fn(plane.width / CELL, plane.height / CELL, |x, y| {
        let rows = (0..CELL).map(|row| &plane.row(y * CELL + row)[x * CELL..][..CELL]);
        rows.flatten().copied().fold(start, &fold)
    })
}

pub fn cell_of(cells: &Plane, edge: &Edge) -> Point {
    let (x, y) = edge.point();
    ((x / CELL).min(cells.width - 1), (y / CELL).min(cells.height - 1))
}

/// Folds the `value` of every point of every line into its cell. `cells` gives only the size.
pub fn gather<'a>(
    cells: &Plane,
    lines: impl IntoIterator<Item = (&'a Line, f32)>,
    fold: impl Fn(f32, f32) -> f32,
) -> Plane {
    let mut gathered = cells.map(|_| 0.0);
    for (line, value) in lines.into_iter().filter(|&(_, value)| value > 0.0) {
        for edge in &line.edges {
            let cell = &mut gathered[cell_of(cells, edge)];
            *cell = fold(*cell, value);
        }
    }
    gathered
}

/// The most that lies to one side of each cell, less `fade` for every cell of distance.
pub fn fading_max(cells: &Plane, side: Side, fade: f32) -> Plane {
    scan(cells, side, |here, beyond| here.max(beyond - fade))
}

/// The mean of the few cells to one side of each.
pub fn moving_average(cells: &Plane, side: Side) -> Plane {
    scan(cells, side, |here, beyond| lerp(here, beyond, CARRIED))
}

/// Carries values in from one side, a cell at a time.
pub fn scan(cells: &Plane, side: Side, step: impl Fn(f32, f32) -> f32) -> Plane {
    let mut scanned = cells.clone();
    let (width, count) = (cells.width, cells.values.len());
    for i in 0..count {
        let (here, beyond) = match side {
            Side::Left if i % width > 0 => (i, i - 1),
            Side::Right if i % width > 0 => (count - 1 - i, count - i),
            Side::Above if i >= width => (i, i - width),
            Side::Below if i >= width => (count - 1 - i, count - 1 - i + width),
            _ => continue,
        };
        scanned.values[here] = step(scanned.values[here], scanned.values[beyond]);
    }
    scanned
}

/// How far down the picture each cell lies, from 0 to 1.
pub fn relative_ys(cells: &Plane) -> Plane {
    Plane::from_fn(cells.width, cells.height, |_, y| (y as f32 + 0.5) / cells.height as f32)
}

/// A ramp over how far down the picture each cell lies.
#[inline(always)]
pub fn vertical_ramp(cells: &Plane, ends: [f32; 2]) -> Plane {
    relative_ys(cells).map(|y| ramp_over(y, ends))
}

/// The upper six tenths of the picture, which are mostly wall and ceiling.
pub fn upper(cells: &Plane) -> &[f32] {
    &cells.values[..cells.values.len() * 6 / 10]
}

/// The product of planes of one size.
pub fn product<const N: usize>(factors: [&Plane; N]) -> Plane {
    factors[0].like(|i| factors.iter().map(|factor| factor.values[i]).product())
}

/// The highest value of a plane, and the cells around it that are nearly as high.
pub fn highest_peak(cells: &Plane) -> (f32, Region) {
    let (at, &peak) = cells.values.iter().enumerate().max_by(|a, b| a.1.total_cmp(b.1)).unwrap_or((0, &0.0));
    let at = (at % cells.width, at / cells.width);
    let hill = cells.map(|value| value >= PEAK_FOOT * peak).components().into_iter().find(|patch| patch.contains(&at));
    (peak, Region::bounding(hill.unwrap_or_else(|| vec![at]).into_iter()))
}
