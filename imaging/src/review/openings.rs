//! Looks for one window, door or wall gone from a room that is otherwise intact.

use super::edges::{BOLD, Edge, Sketch};
use super::filters::{quantile, share_of};
use super::region::Region;
use super::structure::walls;
use crate::plane::{Plane, Point};

/// An opening is at least this many grid points each way, about 3% of the picture's width.
const SMALLEST: usize = 14;
/// A window shows at least this share of daylight, even one exposed for its view.
const SOME_DAYLIGHT: f32 = 0.06;

/// The original and the aligned candidate.
pub(super) struct Pair<'a> {
    pub before: &'a Sketch,
    pub after: &'a Sketch,
    pub covered: &'a Plane<bool>,
}

impl Pair<'_> {
    /// Whether a framed feature gave way to a plain surface. Pictures and shelves may go that
    /// way, so it counts only if it showed daylight, or if the room held nothing `movable`.
    pub fn opening_erased(&self, movable: bool) -> bool {
        let height = self.before.luma.height;
        let erased = self.erased(|edge| edge.y < 0.8 * height as f32);
        self.clusters(&erased).iter().any(|(region, edges)| {
            let uprights = edges.iter().filter(|e| e.is_upright() && e.run >= SMALLEST).count();
            let light = daylight(self.before, *region);
            let framed = region.width().min(region.height()) >= SMALLEST
                && uprights >= 3 * SMALLEST
                && (uprights * 5 >= edges.len() || (light > 0.3 && region.bottom < height / 2));
            let above_furniture = region.top + region.bottom < height;
            let window = light > SOME_DAYLIGHT;
            framed
                && region.top < height * 6 / 10
                && self.is_plain(edges)
                && !self.is_new_view(*region)
                && (window && above_furniture || (window || !movable) && self.openness(edges) > 0.3)
        })
    }

    /// Whether a patch of daylight went out, and either its frame went too or it is plain now.
    pub fn daylight_lost(&self) -> bool {
        let luma = &self.before.luma;
        let wall = quantile(luma.values[..luma.values.len() * 6 / 10].iter().copied(), 0.4);
        let level = (0.85 * brightest(luma)).max(wall + 45.0);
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
            let plain = share_of(region.points().map(|p| self.after.slope[p] < 0.6 * BOLD)) > 0.7;
            let was = daylight(self.before, region);
            let frame_kept = share_of(frame.iter().map(|edge| self.after.nearby.has(edge)));
            uprights >= region.height()
                && was > 0.3
                && daylight(self.after, region) < 0.2 * was
                && (frame_kept < 0.35 || plain)
        })
    }

    /// Whether a stretch of a plan's solid walls gave way to floor.
    pub fn wall_erased(&self) -> bool {
        let walls = walls(self.before);
        let erased = self.erased(|edge| walls[edge.point()] && edge.run >= SMALLEST);
        self.clusters(&erased).iter().any(|(region, edges)| {
            region.width().max(region.height()) >= 2 * SMALLEST
                && edges.len() >= 4 * SMALLEST
                && self.is_plain(edges)
                && self.openness(edges) > 0.5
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

    /// Whether this is still daylight in its frame: a view may be redrawn or blown out.
    fn is_new_view(&self, region: Region) -> bool {
        let luma = &self.after.luma;
        let level = quantile(region.points().map(|point| luma[point]), 0.5);
        let frame = self.frame_kept(region);
        // What is merely white could be a wall, so more of the frame must vouch for it.
        (daylight(self.after, region) > 0.5 && frame > 0.2) || (level > 0.93 * brightest(luma) && frame > 0.35)
    }

    /// The lesser share kept of the bold uprights and of the other bold lines that border a region.
    fn frame_kept(&self, region: Region) -> f32 {
        let surround = region.grown(12, &self.before.luma);
        let frame = self
            .before
            .edges
            .iter()
            .filter(|edge| edge.slope > BOLD && edge.run >= 2 * SMALLEST && surround.contains(edge.point()));
        let kept = |upright: bool| {
            let side = frame.clone().filter(|edge| edge.is_upright() == upright);
            share_of(side.map(|edge| self.after.nearby.has(edge)))
        };
        kept(true).min(kept(false))
    }

    /// Whether the candidate is mostly smooth between the places where these lines were.
    fn is_plain(&self, edges: &[Edge]) -> bool {
        let opposite = edges.iter().cycle().skip(edges.len() / 2);
        let between = |(a, b): (&Edge, &Edge)| self.after.slope.sample(0.5 * (a.x + b.x), 0.5 * (a.y + b.y));
        share_of(edges.iter().zip(opposite).map(between).map(|slope| slope < 0.6 * BOLD)) > 0.6
    }

    /// The share of directions in which the candidate's surface here runs on into the room.
    /// Furniture that hides these lines has a new outline all round.
    fn openness(&self, edges: &[Edge]) -> f32 {
        let escapes = |edge: &Edge, [dx, dy]: [f32; 2]| {
            let path = (1..).map(|step| (edge.x + dx * step as f32, edge.y + dy * step as f32));
            let slopes = path.map_while(|(x, y)| self.after.slope.nearest(x, y).zip(self.before.slope.nearest(x, y)));
            let mut bold = slopes.filter(|&(now, _)| now > 1.5 * BOLD);
            bold.next().is_none_or(|(now, was)| (0.6..1.6).contains(&(was / now)))
        };
        let ways = [[1.0, 0.0], [-1.0, 0.0], [0.0, 1.0], [0.0, -1.0]];
        let sample = edges.iter().step_by(edges.len().div_ceil(64).max(1));
        share_of(sample.flat_map(|edge| ways.map(|way| escapes(edge, way))))
    }
}

fn brightest(luma: &Plane) -> f32 {
    quantile(luma.values.iter().step_by(3).copied(), 0.995)
}

/// The share of a region that is brighter than paint could be beside that wall, or is sky blue.
fn daylight(sketch: &Sketch, region: Region) -> f32 {
    let Sketch { rgb: [red, green, blue], luma, .. } = sketch;
    let peak = |p: Point| red[p].max(green[p]).max(blue[p]);
    let wall = quantile(region.ring(luma).map(|p| luma[p]), 0.5);
    let wall_peak = quantile(region.ring(luma).map(peak), 0.5);
    let wall_blueness = quantile(region.ring(luma).map(|p| blue[p] - red[p]), 0.5);
    let bright = (1.4 * wall + 10.0).min(232.0).max(wall + 10.0);
    let sky = |p: Point| blue[p] > wall_peak.max(150.0) && blue[p] - red[p] > wall_blueness + 20.0;
    let level = |p: Point| 0.5 * (green[p] + peak(p));
    share_of(region.points().map(|p| level(p) > bright && peak(p) > wall_peak || sky(p)))
}
