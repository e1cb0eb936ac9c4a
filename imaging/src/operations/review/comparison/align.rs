//! Finds where the original's frame lies in the candidate, from lines alone.
//!
//! Bare rooms have no keypoints, but they have corners and skirting. Every scale and shift is
//! tried coarsely, then the best is refined. What the lines leave open stays as it was.

use std::ops::Range;

use crate::analysis::pair::{Alignment, Axis};
use crate::math::{LeastSquares, add_scaled};
use crate::operations::review::lines::{Edge, EdgeMap, Structure, dot};
use crate::pixels::Plane;

/// With this much of the structure found in place, no other alignment is looked for.
const BEYOND_DOUBT: f32 = 0.85;
/// Logarithms of a change of aspect that is tried as a crop. Less is searched anyway; more is no crop.
const CROPS: Range<f32> = 0.02..0.7;
/// Line points used in the search, and in refining. Fewer are faster, and less exact.
const SEARCH_POINTS: usize = 700;
const REFINE_POINTS: usize = 2000;
/// A frame that moved must explain more structure: this much for each share of the frame lost.
const STAYING_PUT: f32 = 0.7;
/// The share of the structure by which a fit must beat the best so far, so that noise moves nothing.
const CLEARLY_BETTER: f32 = 0.01;
/// Shares of the frame by which each side is retried: close parallel lines, as in a window, can hold it one line off.
const NUDGES: [f32; 4] = [-0.016, -0.008, 0.008, 0.016];

/// Grid points to a cell of the coarse search.
const CELL: usize = 4;
/// The coarse search shifts by up to this many cells, about an eighth of the frame.
const SHIFTS: usize = 16;
/// It scales by this factor, up to so many times either way.
const SCALE_STEP: f32 = 1.015;
const SCALE_STEPS: i32 = 12;
/// Points in a run from which it scores in full. Fewer, and texture scores as walls do.
const LONG_RUN: f32 = 32.0;
/// Sigmas, in cells, of a line's spread and of its surroundings. A wider first forgives more, and places less exactly.
const BAND: [f32; 2] = [0.6, 2.5];
/// The share of the frame that counts as most of it.
const MOST_OF_FRAME: f32 = 0.93;

/// Grid points searched for a match in each pass: after the coarse search, after a nudge, and last of all.
const REFINE_REACHES: &[i32] = &[5, 4, 4, 3, 3, 2, 2, 1, 1, 1];
const NUDGE_REACHES: &[i32] = &[2, 2];
const FINAL_REACHES: &[i32] = &[1, 1];
/// The weight of line points that holds still whatever the lines leave open. More slows every step.
const RIDGE: f64 = 2.0;

impl Alignment {
    /// With the left, right, top or bottom `side` moved, and the opposite one held.
    fn nudged(mut self, side: usize, by: f32) -> Self {
        let axis = if side < 2 { &mut self.x } else { &mut self.y };
        axis.scale += if side.is_multiple_of(2) { -by } else { by };
        axis.shift += by / 2.0;
        self
    }

    fn warp(self, edge: &Edge, grid: &Plane) -> Edge {
        let (x, y) = (self.x.on_grid(edge.x, grid.width), self.y.on_grid(edge.y, grid.height));
        Edge { x, y, ..*edge }
    }
}

/// An alignment, and the share of the structure that it finds again.
#[derive(Clone, Copy)]
pub(super) struct Fit {
    pub alignment: Alignment,
    pub recall: f32,
}

/// A candidate's lines, indexed for the search.
pub(super) struct Aligner<'a> {
    edge_map: &'a EdgeMap,
    edge_at: Plane<Option<&'a Edge>>,
    /// For eight directions, how much more line each cell holds than its surroundings, so that
    /// busy areas score nothing. Bordered by `2 * SHIFTS` empty cells.
    scores: [Plane; 8],
}

impl<'a> Aligner<'a> {
    pub fn new(edge_map: &'a EdgeMap) -> Self {
        let mut edge_at = edge_map.luma.map(|_| None);
        let cells = |points: usize| points / CELL + 1 + 4 * SHIFTS;
        let empty = Plane::filled(cells(edge_at.width), cells(edge_at.height), 0.0_f32);
        let mut lines: [Plane; 8] = std::array::from_fn(|_| empty.clone());
        for edge in &edge_map.edges {
            let (x, y) = edge.point();
            edge_at[(x, y)] = Some(edge);
            for direction in [edge.direction, edge.direction + 3] {
                let cell = (x / CELL + 2 * SHIFTS, y / CELL + 2 * SHIFTS);
                let held = &mut lines[direction as usize / 4 % 8][cell];
                *held = held.max((edge.run as f32 / LONG_RUN).min(1.0));
            }
        }
        let scores = lines.map(|l| l.blur(BAND[0]).zip(&l.blur(BAND[1]), |near, far| near - far));
        Self { edge_map, edge_at, scores }
    }

    /// `widening` is the candidate's aspect over the original's. It may have been stretched to
    /// that shape or cut to it, so both are tried.
    pub fn fit(&self, structure: &Structure, widening: f32) -> Fit {
        let in_place = self.refine(structure, Alignment::SAME);
        if in_place.recall > BEYOND_DOUBT {
            return in_place;
        }
        let mut shapes: Vec<f32> = (-2..=2).map(|i| SCALE_STEP.powi(2 * i)).collect();
        if CROPS.contains(&widening.ln().abs()) {
            shapes.push(widening);
        }
        let sample = structure.subsampled(SEARCH_POINTS);
        let merit = |fit: &Fit| fit.recall + STAYING_PUT * fit.alignment.framing(widening);
        let better = |best: Fit, fit| if merit(&fit) > merit(&best) + CLEARLY_BETTER { fit } else { best };
        let starts = self.search(&sample, &shapes, widening);
        let fits = starts.into_iter().map(|start| self.refine(structure, start));
        let mut best = self.icp(&sample, fits.fold(in_place, better).alignment, &[]);
        for side in 0..4 {
            let starts = NUDGES.map(|by| best.alignment.nudged(side, by));
            best = starts.map(|start| self.icp(&sample, start, NUDGE_REACHES)).into_iter().fold(best, better);
        }
        self.icp(structure, best.alignment, FINAL_REACHES)
    }

    /// The best coarse alignment that keeps most of the frame, and the best that does not.
    /// The vertical scale is one of `shapes` times the horizontal.
    fn search(&self, structure: &Structure, shapes: &[f32], widening: f32) -> [Alignment; 2] {
        const SIDE: usize = 2 * SHIFTS + 1;
        let grid = &self.edge_map.luma;
        let mut best = [(0.0_f32, Alignment::SAME); 2];
        for (shape, step) in shapes.iter().flat_map(|s| (-SCALE_STEPS..=SCALE_STEPS).map(move |step| (s, step))) {
            let axis = |scale: f32| Axis { scale: scale * SCALE_STEP.powi(step), shift: 0.0 };
            let mut trial = Alignment { x: axis(1.0 / shape.sqrt()), y: axis(shape.sqrt()) };
            let mut votes = [0.0; SIDE * SIDE];
            for (edge, weight) in &structure.0 {
                let map = &self.scores[(edge.direction as usize + 2) / 4 % 8];
                let Edge { x, y, .. } = trial.warp(edge, grid);
                let [left, top] = [x, y].map(|at| (at + 0.5) / CELL as f32 + SHIFTS as f32);
                let fits = |at: f32, cells: usize| at >= 0.0 && at as usize + SIDE <= cells;
                if fits(left, map.width) && fits(top, map.height) {
                    let rows = map.values[top as usize * map.width..].chunks(map.width);
                    for (votes, row) in votes.as_chunks_mut::<SIDE>().0.iter_mut().zip(rows) {
                        add_scaled(votes, &row[left as usize..][..SIDE], *weight);
                    }
                }
            }
            for (i, &vote) in votes.iter().enumerate() {
                if vote > best[0].0.min(best[1].0) {
                    let points = |cell: usize| (cell as f32 - SHIFTS as f32) * CELL as f32;
                    trial.x.shift = points(i % SIDE) / grid.width as f32;
                    trial.y.shift = points(i / SIDE) / grid.height as f32;
                    let best = &mut best[usize::from(trial.framing(widening) < MOST_OF_FRAME)];
                    if vote > best.0 {
                        *best = (vote, trial);
                    }
                }
            }
        }
        best.map(|(_, alignment)| alignment)
    }

    /// The best alignment within about 1% of this one.
    pub fn refine(&self, structure: &Structure, alignment: Alignment) -> Fit {
        self.icp(structure, alignment, REFINE_REACHES)
    }

    /// Iterative closest point: draws each line point to the nearest parallel line, once for each of `reaches`.
    fn icp(&self, structure: &Structure, mut alignment: Alignment, reaches: &[i32]) -> Fit {
        let grid = &self.edge_map.luma;
        let (width, height) = (grid.width as f32, grid.height as f32);
        let sample = structure.subsampled(REFINE_POINTS);
        for &reach in reaches {
            let mut equations = LeastSquares::<4>::new(RIDGE);
            for (edge, weight) in &sample.0 {
                let Some(gap) = self.gap(&alignment.warp(edge, grid), reach) else { continue };
                let cauchy = 1.0 / (1.0 + (2.0 * gap / reach as f32).powi(2));
                let [nx, ny] = edge.normal;
                let terms = [nx * (edge.x / width - 0.5), nx, ny * (edge.y / height - 0.5), ny];
                equations.add(terms, gap, weight * cauchy);
            }
            let [scale_x, shift_x, scale_y, shift_y] = equations.solve();
            alignment.x.scale += scale_x / width;
            alignment.x.shift += shift_x / width;
            alignment.y.scale += scale_y / height;
            alignment.y.shift += shift_y / height;
        }
        let warped = structure.0.iter().map(|(edge, w)| (alignment.warp(edge, grid), *w));
        Fit { alignment, recall: Structure(warped.collect()).recall(&self.edge_map.nearby) }
    }

    /// The distance along `edge`'s normal to the nearest parallel line.
    fn gap(&self, edge: &Edge, reach: i32) -> Option<f32> {
        let [nx, ny] = edge.normal;
        (0..=2 * reach).find_map(|i| {
            let step = (if i % 2 == 0 { -i / 2 } else { i / 2 + 1 }) as f32;
            let other = self.edge_at.nearest(edge.x + step * nx, edge.y + step * ny)??;
            let apart = [other.x - edge.x, other.y - edge.y];
            other.is_parallel_to(edge).then(|| dot(apart, edge.normal))
        })
    }
}
