//! What one picture shows of a room: its straight lines, where its surfaces meet, which parts are
//! openings, built in or loose, and whether anything stands on its floor.

pub(super) mod cells;
pub mod features;

pub use cells::CELL;

use std::sync::LazyLock;

use super::lines::{Edge, EdgeMap, Line, STRONG, straight_lines};
use crate::math::network::Network;
use crate::math::{ramp_over, vectorised, weights};
use crate::pixels::Plane;
use features::Appearance;

/// Sigma, in cells, of the blur on the network's answers. More loses small windows along with stray cells.
const PART_BLUR: f32 = 1.0;
/// Busyness is strength, capped so that one edge is not a texture, and blurred by this sigma in grid points.
const BUSIEST: f32 = 6.0;
const BUSY_BLUR: f32 = 3.0;
/// The busyness over which a surface comes to count as bare.
pub(super) const BARE: [f32; 2] = [2.5, 1.0];

/// Furniture's lines are shorter than so many grid points, and stronger than this. Floorboards and skirting are not.
const FURNITURE_LINE: [f32; 2] = [30.0, 2.0 * STRONG];
/// The share of the height below which they are counted, and the share that this leaves.
const FLOOR: [f32; 2] = [0.6, 0.4];
/// What is added to their share of the floor, and the logarithms of that sum in a furnished room and an empty one.
const EMPTY: (f32, [f32; 2]) = (0.004, [-3.6, -4.3]);

/// The lengths, in grid points, and the strengths over which a line comes to count as a junction. Corners are faint.
const JUNCTION: [[f32; 2]; 2] = [[15.0, 70.0], [0.4, 1.5]];
/// Grid points to each side at which it must be bare. Nearer, the line itself makes it busy.
const BESIDE: f32 = 9.0;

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

pub(super) struct Room {
    pub edge_map: EdgeMap,
    pub lines: Vec<Line>,
    pub appearance: Appearance,
    /// How busy the picture is around each grid point, from 0 for bare plaster to `BUSIEST`.
    pub busy: Plane,
    /// For each part, the chance that each cell shows it.
    parts: [Plane; Part::ALL.len()],
}

impl Room {
    pub fn new(edge_map: EdgeMap, network: &PartNetwork) -> Self {
        let lines = straight_lines(&edge_map);
        let appearance = Appearance::new(&edge_map, &lines);
        let mut chances = Vec::new();
        vectorised(
            #[inline(always)]
            || {
                for features in &appearance.features() {
                    chances.push(network.chances(&network.hidden(features)[0]));
                }
            },
        );
        let parts = std::array::from_fn(|part| appearance.level.like(|cell| chances[cell][part]).blur(PART_BLUR));
        let busy = edge_map.strength.map(|strength| strength.min(BUSIEST)).blur(BUSY_BLUR);
        Self { edge_map, lines, appearance, busy, parts }
    }

    pub fn part(&self, part: Part) -> &Plane {
        &self.parts[part as usize]
    }

    /// A plane with a value for each cell.
    pub fn cells(&self) -> &Plane {
        &self.appearance.level
    }

    /// How far down the picture a point of the grid lies, from 0 to 1.
    pub fn relative_y(&self, y: f32) -> f32 {
        y / self.edge_map.luma.height as f32
    }

    /// 1 if nothing stands on the floor, 0 if it is furnished.
    pub fn emptiness(&self) -> f32 {
        let ([length, strength], [top, height], (least, empty)) = (FURNITURE_LINE, FLOOR, EMPTY);
        let short = self.lines.iter().filter(|line| line.length < length).flat_map(|line| &line.edges);
        let count = short.filter(|edge| self.relative_y(edge.y) > top && edge.strength > strength).count();
        let share = count as f32 / (height * self.edge_map.luma.values.len() as f32);
        ramp_over((share + least).ln(), empty)
    }

    /// How surely a line is where two surfaces of the room meet: it is long, and bare on both sides.
    pub fn junction(&self, line: &Line) -> f32 {
        let beside =
            |edge: &Edge, by: f32| self.busy.sample(edge.x + by * edge.normal[0], edge.y + by * edge.normal[1]);
        let busier = line.edges.iter().map(|edge| beside(edge, -BESIDE).max(beside(edge, BESIDE)));
        let busy = busier.sum::<f32>() / line.edges.len() as f32;
        line.salience(JUNCTION) * ramp_over(busy, BARE)
    }
}
