//! Fits a lens's barrel distortion to the bow of edges that should be straight.
//!
//! It takes two terms, because most wide lenses bulge in the middle of the frame and pinch again near its corners.

use std::ops::Range;

use super::edges::Edge;
use crate::math::log2;

/// Shorter edges, in radii, bow too little to measure.
const SHORTEST: f64 = 0.08;
const MOST_EDGES: usize = 200;
/// The most curvature, per radius, that a lens gives an edge. Arches and round mirrors have more.
const MOST_CURVED: f64 = 0.55;
/// The standard error of an edge's bow, in those of its position.
const BOW_ERROR: f64 = 3.4;
/// How far a built edge bows by itself, as a share of its length.
const WORKMANSHIP: f64 = 0.0006;
/// The change in a term over which its effect on a bow is measured.
const NUDGE: f64 = 0.01;

/// The grid search steps through both terms by this much, over these ranges of steps.
const STEP: f64 = 0.008;
const GRID: [Range<i32>; 2] = [0..32, -22..7];
/// The strides, in steps, of the pattern search that follows.
const STRIDES: [f64; 8] = [2.0, 2.0, 1.0, 1.0, 1.0, 0.5, 0.5, 0.25];
/// At these squared radii a lens must keep points this share of their distance apart, or it would fold the corners.
const FOLD_CHECKS: [f64; 2] = [0.8, 1.6];
const LEAST_SPACING: f64 = 0.45;
/// A usual lens's second term undoes this share of its first, with this standard deviation.
const USUAL_PINCH: f64 = 0.4;
const PINCH_DEVIATION: f64 = 0.025;

/// A first term below this is a good lens.
const SLIGHT: f64 = 0.018;
/// The least evidence accepted. Each side of the frame adds the root of its own, so one curved thing is not enough.
const CONVINCING: f64 = 7.5;
/// The weight of a side whose edges the lens would make less straight. Higher, and one curved thing is a veto.
const DISSENT: f64 = 0.5;

/// It draws a point `r` radii from the centre at `1 - terms[0] * r^2 - terms[1] * r^4` of that distance.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Lens {
    pub terms: [f64; 2],
}

impl Lens {
    pub const PERFECT: Self = Self { terms: [0.0; 2] };

    /// From the edges that run down and those that run across. Perfect, unless they clearly say otherwise.
    pub fn fitted(edges: &[Vec<Edge>; 2]) -> Self {
        let sided = edges.iter().enumerate().flat_map(|(axis, edges)| edges.iter().map(move |edge| (axis, edge)));
        let mut bows: Vec<Bow> = sided.filter(|(_, edge)| is_usable(edge)).map(Bow::of).collect();
        bows.sort_by(|a, b| b.rates[0].abs().total_cmp(&a.rates[0].abs()));
        bows.truncate(MOST_EDGES);

        let [firsts, seconds] = GRID;
        let rough =
            firsts.flat_map(|i| seconds.clone().map(move |j| Self { terms: [i, j].map(|n| f64::from(n) * STEP) }));
        let mut lens = best(rough, |lens| bows.iter().map(|bow| bow.rough_fit(lens)).sum());
        for step in STRIDES.map(|steps| steps * STEP) {
            let moves = [[0.0, 0.0], [1.0, 0.0], [-1.0, 0.0], [0.0, 1.0], [0.0, -1.0], [1.0, -1.0], [-1.0, 1.0]];
            let near = moves.map(|by| Self { terms: [0, 1].map(|i| lens.terms[i] + by[i] * step) });
            lens = best(near.into_iter(), |lens| bows.iter().map(|bow| bow.fit(lens)).sum());
        }

        let mut sides = [0.0; 4];
        bows.iter().for_each(|bow| sides[bow.side] += bow.fit(lens) - bow.fit(Self::PERFECT));
        let evidence: f64 =
            sides.iter().map(|&gain| if gain > 0.0 { gain.sqrt() } else { -DISSENT * (-gain).sqrt() }).sum();
        if lens.terms[0] > SLIGHT && evidence > CONVINCING { lens } else { Self::PERFECT }
    }

    /// With this share of its distortion.
    pub fn scaled(self, share: f64) -> Self {
        Self { terms: self.terms.map(|term| term * share) }
    }

    /// Where it draws a point.
    #[inline]
    pub fn distorted(self, [x, y]: [f64; 2]) -> [f64; 2] {
        let scale = self.scale(x * x + y * y);
        [x * scale, y * scale]
    }

    /// Where a perfect lens would have drawn a point, by Newton's method.
    pub fn ideal(self, [x, y]: [f64; 2]) -> [f64; 2] {
        let mut by = 1.0;
        for _ in 0..3 {
            let square = by * by * (x * x + y * y);
            by -= (by * self.scale(square) - 1.0) / self.spacing(square);
        }
        [x * by, y * by]
    }

    pub fn straightened(self, edge: &Edge) -> Edge {
        Edge { points: edge.points.map(|point| self.ideal(point)), ..*edge }
    }

    /// The largest share of its distance from the centre by which any point was drawn in.
    pub fn distortion(self) -> f64 {
        (1..=20).map(|i| f64::from(i) / 20.0).map(|r| 1.0 - r / self.ideal([r, 0.0])[0]).fold(0.0, f64::max)
    }

    #[inline]
    fn scale(self, square: f64) -> f64 {
        1.0 - square * (self.terms[0] + square * self.terms[1])
    }

    /// How far apart it draws points along a radius.
    fn spacing(self, square: f64) -> f64 {
        1.0 - square * (3.0 * self.terms[0] + 5.0 * square * self.terms[1])
    }

    /// The logarithm of how usual such a lens is. One that would fold the frame's corners over does not exist.
    fn prior(self) -> f64 {
        if FOLD_CHECKS.into_iter().any(|square| self.spacing(square) < LEAST_SPACING) {
            return f64::NEG_INFINITY;
        }
        -0.5 * ((self.terms[1] + USUAL_PINCH * self.terms[0]) / PINCH_DEVIATION).powi(2)
    }
}

/// Long enough to measure, and not bent further than a lens could.
fn is_usable(edge: &Edge) -> bool {
    edge.length() > SHORTEST && 8.0 * edge.bow().abs() < MOST_CURVED * edge.length().powi(2)
}

fn best(lenses: impl Iterator<Item = Lens>, fit: impl Fn(Lens) -> f64) -> Lens {
    let scored = lenses.filter(|lens| lens.prior().is_finite()).map(|lens| (lens, lens.prior() + fit(lens)));
    scored.max_by(|a, b| a.1.total_cmp(&b.1)).map_or(Lens::PERFECT, |(lens, _)| lens)
}

/// One edge's evidence. Bows are counted in their own standard errors.
struct Bow {
    /// Left, right, top or bottom.
    side: usize,
    /// The straight line between the edge's ends.
    chord: Edge,
    error: f64,
    seen: f64,
    /// How straightening bows the chord, for each unit of each term.
    rates: [f64; 2],
}

impl Bow {
    fn of((axis, edge): (usize, &Edge)) -> Self {
        let [start, middle, end] = edge.points;
        let chord = Edge { points: [start, [0, 1].map(|i| start[i].midpoint(end[i])), end], ..*edge };
        let error = (BOW_ERROR * edge.error).hypot(WORKMANSHIP * edge.length());
        let rates = [[NUDGE, 0.0], [0.0, NUDGE]].map(|terms| Lens { terms }.straightened(&chord).bow() / NUDGE / error);
        Self { side: 2 * axis + usize::from(middle[0] > 0.0), chord, error, seen: edge.bow() / error, rates }
    }

    /// Bending the chord, not the edge, keeps a lens that merely shrinks every bow from seeming better.
    fn fit(&self, lens: Lens) -> f64 {
        let chord = lens.straightened(&self.chord);
        likelihood(self.seen + chord.bow() * self.chord.length() / chord.length() / self.error)
    }

    fn rough_fit(&self, Lens { terms }: Lens) -> f64 {
        likelihood(self.seen + self.rates[0] * terms[0] + self.rates[1] * terms[1])
    }
}

/// The logarithm of Student's t with 4 degrees of freedom, whose long tails excuse things that really are curved.
fn likelihood(miss: f64) -> f64 {
    -2.5 * std::f64::consts::LN_2 * f64::from(log2((1.0 + miss * miss / 4.0) as f32))
}
