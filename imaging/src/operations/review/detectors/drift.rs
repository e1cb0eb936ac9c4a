//! Finds the pieces of a picture that fit the other better somewhere else than in their own place.

use crate::math::ramp_over;
use crate::operations::review::Area;
use crate::operations::review::region::Region;
use crate::operations::review::room::Room;
use crate::pixels::Plane;

/// A line counts in full from this strength, and over these lengths in grid points. Less, and texture counts too.
const FULL_STRENGTH: f32 = 4.0;
const LINE_LENGTH: [f32; 2] = [8.0, 30.0];
/// Sigmas, in points of the halved grid, of a line's spread and of its surroundings. A wider first forgives more drift.
const BAND: [f32; 2] = [0.8, 3.0];

/// The twentieths of the height that are compared. Lower down, furniture comes and goes.
const UPPER: usize = 13;
/// Lines are compared at half the grid's size, in blocks of this side. A piece is 2 by 2 blocks.
const BLOCK: usize = 20;
/// A piece is looked for this far each way, about 5% of the width.
const REACH: usize = 12;
/// A piece with less line than this is bare.
const SOME_LINES: f32 = 30.0;
/// A piece that fits this well in its own place is not looked for.
const IN_PLACE: f32 = 0.7;
/// Correlations over which a piece comes to count as found, and gains on its own place over which it counts as moved.
const FOUND: [f32; 2] = [0.35, 0.6];
const MOVED: [f32; 2] = [0.05, 0.25];
/// This many pieces count as in place to begin with, so that one window cannot speak for a bare room.
const FEW: f32 = 4.0;
/// A piece that moved more surely than this is in the finding's box.
const BOXED: f32 = 0.3;

/// The amount of line in each of four directions, over that of the surroundings.
type Orientations = Plane<[f32; 4]>;

/// The share of the recognisable pieces of the upper picture that drifted, and where they are.
pub fn drifted(before: &Room, after: &Room) -> (f32, Area) {
    let (before, after) = (orientations(before, 0), orientations(after, REACH));
    let all = Plane::filled(before.width / BLOCK, before.height * UPPER / 20 / BLOCK, true);
    let own = products(&all, [(&before, (0, 0)); 2]);
    let best_correlation = |blocks: &Plane<bool>, reach: usize| {
        let steps = REACH - reach..=REACH + reach;
        steps.clone().flat_map(|y| steps.clone().map(move |x| (x, y))).fold(own.map(|_| 0.0), |best, by| {
            let both = products(blocks, [(&before, (0, 0)), (&after, by)]);
            let theirs = products(blocks, [(&after, by); 2]);
            own.like(|i| (both.values[i] / (own.values[i] * theirs.values[i]).sqrt().max(1.0)).max(best.values[i]))
        })
    };
    let in_place = best_correlation(&all, 1);
    let missing = own.zip(&in_place, |own, here| own >= SOME_LINES && here < IN_PLACE);
    let searched = Plane::from_fn(all.width, all.height, |x, y| {
        missing.neighbours((x, y), 1).any(|piece| piece.0 <= x && piece.1 <= y && missing[piece])
    });
    let elsewhere = best_correlation(&searched, REACH);
    let best = own.like(|i| if missing.values[i] { elsewhere.values[i] } else { in_place.values[i] });
    let found = best.zip(&own, |best, own| if own < SOME_LINES { 0.0 } else { ramp_over(best, FOUND) });
    let moved = found.like(|i| found.values[i] * ramp_over(best.values[i] - in_place.values[i], MOVED));
    let share = moved.values.iter().sum::<f32>() / (found.values.iter().sum::<f32>() + FEW);

    let pieces = moved.map(|moved| moved > BOXED).components().concat();
    let corners =
        pieces.iter().flat_map(|&(x, y)| [(x * BLOCK, y * BLOCK), ((x + 2) * BLOCK - 1, (y + 2) * BLOCK - 1)]);
    (share, if pieces.is_empty() { Area::WHOLE } else { Region::bounding(corners).area(&before.map(|_| 0.0)) })
}

/// With an empty `border` all round.
fn orientations(room: &Room, border: usize) -> Orientations {
    let grid = &room.edge_map.luma;
    let empty = Plane::filled(grid.width / 2 + 1 + 2 * border, grid.height / 2 + 1 + 2 * border, 0.0);
    let mut amounts: [Plane; 4] = std::array::from_fn(|_| empty.clone());
    for line in &room.lines {
        for edge in &line.edges {
            let ((x, y), [nx, ny]) = (edge.point(), edge.normal);
            let (cosine, sine) = (nx * nx - ny * ny, 2.0 * nx * ny);
            let weight = edge.strength.min(FULL_STRENGTH) * ramp_over(line.length, LINE_LENGTH);
            for (amount, along) in amounts.iter_mut().zip([cosine, sine, -cosine, -sine]) {
                amount[(x / 2 + border, y / 2 + border)] += weight * along.max(0.0).powi(2);
            }
        }
    }
    let orientations = amounts.map(|amount| amount.blur(BAND[0]).zip(&amount.blur(BAND[1]), |near, far| near - far));
    empty.like(|i| orientations.each_ref().map(|orientations| orientations.values[i]))
}

/// For each piece, the sum of the products of two planes, each read at its own offset.
/// Only the `blocks` that are set are counted.
fn products(blocks: &Plane<bool>, planes: [(&Orientations, (usize, usize)); 2]) -> Plane {
    let sums = Plane::from_fn(blocks.width, blocks.height, |x, y| {
        let mut sums = [0.0; 4];
        for row in (y * BLOCK..(y + 1) * BLOCK).filter(|_| blocks[(x, y)]) {
            let [a, b] = planes.map(|(plane, (right, down))| &plane.row(row + down)[x * BLOCK + right..][..BLOCK]);
            a.iter().zip(b).for_each(|(a, b)| sums = std::array::from_fn(|i| sums[i] + a[i] * b[i]));
        }
        sums.iter().sum::<f32>()
    });
    Plane::from_fn(blocks.width.saturating_sub(1), blocks.height.saturating_sub(1), |x, y| {
        sums[(x, y)] + sums[(x + 1, y)] + sums[(x, y + 1)] + sums[(x + 1, y + 1)]
    })
}
