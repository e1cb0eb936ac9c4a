//! Decides which lines are the room's own, and measures how many of them survived.

use super::edges::{Edge, EdgeMap, Nearby, STRONG};
use crate::math::{lerp, quantile, ramp, ramp_over};
use crate::operations::review::ReviewMode;
use crate::pixels::Plane;

/// Runs shorter than this, in grid points, are not architecture.
const SHORTEST_LINE: usize = 14;
/// Shares of a photo's height over which furniture and floor finishes take over from the walls.
const FLOOR: [f32; 2] = [0.4, 0.7];
/// What a line is still worth down there, and off a plan's walls. More, and furnishing counts as rebuilding.
const ON_FLOOR: f32 = 0.05;
const OFF_WALLS: f32 = 0.15;
/// Points in a run over which it comes to count in full.
const LONG: [f32; 2] = [6.0, 56.0];
/// Strengths at which a line starts to count, and counts in full if it is short, and if it is long.
/// Compression bands a smooth wall with short, faint lines. A faint corner is long.
const VISIBLE: [f32; 3] = [0.3, STRONG, 0.5 * STRONG];
/// With less weight than this, that of one short wall corner, lines prove nothing.
const ENOUGH: f32 = 80.0;

/// Line points, each weighted by how surely it belongs to the building and stays in view.
pub struct Structure(pub Vec<(Edge, f32)>);

impl Structure {
    pub fn of(edge_map: &EdgeMap, mode: ReviewMode) -> Self {
        let walls = (mode == ReviewMode::Floorplan).then(|| walls(edge_map));
        let weight_of = |edge: &Edge| {
            let place = match &walls {
                Some(walls) if walls[edge.point()] => 1.0,
                Some(_) => OFF_WALLS,
                None => lerp(1.0, ON_FLOOR, ramp_over(edge.y / edge_map.luma.height as f32, FLOOR)),
            };
            let length = ramp_over(edge.run as f32, LONG);
            place * length * ramp(edge.strength, VISIBLE[0], lerp(VISIBLE[1], VISIBLE[2], length))
        };
        let lines = edge_map.edges.iter().filter(|edge| edge.run >= SHORTEST_LINE);
        Self(lines.map(|edge| (*edge, weight_of(edge))).collect())
    }

    pub fn within(mut self, covered: &Plane<bool>) -> Self {
        self.0.retain(|(edge, _)| covered[edge.point()]);
        self
    }

    pub fn is_sparse(&self) -> bool {
        self.weight() < ENOUGH
    }

    /// The share found among `lines`, beyond what a picture that busy would match by luck.
    pub fn recall(&self, lines: &Nearby) -> f32 {
        let (mut found, mut possible) = (0.0, 1e-3);
        for (edge, weight) in &self.0 {
            let chance = lines.chance(edge);
            found += weight * (f32::from(lines.has(edge)) - chance);
            possible += weight * (1.0 - chance);
        }
        (found / possible).clamp(0.0, 1.0)
    }

    /// At most `limit` points of the same total weight, so that few are spent on floorboards.
    pub fn subsampled(&self, limit: usize) -> Self {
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
pub fn walls(plan: &EdgeMap) -> Plane<bool> {
    /// The quantile of contrast that is taken for ink, and the share of it that a wall has. Less takes in fills.
    const INK: f32 = 0.99;
    const SOLID: f32 = 0.7;
    /// Grid points eroded to lose the thin strokes, and then dilated to reach the edges of the rest.
    const OPENING: [usize; 2] = [1, 4];
    let paper = quantile(plan.luma.values.iter().copied(), 0.5);
    let contrast = plan.luma.map(|level| (level - paper).abs());
    let ink = quantile(contrast.values.iter().copied(), INK);
    contrast.map(|contrast| contrast > SOLID * ink).erode(OPENING[0]).dilate(OPENING[1])
}
