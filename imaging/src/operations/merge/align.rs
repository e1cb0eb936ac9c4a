//! Finds where one exposure lies in another, and whether they show the same view at all.
//!
//! Both are brought to the same tones and reduced to their edges. A shift is searched for at a small size, and refined
//! into a homography at each larger one, by steps in which whatever moved has little say.

use super::histogram::Histogram;
use crate::analysis::geometry::{Matrix, product};
use crate::math::{LeastSquares, each, scaled, soft_clamp};
use crate::pixels::{Plane, bilinear};

/// The pictures are halved down to this many pixels on the long edge, while the short one has this many.
const COARSEST: usize = 90;
const SHORTEST_HALVED: usize = 16;
/// The search tries shifts of up to one in so many parts of the long edge, and of the short one.
const SEARCH_PARTS: [usize; 2] = [12, 3];
/// Correlation is judged at no more than this many pixels on the long edge.
const JUDGED: usize = 180;
/// Search and correlation cap an edge at this many steps of 255, so that one window does not outweigh a whole room.
const STRONGEST_EDGE: f32 = 3.0;

/// About this many edge points are followed at each size, each the steepest on up to this many rows of its tile.
const POINTS: usize = 2500;
const ROWS_PER_TILE: usize = 6;
/// Squared slopes, in steps of 255 a pixel: the least that is followed, and what noise is taken to add.
const LEAST_STEEPNESS: f32 = 0.002;
const NOISE_STEEPNESS: f32 = 0.3;
/// For each Gauss-Newton step, the miss in pixels beyond which a point loses its say. Wide finds, and narrow settles.
const TOLERANCES: [f32; 6] = [1.0, 1.0, 0.6, 0.4, 0.3, 0.3];
/// How large each of the [`Terms`] is likely to be, in half long edges.
const LIKELY: Terms = [0.1, 0.1, 0.05, 0.01, 0.004, 0.004, 0.015, 0.015];
/// The weight of that prior. Higher holds a bare view steadier, and follows real shake less.
const PRIOR_WEIGHT: f32 = 4.0;

/// Shift across and down, turn, zoom, two shears, and perspective across and down.
type Terms = [f32; 8];

/// A picture's grey, from 0 to 255.
pub struct Grey {
    pub plane: Plane,
    pub histogram: Histogram,
}

impl Grey {
    pub fn of(plane: Plane) -> Self {
        Self { histogram: Histogram::of(&plane.values), plane }
    }
}

/// How one picture lies on another.
#[derive(Clone, Copy)]
pub struct Registration {
    /// From the first picture's pixels to the second's.
    pub matrix: Matrix,
    /// The root mean square of how far its edges moved, in pixels.
    pub travel: f32,
    /// The correlation of their edges once aligned: near 1 for one view, and near 0 for two.
    pub correlation: f32,
}

impl Registration {
    /// The pictures have the same size.
    pub fn between(from: &Grey, to: &Grey) -> Self {
        let long = |plane: &Plane| plane.width.max(plane.height);
        let mut sizes =
            vec![[(from, to), (to, from)].map(|(it, other)| it.plane.map(it.histogram.towards(&other.histogram)))];
        let can_halve = |plane: &Plane| long(plane) > COARSEST && plane.width.min(plane.height) >= SHORTEST_HALVED;
        while let Some(last) = sizes.last().filter(|[it, _]| can_halve(it)) {
            sizes.push(last.each_ref().map(Plane::halved));
        }
        let [width, height] = [from.plane.width, from.plane.height].map(|side| side as f32);
        let levels: Vec<PyramidLevel> = (sizes.iter().zip(0..))
            .map(|(planes, halvings)| {
                let half = 0.5 / f32::from(1_u16 << halvings);
                PyramidLevel {
                    edges: planes.each_ref().map(edges),
                    centre: [width * half, height * half],
                    unit: width.max(height) * half,
                }
            })
            .collect();

        let coarsest = &levels[levels.len() - 1];
        let (mut terms, mut travel) = (coarsest.best_shift(), 0.0);
        for level in levels.iter().rev() {
            (terms, travel) = level.refined(terms);
        }
        let judged = levels.iter().find(|level| long(&level.edges[0]) <= JUDGED).unwrap_or(coarsest);
        Self { matrix: levels[0].matrix(terms), travel, correlation: judged.correlation(terms) }
    }
}

/// What is left without the finest grain and the broad light.
fn edges(plane: &Plane) -> Plane {
    let fine = plane.box_blur();
    fine.zip(&fine.box_blur().box_blur(), |fine, broad| fine - broad)
}

/// Both pictures at one size. The terms count from `centre` in `unit`s, and so hold at every size.
struct PyramidLevel {
    edges: [Plane; 2],
    centre: [f32; 2],
    unit: f32,
}

impl PyramidLevel {
    fn matrix(&self, terms: Terms) -> Matrix {
        let [x, y, turn, zoom, stretch, skew, across, down] = terms.map(f64::from);
        let ([left, top], unit) = (self.centre.map(f64::from), f64::from(self.unit));
        let moved =
            [[1.0 + zoom + stretch, skew - turn, x], [skew + turn, 1.0 + zoom - stretch, y], [-across, -down, 1.0]];
        let into_units = [[1.0, 0.0, -left], [0.0, 1.0, -top], [0.0, 0.0, unit]];
        product(&[[unit, 0.0, left], [0.0, unit, top], [0.0, 0.0, 1.0]], &product(&moved, &into_units))
    }

    /// Where a pixel of the first picture lies in the second, unless that is at its border or outside.
    fn follower(&self, terms: Terms) -> impl Fn(usize, usize) -> Option<[f32; 2]> {
        let rows = self.matrix(terms).map(|row| row.map(|it| it as f32));
        let Plane { width, height, .. } = self.edges[1];
        move |x, y| {
            let [x, y, depth] = each(|i| rows[i][0] * (x as f32 + 0.5) + rows[i][1] * (y as f32 + 0.5) + rows[i][2]);
            let inside = |at: f32, side: usize| (2.0..side as f32 - 2.0).contains(&at);
            Some([x / depth, y / depth]).filter(|&[x, y]| inside(x, width) && inside(y, height))
        }
    }

    fn second_at(&self, point: [f32; 2]) -> f32 {
        let plane = &self.edges[1];
        bilinear([plane.width, plane.height], point).iter().map(|&(at, share)| share * plane.values[at]).sum()
    }

    fn best_shift(&self) -> Terms {
        let [first, second] = self.edges.each_ref().map(|plane| plane.map(softened));
        let Plane { width, height, .. } = first;
        let reach = (width.max(height) / SEARCH_PARTS[0]).min(width.min(height) / SEARCH_PARTS[1]);
        let agreement = |left: usize, top: usize| {
            let mut sums = [0.0; 8];
            for y in 0..height - 2 * reach {
                let ours = first.row(y + reach)[reach..width - reach].as_chunks::<8>().0;
                for (ours, theirs) in ours.iter().zip(second.row(y + top)[left..].as_chunks::<8>().0) {
                    sums = std::array::from_fn(|i| sums[i] + ours[i] * theirs[i]);
                }
            }
            sums.iter().sum::<f32>()
        };
        let mut best = (agreement(reach, reach), [reach; 2]);
        for (left, top) in (0..=2 * reach).flat_map(|top| (0..=2 * reach).map(move |left| (left, top))) {
            let agreement = agreement(left, top);
            if agreement > best.0 {
                best = (agreement, [left, top]);
            }
        }
        let [x, y] = best.1.map(|at| (at as f32 - reach as f32) / self.unit);
        [x, y, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0]
    }

    /// The steepest pixel in each tile of the first picture, with its slope.
    fn points(&self) -> Vec<(usize, usize, [f32; 2])> {
        let plane = &self.edges[0];
        let tile = (plane.values.len() / POINTS).isqrt().max(2);
        let across = plane.width.div_ceil(tile);
        let mut steepest = vec![(LEAST_STEEPNESS, None); across * plane.height.div_ceil(tile)];
        for y in (2..plane.height.saturating_sub(2)).step_by(tile.div_ceil(ROWS_PER_TILE)) {
            let [above, here, below] = [y - 1, y, y + 1].map(|y| plane.row(y));
            for (left, best) in (0..plane.width).step_by(tile).zip(&mut steepest[y / tile * across..]) {
                for x in left.max(2)..(left + tile).min(plane.width.saturating_sub(2)) {
                    let slope = [0.5 * (here[x + 1] - here[x - 1]), 0.5 * (below[x] - above[x])];
                    let steepness = slope[0] * slope[0] + slope[1] * slope[1];
                    if steepness > best.0 {
                        *best = (steepness, Some((x, y, slope)));
                    }
                }
            }
        }
        steepest.into_iter().filter_map(|(_, point)| point).collect()
    }

    /// Gauss-Newton steps that forgive less and less. Also gives the travel.
    fn refined(&self, mut terms: Terms) -> (Terms, f32) {
        let (points, mut travel) = (self.points(), 0.0);
        for tolerance in TOLERANCES {
            let (follow, mut equations) = (self.follower(terms), LeastSquares::new(1e-6));
            let (mut squares, mut total) = (0.0, 1e-6);
            for &(column, row, [across, down]) in &points {
                let Some(there) = follow(column, row) else { continue };
                let here = [column as f32 + 0.5, row as f32 + 0.5];
                let miss = self.edges[0][(column, row)] - self.second_at(there);
                // A miss over the slope is a distance. Faint slopes are mostly noise.
                let steepness = across * across + down * down;
                let doubt = tolerance * tolerance * (steepness + NOISE_STEEPNESS);
                let weight = doubt / (doubt + miss * miss).powi(2);
                let [x, y] = [0, 1].map(|i| (here[i] - self.centre[i]) / self.unit);
                let outwards = across * x + down * y;
                let (turn, stretch, skew) = (down * x - across * y, across * x - down * y, across * y + down * x);
                let slopes = [across, down, turn, outwards, stretch, skew, outwards * x, outwards * y];
                equations.add(scaled(slopes, self.unit), miss, weight);
                squares += weight * steepness * ((there[0] - here[0]).powi(2) + (there[1] - here[1]).powi(2));
                total += weight * steepness;
            }
            for (i, likely) in LIKELY.into_iter().enumerate() {
                equations.add(std::array::from_fn(|j| f32::from(i == j)), -terms[i], PRIOR_WEIGHT / (likely * likely));
            }
            let step = equations.solve();
            (terms, travel) = (std::array::from_fn(|i| terms[i] + step[i]), (squares / total).sqrt());
        }
        (terms, travel)
    }

    fn correlation(&self, terms: Terms) -> f32 {
        let (follow, first) = (self.follower(terms), &self.edges[0]);
        let [mut both, mut ours, mut theirs] = [0.0; 3];
        for (at, &edge) in first.values.iter().enumerate() {
            let Some(there) = follow(at % first.width, at / first.width) else { continue };
            let [a, b] = [edge, self.second_at(there)].map(softened);
            (both, ours, theirs) = (both + a * b, ours + a * a, theirs + b * b);
        }
        both / ((ours * theirs).sqrt() + 1.0)
    }
}

fn softened(edge: f32) -> f32 {
    soft_clamp(edge, STRONGEST_EDGE)
}
