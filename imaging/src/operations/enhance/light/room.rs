//! Lights a room as a retoucher would: networks fitted to retouchers' work propose, and a few rules restrain them.

use super::change::Change;
use super::model::Model;
use super::target::Target;
use crate::analysis::scene::cells::Patch;
use crate::analysis::scene::features::CellNetwork;
use crate::analysis::scene::stats::SceneStats;
use crate::math::{added, exp2, lerp, scaled, smooth_ramp_over, vectorised, weighted_mean};
use crate::pixels::level::{chroma_squared, colour_dot};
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
    let (lighting, balancing) = (strength * stats.signal(), strength * balance_confidence(stats));
    proposed.like(|at| {
        let ([light, amber, green], surface) = (proposed.values[at], stats.near.values[at]);
        let shift = scaled(allowing_for_lost_blue([amber, green], surface, stats.cast[0]), balancing);
        let [amber, green] = without_new_tint(shift, surface, stats.key);
        // Only a view is ever darkened.
        let view = washed_out_view(surface, stats.wide.values[at], stats.key);
        [lighting * lerp(light.clamp(0.0, MAX_LIFT), VIEW_PULL, view), amber, green]
    })
}

/// The networks say how far to depart from the global change.
#[inline(always)]
pub fn change([light, amber, green]: [f32; 3], global: Change) -> Change {
    added(global, [light, OUTPUT_SCALES[0] * amber, OUTPUT_SCALES[1] * green], 1.0)
}

/// How far a change of colour can be believed, from 0 to 1, in a room that may be all of one colour.
fn balance_confidence(stats: &SceneStats) -> f32 {
    /// The stops of green or pink over which a room's colour could be a lamp's, beyond this many for each of amber.
    const LAMPLIKE: [f32; 2] = [0.75, 0.55];
    const TINT_PER_AMBER: f32 = 0.2;
    /// The stops of amber, and their mean deviation, over which a room comes to count as wood.
    const WOOD_AMBER: [f32; 2] = [1.2, 1.8];
    const WOOD_VARIETY: [f32; 2] = [0.14, 0.09];

    let lit = || stats.own.values.iter().filter(|patch| patch.light > stats.shade);
    let [amber, green] = weighted_mean(lit().map(|patch| (patch.colour, 1.0)));
    // No lamp is as green or as pink as paint can be.
    let lamplike = smooth_ramp_over(green.abs() - TINT_PER_AMBER * amber.max(0.0), LAMPLIKE);
    // Wood is the colour of white paint under a lamp. But a lamp leaves other colours, and pools of light, to be seen.
    let [variety] = weighted_mean(lit().map(|patch| ([(patch.colour[0] - amber).abs()], 1.0)));
    let wooden = smooth_ramp_over(amber, WOOD_AMBER) * smooth_ramp_over(variety, WOOD_VARIETY);
    lamplike * (1.0 - wooden)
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

/// A deep cast leaves next to no blue in shadows and beyond doors, and a camera's tone curve takes away the rest. What
/// colour is left there after the `shift` is partly that.
fn allowing_for_lost_blue(shift: [f32; 2], surface: Patch, cast: f32) -> [f32; 2] {
    /// The stops of amber, in a surface and in the cast, over which its blue counts as lost.
    const SURFACE_AMBER: [f32; 2] = [2.6, 4.0];
    const CAST_AMBER: [f32; 2] = [0.6, 1.1];
    /// The stops of green for each of amber over which it is a lamp's yellow. Wood is redder than any lamp.
    const YELLOW: [f32; 2] = [0.0, 0.12];
    /// The share of the colour left that is then removed too.
    const REMOVED: f32 = 0.5;

    let lost = smooth_ramp_over(surface.colour[0], SURFACE_AMBER) * smooth_ramp_over(cast, CAST_AMBER);
    let yellow = smooth_ramp_over(surface.colour[1] / surface.colour[0].max(1.0), YELLOW);
    added(shift, added(surface.colour, shift, 1.0), -REMOVED * lost * yellow)
}

/// Keeps a change of colour from leaving a surface with a tint that it did not have.
fn without_new_tint(shift: [f32; 2], surface: Patch, key: f32) -> [f32; 2] {
    /// Over these stops above the key, and of shift, a surface could be paint, and keeps this share of an overshoot.
    const PAINT_LIGHT: [f32; 2] = [0.6, 0.1];
    const PAINT_SHIFT: [f32; 2] = [1.8, 1.0];
    const PAINT_KEEPS: f32 = 0.95;
    /// Stops above the key over which a surface is light enough to be a white, and the share of its tint that it loses.
    const WHITE_LIGHT: [f32; 2] = [-1.5, -0.3];
    const CLEANED: f32 = 0.8;
    /// That is within about this many stops of neutral, as the shift grows over these. Cream lies further out.
    const NEARLY_NEUTRAL: f32 = 0.17;
    const SOME_SHIFT: [f32; 2] = [0.0, 0.3];
    /// Each stop of shift past a deep one lets a white be this many stops darker, and this share further out.
    const DEEP_SHIFT: f32 = 1.0;
    const DARKER: f32 = 0.5;
    const FURTHER: f32 = 0.6;

    let squared = chroma_squared(shift);
    let (size, above_key) = (squared.sqrt(), surface.light - key);
    let deep = (size - DEEP_SHIFT).max(0.0);
    let light = smooth_ramp_over(above_key + DARKER * deep, WHITE_LIGHT);
    // A window lit by day must not turn blue because the lamps beside it were cleared.
    let overshoot = (colour_dot(added(surface.colour, shift, 1.0), shift) / (squared + 1e-4)).clamp(0.0, 1.0);
    // Blue paint does look grey under a lamp, but it is no brighter than the room.
    let painted = smooth_ramp_over(above_key, PAINT_LIGHT) * smooth_ramp_over(size, PAINT_SHIFT);
    let shift = scaled(shift, 1.0 - overshoot * (1.0 - painted * PAINT_KEEPS));
    // What is left of a cast on a near-white is error, and shows as blotches.
    let left = added(surface.colour, shift, 1.0);
    let reach = NEARLY_NEUTRAL * (smooth_ramp_over(size, SOME_SHIFT) + FURTHER * deep) + 1e-3;
    added(shift, left, -CLEANED * light * exp2(-chroma_squared(left) / (reach * reach)))
}
