//! Looks for one wall gone from a floor plan that is otherwise intact.

use std::ops::Range;

use crate::math::share_of;
use crate::operations::review::lines::{Edge, EdgeMap, STRONG, rasterise, walls};
use crate::operations::review::region::Region;
use crate::pixels::Plane;

/// A stroke is at least this many grid points long, about 3% of the picture's width.
const SHORTEST: usize = 14;
/// The strength that parts a stroke's edge from a smooth surface.
const STROKE: f32 = 0.6 * STRONG;
/// An edge is erased if nothing within so many grid points has this share of its strength, nor this strength.
const ERASED: (usize, f32, f32) = (2, 0.25, 0.75 * STRONG);
/// Erased edges within twice this many grid points are one wall's, as its two faces are.
const CLUSTER: usize = 6;

/// The shares of a lost wall's place that must be smooth, and open to the room. Lower, and a hidden wall is lost.
const SMOOTH: f32 = 0.6;
const OPEN: f32 = 0.5;
/// The most points from which openness is tried. More are slower.
const PROBES: usize = 64;
/// The strength of an outline, and the ratios of its old strength to its new at which it was always there.
const OUTLINE: f32 = 1.5 * STRONG;
const UNCHANGED: Range<f32> = 0.6..1.6;

/// A stretch of the plan's solid walls that gave way to floor.
pub fn wall_erased(before: &EdgeMap, after: &EdgeMap, covered: &Plane<bool>) -> Option<Region> {
    let (reach, share, most) = ERASED;
    let (walls, strongest) = (walls(before), after.strength.fold_around(reach, f32::max));
    let erased = |edge: &&Edge| {
        let at = edge.point();
        let smooth_now = strongest[at] < (share * edge.strength).min(most);
        edge.strength > STROKE && edge.run >= SHORTEST && walls[at] && covered[at] && smooth_now
    };
    let erased: Vec<Edge> = before.edges.iter().filter(erased).copied().collect();
    clusters(covered, &erased).into_iter().find_map(|edges| {
        let region = Region::bounding(edges.iter().map(Edge::point));
        let long = region.width().max(region.height()) >= 2 * SHORTEST && edges.len() >= 4 * SHORTEST;
        (long && is_plain(after, &edges) && openness(before, after, &edges) > OPEN).then_some(region)
    })
}

fn clusters(grid: &Plane<bool>, edges: &[Edge]) -> Vec<Vec<Edge>> {
    let marks = rasterise(edges.iter(), grid);
    let patches = marks.dilate(CLUSTER).components();
    let mut owner = marks.map(|_| 0);
    for (i, patch) in patches.iter().enumerate() {
        patch.iter().for_each(|&point| owner[point] = i);
    }
    let mut clusters = vec![Vec::new(); patches.len()];
    edges.iter().for_each(|edge| clusters[owner[edge.point()]].push(*edge));
    clusters
}

/// Whether the candidate is mostly smooth between the places where these lines were.
fn is_plain(after: &EdgeMap, edges: &[Edge]) -> bool {
    let opposite = edges.iter().cycle().skip(edges.len() / 2);
    let between = |(a, b): (&Edge, &Edge)| after.strength.sample(0.5 * (a.x + b.x), 0.5 * (a.y + b.y));
    share_of(edges.iter().zip(opposite).map(between).map(|strength| strength < STROKE)) > SMOOTH
}

/// The share of directions in which the candidate's surface here runs on into the room.
/// Furniture that hides these lines has a new outline all round.
fn openness(before: &EdgeMap, after: &EdgeMap, edges: &[Edge]) -> f32 {
    let escapes = |edge: &Edge, [dx, dy]: [f32; 2]| {
        let path = (1..).map(|step| (edge.x + dx * step as f32, edge.y + dy * step as f32));
        let strengths = path.map_while(|(x, y)| after.strength.nearest(x, y).zip(before.strength.nearest(x, y)));
        let mut outlines = strengths.filter(|&(now, _)| now > OUTLINE);
        outlines.next().is_none_or(|(now, was)| UNCHANGED.contains(&(was / now)))
    };
    let ways = [[1.0, 0.0], [-1.0, 0.0], [0.0, 1.0], [0.0, -1.0]];
    let sample = edges.iter().step_by(edges.len().div_ceil(PROBES).max(1));
    share_of(sample.flat_map(|edge| ways.map(|way| escapes(edge, way))))
}
