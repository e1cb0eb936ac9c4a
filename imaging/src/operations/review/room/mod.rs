//! What one picture shows of a room: its straight lines, where its surfaces meet, which parts are
//! openings, built in or loose, and whether anything stands on its floor.

pub mod features;

use std::sync::LazyLock;

use super::edges::{BOLD, Edge, Sketch};
use super::lines::{Line, straight_lines};
use crate::math::network::Network;
use crate::math::ramp;
use crate::math::{vectorised, weights};
use crate::pixels::Plane;
use features::Looks;

/// Says which [`Part`] a cell shows.
pub type PartNetwork = Network<{ features::COUNT }, 1, { Part::ALL.len() }>;

pub static PART_NETWORK: LazyLock<PartNetwork> = LazyLock::new(|| PartNetwork::read_all(weights::PARTS).remove(0));

/// What a cell may show.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Part {
    /// Wall, floor, ceiling or furniture.
    Other,
    /// A glazed door too.
    Window,
    /// An open doorway too.
    Door,
    /// Cabinets, a fireplace, stairs.
    BuiltIn,
    /// A television or a mirror too.
    Picture,
    Curtain,
}

impl Part {
    pub const ALL: [Self; 6] = [Self::Other, Self::Window, Self::Door, Self::BuiltIn, Self::Picture, Self::Curtain];
}

pub struct Room {
    pub sketch: Sketch,
    pub lines: Vec<Line>,
    pub looks: Looks,
    /// How busy the picture is around each grid point, from 0 for bare plaster to 6.
    pub busy: Plane,
    /// For each part, the chance that each cell shows it.
    parts: [Plane; Part::ALL.len()],
}

impl Room {
    pub fn new(sketch: Sketch, network: &PartNetwork) -> Self {
        let lines = straight_lines(&sketch);
        let looks = Looks::new(&sketch, &lines);
        let mut chances = Vec::new();
        vectorised(
            #[inline(always)]
            || {
                for features in &looks.features() {
                    chances.push(network.chances(&network.hidden(features)[0]));
                }
            },
        );
        let parts = std::array::from_fn(|part| looks.level.like(|cell| chances[cell][part]).blur(1.0));
        let busy = sketch.slope.map(|slope| slope.min(6.0)).blur(3.0);
        Self { sketch, lines, looks, busy, parts }
    }

    pub fn part(&self, part: Part) -> &Plane {
        &self.parts[part as usize]
    }

    /// A plane with a value for each cell.
    pub fn cells(&self) -> &Plane {
        &self.looks.level
    }

    /// How far down the picture a point of the grid lies, from 0 to 1.
    pub fn depth(&self, y: f32) -> f32 {
        y / self.sketch.luma.height as f32
    }

    /// 1 if nothing stands on the floor, 0 if it is furnished. Furniture crosses the lower picture
    /// with bold, short lines, which floorboards and skirting do not.
    pub fn emptiness(&self) -> f32 {
        let short = self.lines.iter().filter(|line| line.length < 30.0).flat_map(|line| &line.edges);
        let count = short.filter(|edge| self.depth(edge.y) > 0.6 && edge.slope > 2.0 * BOLD).count();
        let share = count as f32 / (0.4 * self.sketch.luma.values.len() as f32);
        ramp((share + 0.004).ln(), -3.6, -4.3)
    }

    /// How surely a line is where two surfaces of the room meet: it is long, and bare on both sides.
    pub fn junction(&self, line: &Line) -> f32 {
        let beside =
            |edge: &Edge, by: f32| self.busy.sample(edge.x + by * edge.normal[0], edge.y + by * edge.normal[1]);
        let busier = line.edges.iter().map(|edge| beside(edge, -9.0).max(beside(edge, 9.0)));
        let busy = busier.sum::<f32>() / line.edges.len() as f32;
        ramp(line.length, 15.0, 70.0) * ramp(line.slope, 0.4, 1.5) * ramp(busy, 2.5, 1.0)
    }
}
