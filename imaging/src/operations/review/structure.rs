//! Decides which lines are the room's own, and measures how many of them survived.

use super::ReviewMode;
use super::edges::{BOLD, Edge, Nearby, Sketch};
use crate::math::{lerp, quantile, ramp};
use crate::pixels::Plane;

/// Runs shorter than this, in grid points, are not architecture.
const SHORTEST_LINE: usize = 14;
/// With less weight than this, that of one short wall corner, lines prove nothing.
const ENOUGH: f32 = 80.0;

/// Line points, each weighted by how surely it belongs to the building and stays in view.
pub struct Structure(pub Vec<(Edge, f32)>);

impl Structure {
    pub fn of(sketch: &Sketch, mode: ReviewMode) -> Self {
        let walls = (mode == ReviewMode::Floorplan).then(|| walls(sketch));
        let weigh = |edge: &Edge| {
            let place = match &walls {
                Some(walls) if walls[edge.point()] => 1.0,
                Some(_) => 0.15,
                // Furniture and floor finishes take the lower part of a photo.
                None => lerp(1.0, 0.05, ramp(edge.y / sketch.luma.height as f32, 0.4, 0.7)),
            };
            // Compression bands a smooth wall with short, faint lines. A faint corner is long.
            let length = ramp(edge.run as f32, 6.0, 56.0);
            place * length * ramp(edge.slope, 0.3, lerp(BOLD, 0.5 * BOLD, length))
        };
        let lines = sketch.edges.iter().filter(|edge| edge.run >= SHORTEST_LINE);
        Self(lines.map(|edge| (*edge, weigh(edge))).collect())
    }

    pub fn within(mut self, covered: &Plane<bool>) -> Self {
        self.0.retain(|(edge, _)| covered[edge.point()]);
        self
    }

    pub fn is_sparse(&self) -> bool {
        self.weight() < ENOUGH
    }

    /// The share found among `lines`, beyond what a picture that busy would match by luck.
    pub fn survival(&self, lines: &Nearby) -> f32 {
        let (mut found, mut possible) = (0.0, 1e-3);
        for (edge, weight) in &self.0 {
            let chance = lines.chance(edge);
            found += weight * (f32::from(lines.has(edge)) - chance);
            possible += weight * (1.0 - chance);
        }
        (found / possible).clamp(0.0, 1.0)
    }

    /// At most `limit` points of the same total weight, so that few are spent on floorboards.
    pub fn thinned(&self, limit: usize) -> Self {
        let quota = self.weight() / limit as f32;
        let mut owed = 0.0;
        let chosen = self.0.iter().filter_map(|&(edge, weight)| {
            owed += weight;
            (owed >= quota).then(|| (edge, std::mem::take(&mut owed)))
        });
        Self(chosen.collect())
    }

    fn weight(&self) -> f32 {
        self.0.iter().map(|(_, weight)| weight).sum()
    }

    pub fn mirrored(&self, width: usize) -> Self {
        let mirror = |edge: &Edge| Edge {
            x: (width - 1) as f32 - edge.x,
            normal: [-edge.normal[0], edge.normal[1]],
            direction: (32 - edge.direction) % 32,
            ..*edge
        };
        Self(self.0.iter().map(|(edge, weight)| (mirror(edge), *weight)).collect())
    }
}

/// In and beside a plan's solid strokes. Lettering, dimensions and symbols are drawn thinner.
pub fn walls(plan: &Sketch) -> Plane<bool> {
    let paper = quantile(plan.luma.values.iter().copied(), 0.5);
    let contrast = plan.luma.map(|level| (level - paper).abs());
    let ink = quantile(contrast.values.iter().copied(), 0.99);
    contrast.map(|contrast| contrast > 0.7 * ink).erode(1).dilate(4)
}
