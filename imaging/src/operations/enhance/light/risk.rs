//! Finds the cases in which the engine's own changes are least to be trusted.

use super::change::Change;
use crate::analysis::scene::classify::EITHER;
use crate::analysis::scene::stats::SceneStats;
use crate::math::{added, share_of, weighted_mean};
use crate::operations::enhance::doubt::Doubt;
use crate::pixels::Plane;
use crate::pixels::level::{Rgb, chroma_squared, luma, to_stops};

/// A change of colour by more stops than this may have taken paint with it.
const LARGE_SHIFT: f32 = 1.6;
/// A cast may remain if less than this share of the lighter surfaces ends within this many stops of neutral.
const FEWEST_WHITES: f32 = 0.02;
const WHITE: f32 = 0.4;
/// Lifted by more stops than this on average, a photo shows its noise.
const LARGE_LIFT: f32 = 3.0;
/// A photo that is lifted by fewer stops comes out much the same as a room and as an exterior.
const SOME_LIFT: f32 = 0.6;

/// `strengths` are the shares of the light, and of the colour, of the `changes` and `whitening` that are applied.
pub fn doubts(
    stats: &SceneStats,
    changes: &Plane<Change>,
    whitening: Rgb,
    log_odds: f32,
    strengths: [f32; 2],
) -> Vec<Doubt> {
    let cells = || stats.near.values.iter().zip(&changes.values);
    let lit = || cells().filter(|(surface, _)| surface.light > stats.shade && surface.clipped < 0.5);
    let [lift] = weighted_mean(changes.values.iter().map(|change| ([change[0]], 1.0)));
    let shift = weighted_mean(lit().map(|(_, &[_, amber, green])| ([amber, green], 1.0)));
    let whites = share_of(lit().map(|(surface, &[_, amber, green])| {
        chroma_squared(added(surface.colour, [amber, green], 1.0)) < WHITE * WHITE
    }));
    let colour =
        strengths[1] * chroma_squared(shift).sqrt() > LARGE_SHIFT || (strengths[1] > 0.0 && whites < FEWEST_WHITES);
    let found = [
        (Doubt::Colour, colour && log_odds < EITHER[1]),
        (Doubt::Exposure, strengths[0] * (lift + to_stops(luma(whitening))) > LARGE_LIFT),
        (Doubt::Scene, (EITHER[0]..EITHER[1]).contains(&log_odds) && lift > SOME_LIFT),
    ];
    found.into_iter().filter_map(|(doubt, holds)| holds.then_some(doubt)).collect()
}
