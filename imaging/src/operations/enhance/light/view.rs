//! Finishes a view that a merge has exposed: the room's lift passes it by, and it gets a white of its own.

use super::change::Change;
use crate::analysis::scene::cells::Patch;
use crate::analysis::scene::stats::SceneStats;
use crate::math::{lerp, quantile, smooth_ramp_over};
use crate::pixels::Plane;

/// A view is spread along its surface over this share of the long edge.
const REACH: f32 = 0.03;
/// Its white is judged from the cells that are more view than this and less clipped, as they come to be these shares
/// of the photo.
const MOSTLY: f32 = 0.5;
const ENOUGH: [f32; 2] = [0.002, 0.01];
/// Something in a view is white or bluer, and something on its ground white or warmer. These quantiles stand for them.
const COOLEST: f32 = 0.15;
const WARMEST: f32 = 0.75;
/// Leaves, which are never white, have more stops of green than this.
const LEAF_GREEN: f32 = 0.25;
/// The ground has more texture than this in every direction.
const GROUND_TEXTURE: f32 = 0.15;
/// The share of a blue cast that is cleared. Shade is blue by nature.
const BLUE_CLEARED: f32 = 0.8;
/// The share of the room's change of green that a view gets. The rest clears the lamps, which do not light it.
const GREEN_SHARED: f32 = 0.5;

/// How much of a view each cell is. `held` runs from 0 in the room to 1 in a view, and is of any size.
pub fn spread(held: &Plane, stats: &SceneStats) -> Plane {
    let held = held.resampled(stats.own.width, stats.own.height).map(|held| [held]);
    stats.smoother.smooth(&held, REACH).map(|[held]| held)
}

pub fn finished(changes: &Plane<Change>, held: &Plane, stats: &SceneStats) -> Plane<Change> {
    let cast = cast(held, stats);
    changes.zip(held, |[light, amber, green], held| {
        [light - held * light.max(0.0), lerp(amber, -cast, held), lerp(green, GREEN_SHARED * green, held)]
    })
}

/// The stops of amber that the camera's white balance gave the daylight.
fn cast(held: &Plane, stats: &SceneStats) -> f32 {
    let cells = stats.own.values.iter().zip(&held.values);
    let view: Vec<&Patch> = cells.filter(|(it, held)| **held > MOSTLY && it.clipped < MOSTLY).map(|it| it.0).collect();
    let ambers = |counts: fn(&Patch) -> bool, rank: f32| {
        let ambers = || view.iter().filter(|it| counts(it)).map(|it| it.colour[0]);
        quantile(ambers(), rank) * smooth_ramp_over(ambers().count() as f32 / held.values.len() as f32, ENOUGH)
    };
    // Daylight is no warmer than the room's light, so a brick wall opposite keeps its colour.
    let warm = ambers(|it| it.colour[1] < LEAF_GREEN, COOLEST).clamp(0.0, stats.cast[0].max(0.0));
    warm + BLUE_CLEARED * ambers(|it| it.texture[1] > GROUND_TEXTURE, WARMEST).min(0.0)
}
