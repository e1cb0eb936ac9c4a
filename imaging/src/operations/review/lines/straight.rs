//! Cuts a picture's traced runs into straight lines. Buildings are straight; most furniture is not.

use super::edges::{Edge, EdgeMap};
use crate::math::ramp_over;

/// A run with fewer points than this is not cut any further.
const SHORTEST: usize = 10;
/// How far a straight line may leave its chord: grid points for noise, plus a share of its length for a lens's bow.
const BOW: [f32; 2] = [1.5, 0.012];
/// The sine of how far an upright may lean (17°). More takes in the receding edges of a ceiling.
const LEAN: f32 = 0.3;

/// A straight piece of a run. Lengths are in grid points.
pub struct Line {
    /// From the top down if the line is upright, and otherwise from left to right.
    pub edges: Vec<Edge>,
    pub length: f32,
    /// The mean of its points' strengths.
    pub strength: f32,
    pub upright: bool,
}

impl Line {
    pub fn top(&self) -> f32 {
        self.edges.iter().map(|edge| edge.y).fold(f32::MAX, f32::min)
    }

    pub fn bottom(&self) -> f32 {
        self.edges.iter().map(|edge| edge.y).fold(0.0, f32::max)
    }

    /// From 0 to 1, by one ramp over its length and one over its strength.
    #[inline(always)]
    pub fn salience(&self, [length, strength]: [[f32; 2]; 2]) -> f32 {
        ramp_over(self.length, length) * ramp_over(self.strength, strength)
    }
}

/// Every edge point of the map, each in one line.
pub fn straight_lines(edge_map: &EdgeMap) -> Vec<Line> {
    let mut lines = Vec::new();
    let mut rest = &edge_map.edges[..];
    while let Some(first) = rest.first() {
        let mut run = rest[..first.run].to_vec();
        rest = &rest[first.run..];
        let reach = |of: fn(&Edge) -> f32| {
            run.iter().map(of).fold(f32::MIN, f32::max) - run.iter().map(of).fold(f32::MAX, f32::min)
        };
        let along: fn(&Edge) -> f32 = if reach(|e| e.y) > reach(|e| e.x) { |e| e.y } else { |e| e.x };
        run.sort_by(|a, b| along(a).total_cmp(&along(b)));
        cut(&run, &mut lines);
    }
    lines
}

/// Cuts at the point furthest from the chord, until what is left is straight but for a lens's bow.
fn cut(run: &[Edge], lines: &mut Vec<Line>) {
    let (Some(first), Some(last)) = (run.first(), run.last()) else { return };
    let (across, down) = (last.x - first.x, last.y - first.y);
    let length = across.hypot(down).max(1.0);
    let off_chord = |edge: &Edge| ((edge.x - first.x) * down - (edge.y - first.y) * across).abs() / length;
    let furthest = run.iter().map(off_chord).enumerate().max_by(|a, b| a.1.total_cmp(&b.1));
    match furthest {
        Some((at, bow)) if run.len() >= SHORTEST && bow > BOW[0] + BOW[1] * length => {
            cut(&run[..at], lines);
            cut(&run[at..], lines);
        }
        _ => lines.push(Line {
            edges: run.to_vec(),
            length,
            strength: run.iter().map(|edge| edge.strength).sum::<f32>() / run.len() as f32,
            upright: across.abs() < LEAN * length,
        }),
    }
}
