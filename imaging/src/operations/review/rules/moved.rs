//! Looks for a piece of the room that left its place and turns up in another.

use crate::operations::review::lines::{Edge, EdgeMap, Nearby, STRONG};
use crate::operations::review::region::Region;
use crate::pixels::Plane;

/// A strong line is not lost while one of this strength lies in its place.
const STILL_THERE: f32 = 0.4 * STRONG;
/// The side of the pieces examined, in grid points.
const TILE: usize = 72;
/// The fewest lost line points that make a piece worth looking for, and the fewest upright ones among them.
const LOST: usize = 60;
const LOST_UPRIGHT: usize = LOST / 3;

/// The most line points that vote on where a piece went. More are slower.
const VOTERS: usize = 64;
/// Grid points by which the vote may be off, and by which a piece is grown to hold its lines' gradients.
const SLACK: isize = 3;
/// Nearer than this, about 2% of the width, a piece has only drifted.
const DRIFT: usize = 9;
/// Gradients that correlate this well show the same thing.
const SAME_THING: f32 = 0.78;
/// By how much that must beat the piece's old place, and any twin that was always there, such as the next window.
const OVER_OLD_PLACE: f32 = 0.3;
const OVER_TWIN: f32 = 0.2;

/// Examines the picture down to the share `down_to` of its height.
pub fn feature_moved(before: &EdgeMap, after: &EdgeMap, covered: &Plane<bool>, down_to: f32) -> Option<Region> {
    let grid = &before.luma;
    let lost = unmatched(before, after);
    let gained = Nearby::new(grid, unmatched(after, before).iter());
    let rows = (0..((grid.height as f32 * down_to) as usize).saturating_sub(TILE / 2)).step_by(TILE / 2);
    let columns = (0..grid.width.saturating_sub(TILE / 2)).step_by(TILE / 2);
    rows.flat_map(|top| columns.clone().map(move |left| (left, top))).find_map(|(left, top)| {
        let tile = Region { left, top, right: left + TILE, bottom: top + TILE };
        let inside = |edge: &&Edge| tile.contains(edge.point()) && covered[edge.point()];
        let edges: Vec<Edge> = lost.iter().filter(inside).copied().collect();
        let uprights = edges.iter().filter(|edge| edge.is_upright()).count();
        (edges.len() >= LOST && uprights >= LOST_UPRIGHT && turns_up(grid, &after.luma, &edges, &gained))
            .then(|| Region::bounding(edges.iter().map(Edge::point)))
    })
}

fn turns_up(before: &Plane, after: &Plane, edges: &[Edge], gained: &Nearby) -> bool {
    let piece = Region::bounding(edges.iter().map(Edge::point)).grown(SLACK as usize, before);
    let Some((x, y)) = likeliest_move(edges, gained) else { return false };
    let near = (-SLACK..=SLACK).flat_map(|dy| (-SLACK..=SLACK).map(move |dx| (x + dx, y + dy)));
    let scored = near.map(|by| (correlation(before, after, piece, by), by));
    let Some((there, by)) = scored.max_by(|a, b| a.0.total_cmp(&b.0)) else { return false };
    there > SAME_THING
        && by.0.unsigned_abs().max(by.1.unsigned_abs()) >= DRIFT
        && there > correlation(before, after, piece, (0, 0)) + OVER_OLD_PLACE
        && there > correlation(before, before, piece, by) + OVER_TWIN
}

/// The strong line points of one picture that the other lacks.
fn unmatched(one: &EdgeMap, other: &EdgeMap) -> Vec<Edge> {
    let kept = Nearby::new(&other.luma, other.edges.iter().filter(|edge| edge.strength > STILL_THERE));
    one.edges.iter().filter(|edge| edge.strength > STRONG && !kept.has(edge)).copied().collect()
}

/// The shift that lays the most of `edges` on new lines, if that is at least half of them.
fn likeliest_move(edges: &[Edge], Nearby(gained): &Nearby) -> Option<(isize, isize)> {
    let (across, down) = (gained.width, gained.height / 4);
    let mut votes = Plane::filled(2 * across, 2 * down + 1, 0_u32);
    let voters = edges.iter().step_by(edges.len().div_ceil(VOTERS));
    let count = voters.len() as u32;
    for edge in voters {
        let (x, y) = edge.point();
        for row in y.saturating_sub(down)..(y + down + 1).min(gained.height) {
            let tally = &mut votes.values[(row + down - y) * votes.width + across - x..];
            for (tally, bits) in tally.iter_mut().zip(&gained.values[row * across..][..across]) {
                *tally += bits >> edge.direction & 1;
            }
        }
    }
    let (i, &most) = votes.values.iter().enumerate().max_by_key(|&(_, votes)| votes)?;
    let (x, y) = ((i % votes.width) as isize, (i / votes.width) as isize);
    (2 * most >= count).then_some((x - across as isize, y - down as isize))
}

/// The correlation of a piece's gradients with those of the piece `by` away in `other`. It is
/// the lesser of the horizontal and the vertical one, since any upright matches any other.
fn correlation(one: &Plane, other: &Plane, piece: Region, by: (isize, isize)) -> f32 {
    let gradient = |plane: &Plane, x: usize, y: usize| {
        let here = plane[(x, y)];
        [plane[(x + 1, y)] - here, plane[(x, y + 1)] - here]
    };
    let mut sums = [[0.0_f32; 3]; 2];
    for (x, y) in piece.points() {
        let (to_x, to_y) = (x.wrapping_add_signed(by.0), y.wrapping_add_signed(by.1));
        if x.max(to_x) < one.width - 1 && y.max(to_y) < one.height - 1 {
            let pairs = gradient(one, x, y).into_iter().zip(gradient(other, to_x, to_y));
            for (sum, (a, b)) in sums.iter_mut().zip(pairs) {
                *sum = [sum[0] + a * b, sum[1] + a * a, sum[2] + b * b];
            }
        }
    }
    let [across, down] = sums.map(|[both, a, b]| both / (a * b).sqrt().max(1.0));
    across.min(down)
}
