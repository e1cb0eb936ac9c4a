//! Works out where a room's verticals meet, and whether the lines are enough to be sure.
//!
//! Lines through one point satisfy `slope = lean - convergence * offset`, so finding the point is
//! a robust straight-line fit of slope against offset.

use super::lines::Line;

/// How far a true vertical strays in slope through lens distortion and building tolerances.
const TOLERANCE: f64 = 0.005;
/// Beyond these (about 12 degrees of roll and 25 of pitch) the angle was meant.
const MAX_LEAN: f64 = 0.21;
const MAX_CONVERGENCE: f64 = 0.7;
/// Pairs from this many of the longest lines each propose a point.
const PROPOSERS: usize = 28;
const VOTERS: usize = 250;
/// The least total length of agreeing lines, in long edges.
const MIN_SUPPORT: f64 = 0.3;
/// The least share of all near-vertical length that must agree.
const MIN_AGREEMENT: f64 = 0.25;
/// The largest standard error accepted in the slope a third of the way out from the centre.
const MAX_ERROR: f64 = 0.012;

/// The point `(lean, 1) / convergence`, measured like a [`Line`]; at infinity if they are parallel.
#[derive(Clone, Copy, Debug)]
pub struct VanishingPoint {
    pub lean: f64,
    pub convergence: f64,
}

impl VanishingPoint {
    fn through(a: &Line, b: &Line) -> Self {
        let convergence = (a.slope - b.slope) / (b.offset - a.offset);
        Self { lean: a.slope + convergence * a.offset, convergence }
    }

    fn is_plausible(&self) -> bool {
        self.lean.abs() < MAX_LEAN && self.convergence.abs() < MAX_CONVERGENCE
    }

    /// The square of the standard deviations by which a line misses the point.
    fn miss(&self, line: &Line) -> f64 {
        (line.slope - self.lean + self.convergence * line.offset).powi(2) / variance(line)
    }

    /// From 1 for a line through the point down to 0 for one that clearly misses it.
    fn agreement(&self, line: &Line) -> f64 {
        (1.0 - self.miss(line) / 16.0).max(0.0).powi(2)
    }

    /// Like agreement, but never quite 0. With a hard cut-off, a fit sticks to whichever curtain it started near.
    fn pull(&self, line: &Line) -> f64 {
        (1.0 + self.miss(line) / 8.0).powi(-2)
    }

    fn support(&self, lines: &[Line]) -> f64 {
        lines.iter().map(|line| vote(line) * self.agreement(line)).sum()
    }

    /// The weighted fit to the lines that agree, and its standard error.
    fn refitted(&self, lines: &[Line]) -> (Self, f64) {
        let [mut n, mut x, mut xx, mut s, mut xs] = [0.0; 5];
        for line in lines {
            // A long line samples the wall in more places, so it counts as several.
            let weight = self.pull(line) * (line.length / 0.1) / variance(line);
            n += weight;
            x += weight * line.offset;
            xx += weight * line.offset * line.offset;
            s += weight * line.slope;
            xs += weight * line.offset * line.slope;
        }
        let determinant = n * xx - x * x;
        let point = Self { lean: (xx * s - x * xs) / determinant, convergence: (x * s - n * xs) / determinant };
        (point, ((xx + x.abs() * 2.0 / 3.0 + n / 9.0) / determinant).sqrt())
    }
}

fn variance(line: &Line) -> f64 {
    TOLERANCE * TOLERANCE + line.error * line.error
}

/// A line's say: its length, less if it is so vague that it would agree with anything.
fn vote(line: &Line) -> f64 {
    line.length * TOLERANCE / variance(line).sqrt()
}

/// `None` when the lines are too few, too close together or at odds with each other.
pub fn vanishing_point(lines: &[Line]) -> Option<VanishingPoint> {
    let mut lines = lines.to_vec();
    lines.sort_by(|a, b| vote(b).total_cmp(&vote(a)));
    let voters = &lines[..lines.len().min(VOTERS)];
    let proposers = &lines[..lines.len().min(PROPOSERS)];
    let (mut point, _) = proposers
        .iter()
        .enumerate()
        .flat_map(|(i, a)| proposers[..i].iter().map(move |b| VanishingPoint::through(a, b)))
        .filter(VanishingPoint::is_plausible)
        .map(|point| (point, point.support(voters)))
        .max_by(|a, b| a.1.total_cmp(&b.1))?;

    let mut error = f64::INFINITY;
    for _ in 0..12 {
        (point, error) = point.refitted(&lines);
    }
    let support = point.support(&lines);
    let total: f64 = lines.iter().map(vote).sum();
    let sure = support > MIN_SUPPORT && support > MIN_AGREEMENT * total && error < MAX_ERROR;
    (sure && point.is_plausible()).then_some(point)
}
