//! Decides which lines are the room's own, and measures how many of them survived.

use super::ReviewMode;
use super::edges::{BOLD, Edge, Nearby, Sketch};
use super::plane::{Plane, lerp, quantile, ramp};

/// Runs shorter than this, in grid points, are not architecture.
const SHORTEST_LINE: usize = 14;
/// With less weight than this, about one line across the picture, lines prove nothing.
const ENOUGH: f32 = 120.0;

/// Line points, each weighted by how surely it belongs to the building and stays in view.
pub(super) struct Structure(pub Vec<(Edge, f32)>);

impl Structure {
    pub fn of(sketch: &Sketch, mode: ReviewMode) -> Self {
        let walls = (mode == ReviewMode::Floorplan).then(|| walls(sketch));
        let weigh = |edge: &Edge| {
            let place = match &walls {
                Some(walls) if walls[edge.point()] => 1.0,
                Some(_) => 0.15,
                // Furniture and floor finishes take the lower part of a photo.
                None => lerp(1.0, 0.08, ramp(edge.y / sketch.luma.height as f32, 0.4, 0.75)),
            };
            place * ramp(edge.run as f32, 0.0, 48.0) * (edge.slope / BOLD).min(1.0).sqrt()
        };
        let lines = sketch.edges.iter().filter(|edge| edge.run >= SHORTEST_LINE);
        Self(lines.map(|edge| (*edge, weigh(edge))).collect())
    }

    pub fn is_sparse(&self) -> bool {
        self.0.iter().map(|(_, weight)| weight).sum::<f32>() < ENOUGH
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

    /// At most `limit` of the points, evenly chosen.
    pub fn thinned(&self, limit: usize) -> Self {
        Self(self.0.iter().step_by(self.0.len().div_ceil(limit).max(1)).copied().collect())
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
pub(super) fn walls(plan: &Sketch) -> Plane<bool> {
    let paper = quantile(plan.luma.values.iter().copied(), 0.5);
    let contrast = plan.luma.map(|level| (level - paper).abs());
    let ink = quantile(contrast.values.iter().copied(), 0.99);
    contrast.map(|contrast| contrast > 0.7 * ink).shrink(1).grow(4)
}

/// The share of the lower picture crossed by bold, short lines: furniture has many, floors few.
pub(super) fn clutter(sketch: &Sketch) -> f32 {
    let top = 0.6 * sketch.luma.height as f32;
    let busy = sketch.edges.iter().filter(|e| e.y > top && e.slope > 2.0 * BOLD && e.run < 48);
    busy.count() as f32 / (0.4 * sketch.luma.values.len() as f32)
}
