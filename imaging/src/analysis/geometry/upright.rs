//! Works out where a photo's verticals meet, and whether the lines are enough to be sure.
//!
//! Lines through one point satisfy `slope = lean - convergence * offset`, so finding the point is
//! a robust straight-line fit of slope against offset.

use super::horizon;
use super::lines::{Line, Tally};

/// Beyond these (about 12 degrees of roll, and 25 of pitch with a 24 mm lens) the angle was meant.
const MAX_LEAN: f64 = 0.21;
const MAX_CONVERGENCE: f64 = 0.43;
/// Beyond these (about 1.5 degrees of roll and 4 of pitch) a correction is large, and needs more evidence.
const LARGE_LEAN: f64 = 0.026;
const LARGE_CONVERGENCE: f64 = 0.063;
/// Pairs from this many of the best lines each propose a point.
const PROPOSERS: usize = 36;
const VOTERS: usize = 200;
/// The least support accepted, in radii of line.
const MIN_SUPPORT: f64 = 0.3;
/// The least share of all the votes that must agree.
const MIN_AGREEMENT: f64 = 0.25;
/// The largest standard error accepted in the slope two thirds of the way to the side.
const MAX_ERROR: f64 = 0.015;

/// The point `(lean, 1) / convergence`, measured like a [`Line`]; at infinity if they are parallel.
#[derive(Clone, Copy, Debug)]
pub struct VanishingPoint {
    pub lean: f64,
    pub convergence: f64,
}

impl VanishingPoint {
    const LEVEL: Self = Self { lean: 0.0, convergence: 0.0 };

    /// `None` when the photo is level, or its lines are too few, too close together or at odds with each other.
    ///
    /// Both sets of lines are ranked, and `focal` is in radii.
    pub fn find(down: &[Line], across: &[Line], focal: f64) -> Option<Self> {
        let (voters, proposers) = (&down[..down.len().min(VOTERS)], &down[..down.len().min(PROPOSERS)]);
        let pairs =
            proposers.iter().enumerate().flat_map(|(i, a)| proposers[..i].iter().map(move |b| Self::through(a, b)));
        let proposals: Vec<_> = pairs.filter(Self::is_plausible).map(|it| (it, it.tally(voters).support())).collect();
        let best_of = |admit: fn(&Self) -> bool| {
            let admitted = proposals.iter().filter(|(point, _)| admit(point));
            let (point, _) = admitted.max_by(|a, b| a.1.total_cmp(&b.1))?;
            point.refined(down).filter(|point| point.is_credible(down, across, focal))
        };
        best_of(|_| true).or_else(|| best_of(|point| !point.is_large()))
    }

    fn through(a: &Line, b: &Line) -> Self {
        let convergence = (a.slope - b.slope) / (b.offset - a.offset);
        Self { lean: a.slope + convergence * a.offset, convergence }
    }

    fn is_plausible(&self) -> bool {
        self.lean.abs() < MAX_LEAN && self.convergence.abs() < MAX_CONVERGENCE
    }

    fn is_large(&self) -> bool {
        self.lean.abs() > LARGE_LEAN || self.convergence.abs() > LARGE_CONVERGENCE
    }

    fn miss(&self, line: &Line) -> f64 {
        line.slope - self.lean + self.convergence * line.offset
    }

    fn tally(&self, lines: &[Line]) -> Tally {
        Tally::of(lines.iter().map(|line| (line, line.agreement(self.miss(line)))))
    }

    /// The weighted fit to the lines that agree, if it is precise enough.
    fn refined(mut self, lines: &[Line]) -> Option<Self> {
        let crowding = self.tally(lines).0.map(|votes| 1.0 + votes / 0.5);
        let mut error = f64::INFINITY;
        for _ in 0..12 {
            let [mut n, mut x, mut xx, mut s, mut xs] = [0.0; 5];
            for line in lines {
                // The pull is never quite 0. With a hard cut-off, a fit sticks to whichever curtain it started near.
                let pull = (1.0 + self.miss(line).powi(2) / line.variance / 8.0).powi(-2);
                // A long line samples the wall in more places, so it counts as several.
                let weight = pull * 6.0 * line.length / line.variance / crowding[line.strip];
                n += weight;
                x += weight * line.offset;
                xx += weight * line.offset * line.offset;
                s += weight * line.slope;
                xs += weight * line.offset * line.slope;
            }
            let determinant = n * xx - x * x;
            self = Self { lean: (xx * s - x * xs) / determinant, convergence: (x * s - n * xs) / determinant };
            error = ((xx + 1.1 * x.abs() + 0.3 * n) / determinant).sqrt();
        }
        (error < MAX_ERROR && self.is_plausible()).then_some(self)
    }

    /// The larger a correction, the more of the frame must agree with it.
    fn is_credible(&self, down: &[Line], across: &[Line], focal: f64) -> bool {
        let tally = self.tally(down);
        let all: f64 = down.iter().map(|line| line.vote).sum();
        if tally.support() < MIN_SUPPORT || tally.0.iter().sum::<f64>() < MIN_AGREEMENT * all {
            return false;
        }
        let advantage = (tally.support() / Self::LEVEL.tally(down).support()).min(12.0);
        if self.lean.abs() <= LARGE_LEAN {
            return if self.is_large() { advantage > 1.25 && tally.spread() > 0.15 } else { advantage > 1.02 };
        }
        let height = -self.convergence * focal * focal;
        let [rolled, unrolled] = [self.lean, 0.0].map(|lean| horizon::support(across, lean, height, focal) + 0.3);
        // The further the roll, the more say the horizontals have, short of overruling verticals that all agree.
        let excess = self.lean.abs() / LARGE_LEAN;
        // Verticals that are close together are believed only if the horizontals back them.
        let least_spread = if rolled > 1.1 * unrolled { 0.15 } else { 0.2 };
        advantage * (rolled / unrolled).powf(0.9 * excess.min(3.0)) > 1.15 + 0.07 * excess
            && tally.spread() > least_spread
    }
}
