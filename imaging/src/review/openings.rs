//! Looks for one window, door or wall gone from a room that is otherwise intact.

use super::edges::{BOLD, Edge, Sketch};
use super::plane::{Plane, Point, quantile, share_of};
use super::region::Region;
use super::structure::{clutter, walls};

/// An opening is at least this many grid points each way, about 3% of the picture's width.
const SMALLEST: usize = 14;
/// With less clutter than this a room holds nothing that could have been taken away.
const BARE: f32 = 0.012;
/// Two surfaces within this many levels could be one wall.
const SAME_PAINT: f32 = 28.0;

/// The original and the aligned candidate.
pub(super) struct Pair<'a> {
    pub before: &'a Sketch,
    pub after: &'a Sketch,
    pub covered: &'a Plane<bool>,
}

impl Pair<'_> {
    /// Whether a framed feature gave way to bare wall. Pictures and shelves may go that way, so
    /// it counts only if it showed daylight, or if `fittings_stay` and the room was empty.
    pub fn opening_erased(&self, fittings_stay: bool) -> bool {
        let all_fixed = fittings_stay && clutter(self.before) < BARE;
        let height = self.before.luma.height;
        let erased = self.erased(|edge| edge.y < 0.8 * height as f32);
        self.clusters(&erased).iter().any(|(region, edges)| {
            let uprights = edges.iter().filter(|e| e.is_upright() && e.run >= SMALLEST).count();
            let framed = region.width().min(region.height()) >= SMALLEST
                && uprights >= 3 * SMALLEST
                && uprights * 5 >= edges.len();
            framed
                && region.top < height * 6 / 10
                && self.is_wall_now(*region)
                && (all_fixed || daylight(self.before, *region) > 0.06)
        })
    }

    /// Whether a patch of daylight went out, and either its frame went too or it is wall now.
    pub fn daylight_lost(&self) -> bool {
        let luma = &self.before.luma;
        let brightest = quantile(luma.values.iter().copied(), 0.995);
        let wall = quantile(luma.values[..luma.values.len() * 6 / 10].iter().copied(), 0.4);
        let level = (0.85 * brightest).max(wall + 45.0);
        let lit = luma.zip(self.covered, |luma, covered| covered && luma > level);
        lit.grow(3).shrink(3).patches().iter().any(|patch| {
            let whole = Region::bounding(patch.iter().copied());
            // Furniture may stand before whatever is below the middle.
            let region = Region { bottom: whole.bottom.min(luma.height / 2), ..whole };
            if region.width() < SMALLEST || region.height() < 2 * SMALLEST {
                return false;
            }
            let surround = region.grown(4, luma);
            let frame: Vec<&Edge> = (self.before.edges.iter())
                .filter(|e| e.slope > 2.0 * BOLD && e.run >= SMALLEST)
                .filter(|e| surround.contains(e.point()))
                .collect();
            let uprights = frame.iter().filter(|edge| edge.is_upright()).count();
            let was = daylight(self.before, region);
            let frame_kept = share_of(frame.iter().map(|edge| self.after.nearby.has(edge)));
            uprights >= region.height()
                && was > 0.3
                && daylight(self.after, region) < 0.2 * was
                && (frame_kept < 0.35 || self.is_wall_now(region))
        })
    }

    /// Whether a stretch of a plan's solid walls gave way to floor.
    pub fn wall_erased(&self) -> bool {
        let walls = walls(self.before);
        let erased = self.erased(|edge| walls[edge.point()] && edge.run >= SMALLEST);
        self.clusters(&erased).iter().any(|(region, edges)| {
            region.width().max(region.height()) >= 2 * SMALLEST
                && edges.len() >= 4 * SMALLEST
                && self.is_wall_now(*region)
        })
    }

    /// The bold line points, among those `wanted`, where the candidate is smooth.
    fn erased(&self, wanted: impl Fn(&Edge) -> bool) -> Vec<Edge> {
        let steepest = self.after.slope.spread(2, f32::max);
        let gone = |edge: &&Edge| {
            edge.slope > 0.6 * BOLD
                && self.covered[edge.point()]
                && steepest[edge.point()] < (0.25 * edge.slope).min(0.75 * BOLD)
        };
        self.before.edges.iter().filter(gone).filter(|edge| wanted(edge)).copied().collect()
    }

    fn clusters(&self, edges: &[Edge]) -> Vec<(Region, Vec<Edge>)> {
        let mut marks = self.covered.map(|_| false);
        edges.iter().for_each(|edge| marks[edge.point()] = true);
        let patches = marks.grow(6).patches();
        let mut owner = marks.map(|_| 0);
        for (i, patch) in patches.iter().enumerate() {
            patch.iter().for_each(|&point| owner[point] = i);
        }
        let mut clusters = vec![Vec::new(); patches.len()];
        edges.iter().for_each(|edge| clusters[owner[edge.point()]].push(*edge));
        let bounded = |edges: Vec<Edge>| (Region::bounding(edges.iter().map(Edge::point)), edges);
        clusters.into_iter().map(bounded).collect()
    }

    /// Whether the candidate is mostly smooth here, and of a colour with what lies around.
    fn is_wall_now(&self, region: Region) -> bool {
        let Sketch { rgb, slope, .. } = self.after;
        let inside = [0, 1, 2].map(|c| quantile(region.points().map(|p| rgb[c][p]), 0.5));
        let alike = |p: Point| (0..3).all(|c| (rgb[c][p] - inside[c]).abs() < SAME_PAINT);
        share_of(region.points().map(|p| slope[p] < 0.5 * BOLD)) > 0.6
            && share_of(region.ring(slope).map(alike)) > 0.25
    }
}

/// The share of a region that outshines the wall around it, or has the colour of sky.
fn daylight(sketch: &Sketch, region: Region) -> f32 {
    let Sketch { rgb: [red, _, blue], luma, .. } = sketch;
    let wall = quantile(region.ring(luma).map(|p| luma[p]), 0.5);
    let wall_blueness = quantile(region.ring(luma).map(|p| blue[p] - red[p]), 0.5);
    let bright = (wall + 40.0).min(0.5 * (wall + 255.0)).max(wall + 10.0);
    let sky = |p: Point| blue[p] > wall.max(150.0) && blue[p] - red[p] > wall_blueness + 30.0;
    share_of(region.points().map(|p| luma[p] > bright || sky(p)))
}
