//! Works out where a photo's verticals meet, and whether the lines are enough to be sure.
//!
//! Lines through one point satisfy `slope = lean - convergence * offset`, so finding the point is
//! a robust straight-line fit of slope against offset.

use super::horizon;
use super::lines::{Line, Votes};

/// Beyond these (about 12 degrees of roll, and 25 of pitch with a 24 mm lens) the angle was meant.
const MAX_LEAN: f64 = 0.21;
const MAX_CONVERGENCE: f64 = 0.43;
/// Beyond these (about 1.5 degrees of roll and 4 of pitch) a correction is large, and needs more evidence.
const LARGE_LEAN: f64 = 0.026;
const LARGE_CONVERGENCE: f64 = 0.063;
/// Pairs from this many of the best lines each propose a point, and this many vote on it. More take longer.
const PROPOSERS: usize = 36;
const VOTERS: usize = 200;

/// The votes in a strip, in radii of line, at which each of its lines weighs half. Higher, and curtains sway the fit.
const CROWDED: f64 = 0.5;
const REWEIGHTINGS: usize = 12;
/// The squared miss, in variances, at which a line keeps a quarter of its weight. Higher, and outliers pull harder.
const OUTLIER_SCALE: f64 = 8.0;
/// A long line samples the wall in more places, so each radius of it counts as this many measurements.
const SAMPLES_PER_RADIUS: f64 = 6.0;
/// The largest standard error accepted in the slope two thirds of the way to the side.
const MAX_ERROR: f64 = 0.015;
/// Twice the offset at which that error is taken, in radii, and its square.
const ERROR_AT: [f64; 2] = [1.1, 0.3];

/// The least support accepted, in radii of line.
const MIN_SUPPORT: f64 = 0.3;
/// The least share of all the votes that must agree.
const MIN_AGREEMENT: f64 = 0.25;
/// The *advantage* is a point's support over a level camera's. Capped, it cannot drown out the horizontals.
const MAX_ADVANTAGE: f64 = 12.0;
/// The advantage that a small correction needs, and a large pitch. Lower, and level photos are tilted.
const SMALL_ADVANTAGE: f64 = 1.02;
const PITCH_ADVANTAGE: f64 = 1.25;
/// The same for a large roll: a base, and more for each `LARGE_LEAN` of it.
const ROLL_ADVANTAGE: [f64; 2] = [1.15, 0.07];
/// In radii, how spread out the verticals of a large correction must be, and of a roll that no horizontals back.
const MIN_SPREAD: f64 = 0.15;
const MIN_UNBACKED_SPREAD: f64 = 0.2;
/// Radii of line added to the horizontals' support with and without the roll, so that a few of them decide nothing.
const HORIZON_PRIOR: f64 = 0.3;
/// The horizontals back a roll if it multiplies their support by more than this.
const BACKING: f64 = 1.1;
/// The power of that ratio for each `LARGE_LEAN` of roll, and the most of those that count. Higher, and the
/// horizontals overrule verticals that all agree.
const HORIZON_POWER: [f64; 2] = [0.9, 3.0];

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
        let proposals: Vec<_> = pairs.filter(Self::is_plausible).map(|it| (it, it.votes(voters).support())).collect();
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

    fn votes(&self, lines: &[Line]) -> Votes {
        Votes::of(lines.iter().map(|line| (line, line.agreement(self.miss(line)))))
    }

    /// The weighted fit to the lines that agree, if it is precise enough.
    fn refined(mut self, lines: &[Line]) -> Option<Self> {
        let crowding = self.votes(lines).0.map(|votes| 1.0 + votes / CROWDED);
        let mut error = f64::INFINITY;
        for _ in 0..REWEIGHTINGS {
            let [mut n, mut x, mut xx, mut s, mut xs] = [0.0; 5];
            for line in lines {
                // The pull is never quite 0. With a hard cut-off, a fit sticks to whichever curtain it started near.
                let pull = (1.0 + self.miss(line).powi(2) / line.variance / OUTLIER_SCALE).powi(-2);
                let weight = pull * SAMPLES_PER_RADIUS * line.length / line.variance / crowding[line.strip];
                n += weight;
                x += weight * line.offset;
                xx += weight * line.offset * line.offset;
                s += weight * line.slope;
                xs += weight * line.offset * line.slope;
            }
            let determinant = n * xx - x * x;
            self = Self { lean: (xx * s - x * xs) / determinant, convergence: (x * s - n * xs) / determinant };
            error = ((xx + ERROR_AT[0] * x.abs() + ERROR_AT[1] * n) / determinant).sqrt();
        }
        (error < MAX_ERROR && self.is_plausible()).then_some(self)
    }

    /// Whether most verticals, right across the frame, show a roll such as a hand gives. They then need not be many, and
    /// the horizontals, which are often skew, have no veto.
    fn is_undisputed(&self, votes: &Votes, agreement: f64, advantage: f64) -> bool {
        /// About 3.5 degrees.
        const HAND_HELD_LEAN: f64 = 0.06;
        /// The least share of the votes, spread in radii and advantage.
        const AGREEMENT: f64 = 0.6;
        const SPREAD: f64 = 0.3;
        const ADVANTAGE: f64 = 1.3;
        /// The least support, in radii of line, for a correction that is not large.
        const FEW_LINES: f64 = 0.1;

        let enough = votes.support() >= if self.is_large() { MIN_SUPPORT } else { FEW_LINES };
        enough
            && self.lean.abs() < HAND_HELD_LEAN
            && agreement > AGREEMENT
            && votes.spread() > SPREAD
            && advantage > ADVANTAGE
    }

    /// The larger a correction, the more of the frame must agree with it.
    fn is_credible(&self, down: &[Line], across: &[Line], focal: f64) -> bool {
        let votes = self.votes(down);
        let agreement = votes.0.iter().sum::<f64>() / down.iter().map(|line| line.vote).sum::<f64>();
        let advantage = (votes.support() / Self::LEVEL.votes(down).support()).min(MAX_ADVANTAGE);
        if self.is_undisputed(&votes, agreement, advantage) {
            return true;
        }
        if votes.support() < MIN_SUPPORT || agreement < MIN_AGREEMENT {
            return false;
        }
        if self.lean.abs() <= LARGE_LEAN {
            return match self.is_large() {
                true => advantage > PITCH_ADVANTAGE && votes.spread() > MIN_SPREAD,
                false => advantage > SMALL_ADVANTAGE,
            };
        }
        let height = -self.convergence * focal * focal;
        let [rolled, unrolled] =
            [self.lean, 0.0].map(|lean| horizon::support(across, lean, height, focal) + HORIZON_PRIOR);
        let excess = self.lean.abs() / LARGE_LEAN;
        let backing = (rolled / unrolled).powf(HORIZON_POWER[0] * excess.min(HORIZON_POWER[1]));
        let least_spread = if rolled > BACKING * unrolled { MIN_SPREAD } else { MIN_UNBACKED_SPREAD };
        advantage * backing > ROLL_ADVANTAGE[0] + ROLL_ADVANTAGE[1] * excess && votes.spread() > least_spread
    }
}
