//! Edges as straight lines that vote on a direction.

use super::edges::Edge;

/// How far a true vertical or horizontal strays in slope through building tolerances.
const TOLERANCE: f64 = 0.005;
/// The squared miss, in variances, from which a line does not agree at all (Tukey's biweight).
const OUTLIER: f64 = 16.0;
/// The frame is cut into this many strips, each this many radii wide.
pub const STRIPS: usize = 12;
const STRIP: f64 = 0.15;

/// A line `across = offset + slope * along`, measured like an [`Edge`].
#[derive(Clone, Copy, Debug)]
pub struct Line {
    pub middle: [f64; 2],
    pub offset: f64,
    pub slope: f64,
    pub length: f64,
    /// The variance of `slope`.
    pub variance: f64,
    /// Its length, less if it is so vague that it would agree with anything.
    pub vote: f64,
    pub strip: usize,
}

impl Line {
    /// The lines of some edges, those with the largest vote first.
    pub fn ranked(edges: impl Iterator<Item = Edge>) -> Vec<Self> {
        let mut lines: Vec<_> = edges.map(Self::of).collect();
        lines.sort_by(|a, b| b.vote.total_cmp(&a.vote));
        lines
    }

    fn of(edge: Edge) -> Self {
        let ([start, middle, end], length) = (edge.points, edge.length());
        let middle = [0, 1].map(|i| (start[i] + 4.0 * middle[i] + end[i]) / 6.0);
        let slope = (end[0] - start[0]) / length;
        // A fitted slope's standard error, and more for a curve, which has no one slope.
        let error = (12.0_f64.sqrt() * edge.error + 2.0 * edge.bow().abs()) / length;
        let variance = TOLERANCE * TOLERANCE + error * error;
        let strip = ((middle[0] / STRIP + STRIPS as f64 / 2.0) as usize).min(STRIPS - 1);
        let vote = length * TOLERANCE * TOLERANCE / variance;
        Self { middle, offset: middle[0] - slope * middle[1], slope, length, variance, vote, strip }
    }

    /// From 1 if its slope is right down to 0 if it is clearly not.
    pub fn agreement(&self, miss: f64) -> f64 {
        (1.0 - miss * miss / self.variance / OUTLIER).max(0.0).powi(2)
    }
}

/// The votes from each strip of the frame.
pub struct Votes(pub [f64; STRIPS]);

impl Votes {
    /// From lines, each with its agreement.
    pub fn of<'a>(lines: impl Iterator<Item = (&'a Line, f64)>) -> Self {
        let mut strips = [0.0; STRIPS];
        lines.for_each(|(line, agreement)| strips[line.strip] += line.vote * agreement);
        Self(strips)
    }

    /// A crowded strip counts for little more than one good line, so a curtain's folds cannot outvote the walls.
    fn damped(&self) -> [f64; STRIPS] {
        self.0.map(|votes| if votes > 0.0 { STRIP * (votes / STRIP).ln_1p() } else { 0.0 })
    }

    pub fn support(&self) -> f64 {
        self.damped().iter().sum()
    }

    /// The standard deviation of where the support comes from, in radii.
    pub fn spread(&self) -> f64 {
        let moment =
            |power| self.damped().iter().zip(0..).map(|(votes, i)| votes * f64::from(i).powi(power)).sum::<f64>();
        STRIP * (moment(2) / moment(0) - (moment(1) / moment(0)).powi(2)).max(0.0).sqrt()
    }
}
