//! Checks a supposed tilt against the horizontals, which must meet on the horizon that it implies.

use super::lines::{Line, Votes};

/// This many of the best lines each propose a wall, and this many vote on it. More take longer.
const PROPOSERS: usize = 30;
const VOTERS: usize = 100;
/// The cosine of the angle between two walls is less than this.
const SQUARE: f64 = 0.35;
/// The horizon is also tried at these multiples of its height, since the focal length may be a guess.
const FOCAL_DOUBT: [f64; 2] = [0.6, 1.6];
/// And this many radii up and down, since the photo may have been cropped.
const CROP_DOUBT: f64 = 0.06;

/// A direction that horizontals may run in, and how well each line agrees with it.
struct Wall {
    bearing: f64,
    agreements: Vec<f64>,
}

/// How well the lines that run across the photo fit two walls at right angles, under one horizon.
///
/// `lean` is the slope of the verticals, and `height` how far below the centre the horizon should lie.
pub fn support(across: &[Line], lean: f64, height: f64, focal: f64) -> f64 {
    let lines = &across[..across.len().min(VOTERS)];
    let (sin, cos) = lean.atan().sin_cos();
    let unrolled = |&Line { middle: [y, x], slope, .. }: &Line| {
        [cos * x - sin * y, sin * x + cos * y, (slope + lean) / (1.0 - slope * lean)]
    };
    let unrolled: Vec<_> = lines.iter().map(unrolled).collect();
    let on_horizon = |height: f64| {
        let proposed = |&[x, y, slope]: &[f64; 3]| {
            // One over where this line meets the horizon, which stays finite for a wall seen square on.
            let meeting = slope / (slope * x - y + height);
            let misses = unrolled.iter().map(|[x, y, slope]| slope - (y - height) * meeting / (x * meeting - 1.0));
            let agreements = lines.iter().zip(misses).map(|(line, miss)| line.agreement(miss)).collect();
            Wall { bearing: (meeting * focal).atan(), agreements }
        };
        let walls: Vec<_> = unrolled.iter().take(PROPOSERS).map(proposed).collect();
        let of_both = |a: &Wall, b: &Wall| {
            let agreements = a.agreements.iter().zip(&b.agreements).map(|(a, b)| a.max(*b));
            Votes::of(lines.iter().zip(agreements)).support()
        };
        let first = walls.iter().map(|wall| (wall, of_both(wall, wall))).max_by(|a, b| a.1.total_cmp(&b.1));
        first.map_or(0.0, |(first, alone)| {
            let square = walls.iter().filter(|wall| (wall.bearing - first.bearing).cos().abs() < SQUARE);
            square.map(|second| of_both(first, second)).fold(alone, f64::max)
        })
    };
    let heights = [height, FOCAL_DOUBT[0] * height, FOCAL_DOUBT[1] * height, height - CROP_DOUBT, height + CROP_DOUBT];
    heights.map(on_horizon).into_iter().fold(0.0, f64::max)
}
