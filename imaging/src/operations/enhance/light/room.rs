//! Lights a room as a retoucher would: networks fitted to retouchers' work propose, and a few rules restrain them.

use super::balance;
use super::change::Change;
use super::evidence::Evidence;
use super::model::Model;
use super::target::Target;
use crate::analysis::scene::cells::Patch;
use crate::analysis::scene::features::CellNetwork;
use crate::analysis::scene::stats::SceneStats;
use crate::math::{added, lerp, smooth_ramp_over, vectorised};
use crate::pixels::{Plane, Smoother};

/// The stops of amber, and of green, that a unit of the networks' outputs stands for.
const OUTPUT_SCALES: [f32; 2] = [0.5, 0.2];
/// The networks' answers are smoothed along each surface over this share of the long edge.
const REACH: f32 = 0.04;
/// A surface that changes by under this many stops from cell to cell is evenly lit, and is smoothed this far.
const FLAT: f32 = 0.004;
const FLAT_REACH: f32 = 0.4;

/// The share of the networks' change that a room gets if it needs neither light nor balancing.
const IF_FINISHED: f32 = 0.2;
/// The stops of either over which it comes to get it all.
const UNFINISHED: [f32; 2] = [0.0, 0.6];
/// The most that anything is brightened, in stops. More would show only noise.
const MAX_LIFT: f32 = 5.5;
/// The stops given to a washed-out view.
const VIEW_PULL: f32 = -1.0;

pub fn changes(stats: &SceneStats, model: &Model) -> Plane<Change> {
    let target = Target::for_room(stats, &model.target);
    let global = target.global_change(stats);
    let mut proposed = Plane::filled(stats.own.width, stats.own.height, [0.0; 3]);
    vectorised(
        #[inline(always)]
        || {
            for (at, out) in proposed.values.iter_mut().enumerate() {
                *out = change(CellNetwork::mean_outputs(&model.room, &target.features(stats, at)), global);
            }
        },
    );
    let proposed = stats.smoother.smooth(&proposed, REACH);
    // The networks expect light to fall off, and would put a gradient on a surface that has none.
    let even = Smoother::guided_by(&stats.near, stats.wraps, |a, b| a.distance_squared(b) / (FLAT * FLAT));
    let proposed = even.smooth(&proposed, FLAT_REACH);

    let strength = lerp(IF_FINISHED, 1.0, smooth_ramp_over(global[0].max(global[1].abs()), UNFINISHED));
    let lighting = strength * stats.signal();
    let colours = balance::restrained(
        stats,
        &proposed.map(|[_, amber, green]| [strength * amber, strength * green]),
        Evidence::of(stats),
    );
    proposed.like(|at| {
        let ([light, ..], [amber, green], surface) = (proposed.values[at], colours.values[at], stats.near.values[at]);
        // Only a view is ever darkened.
        let view = washed_out_view(surface, stats.wide.values[at], stats.key) * could_be_a_window(stats, at);
        [lighting * lerp(light.clamp(0.0, MAX_LIFT), VIEW_PULL, view), amber, green]
    })
}

/// The networks say how far to depart from the global change.
#[inline(always)]
pub fn change([light, amber, green]: [f32; 3], global: Change) -> Change {
    added(global, [light, OUTPUT_SCALES[0] * amber, OUTPUT_SCALES[1] * green], 1.0)
}

/// How much a surface looks like one, from 0 to 1: nearly white, far above the room, and not bare.
fn washed_out_view(Patch { light, colour: [amber, _], texture, .. }: Patch, around: Patch, key: f32) -> f32 {
    /// The most stops that a surface borrows from its surroundings, so that the trees in a view go with its sky.
    const BORROWED: f32 = 0.8;
    /// Over these it becomes a view: its stops from white and above the key, its texture, and its stops of amber.
    const NEAR_WHITE: [f32; 2] = [-1.0, -0.4];
    const ABOVE_KEY: [f32; 2] = [0.4, 1.0];
    const TEXTURED: [f32; 2] = [0.1, 0.4];
    const DAYLIT: [f32; 2] = [0.6, 0.25];

    let light = light.max(around.light.min(light + BORROWED));
    let glaring = smooth_ramp_over(light, NEAR_WHITE) * smooth_ramp_over(light - key, ABOVE_KEY);
    glaring * smooth_ramp_over(texture[0], TEXTURED) * smooth_ramp_over(amber, DAYLIT)
}

/// From 0 to 1. A white basin or bed is as bright and as detailed as a view, but is near the room's key, and low or unclipped.
fn could_be_a_window(stats: &SceneStats, at: usize) -> f32 {
    /// The stops above the key over which nothing indoors is so bright, and the positions over which a cell is high up.
    const FAR_ABOVE_KEY: [f32; 2] = [1.4, 2.0];
    const HIGH: [f32; 2] = [0.3, 0.05];
    /// The shares of a surface over which it is partly blown out, as a view that needs darkening is.
    const CLIPPED: [f32; 2] = [0.03, 0.15];

    let far_above = smooth_ramp_over(stats.near.values[at].light - stats.key, FAR_ABOVE_KEY);
    far_above
        .max(smooth_ramp_over(stats.position(at)[1], HIGH) * smooth_ramp_over(stats.wide.values[at].clipped, CLIPPED))
}
