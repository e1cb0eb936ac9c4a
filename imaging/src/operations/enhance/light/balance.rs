//! Restrains the networks' white balance, so that it removes the colour of the light and leaves that of the surface.
//!
//! Light varies smoothly across a room, and runs from amber to blue. Paint and wood do neither.

use super::evidence::{Evidence, LAMP_GREEN};
use crate::analysis::scene::cells::Patch;
use crate::analysis::scene::stats::SceneStats;
use crate::math::{added, each, exp2, lerp, scaled, smooth_ramp_over, soft_clamp};
use crate::pixels::level::{Rgb, amber_and_green, chroma_squared, colour_dot, colour_gains};
use crate::pixels::{Plane, Smoother};

/// Stops of amber and green.
type Colour = [f32; 2];

/// The stops from neutral over which a balanced surface has a colour of its own, and so says nothing of its light.
const COLOURED: [f32; 2] = [1.0, 2.2];
/// The most stops of green by which a surface's light differs from that around it, and more for each stop of amber.
const OWN_GREEN: [f32; 2] = [0.2, 0.12];

/// The change of colour for each cell, from the one that was `proposed` for it.
pub fn restrained(stats: &SceneStats, proposed: &Plane<Colour>, evidence: Evidence) -> Plane<Colour> {
    let Evidence { confidence, balanced, .. } = evidence;
    let own = proposed.zip(&stats.near, |shift, surface| {
        let shift = scaled(allowing_for_lost_blue(shift, surface, stats.cast[0]), confidence);
        with_clean_whites(without_overshoot(shift, surface, stats.key, balanced), surface, stats.key)
    });
    let around = of_the_whites(stats, &own);
    own.like(|at| {
        let (own, around, surface) = (own.values[at], around.values[at], stats.near.values[at]);
        let coloured = smooth_ramp_over(chroma_squared(added(surface.colour, own, 1.0)).sqrt(), COLOURED);
        let [amber, green] = added(own, around, -1.0);
        let departure = [amber, soft_clamp(green, OWN_GREEN[0] + OWN_GREEN[1] * amber.abs())];
        let tube = (around[1] - LAMP_GREEN * around[0]) * (1.0 - balanced);
        let shift = with_the_hue_of_wood(added(around, departure, 1.0 - coloured), surface.colour, tube);
        without_overshoot(without_new_pink(shift, surface.colour), surface, stats.key, balanced)
    })
}

/// The change that the whites around each cell get, edges or not, which is the one that its light calls for.
fn of_the_whites(stats: &SceneStats, shifts: &Plane<Colour>) -> Plane<Colour> {
    /// A balanced surface this many stops from neutral counts as a quarter of a white.
    const WHITE: f32 = 0.6;
    /// The stops above the key over which a surface comes to be indoors.
    const INDOORS: [f32; 2] = [1.6, 0.8];
    /// The weight that any surface has, and the share of the long edge that whites are averaged over.
    const LEAST_WEIGHT: f32 = 1e-4;
    const REACH: f32 = 0.08;

    let sums = shifts.zip(&stats.near, |shift @ [amber, green], Patch { light, colour, clipped, .. }| {
        let neutral = 1.0 / (1.0 + chroma_squared(added(colour, shift, 1.0)) / (WHITE * WHITE)).powi(2);
        let lit = exp2((light - stats.key).min(0.0)) * smooth_ramp_over(light - stats.key, INDOORS);
        scaled([amber, green, 1.0], neutral * lit * (1.0 - clipped) + LEAST_WEIGHT)
    });
    Smoother::even(&sums, stats.wraps)
        .smooth(&sums, REACH)
        .map(|[amber, green, weight]| [amber / weight, green / weight])
}

/// Wood has so little blue that clearing a lamp's amber takes only its red, and leaves it olive. So it may pale, and
/// follow the stops of green that clear a fluorescent `tube`, but otherwise keeps its hue.
fn with_the_hue_of_wood(shift: Colour, colour: Colour, tube: f32) -> Colour {
    /// A surface becomes wood over these stops of amber, once this share of the shift is made.
    const AMBER: [f32; 2] = [0.7, 1.4];
    const SHIFTED: f32 = 0.6;
    /// And as its green falls over these shares of the way from its blue to its red. Green paint under a lamp is above.
    const ORANGE: [f32; 2] = [0.95, 0.8];
    /// The most that its colour is strengthened.
    const STRONGEST: f32 = 1.1;

    let wooden = smooth_ramp_over(colour[0] + SHIFTED * shift[0], AMBER);
    if wooden == 0.0 {
        return shift;
    }
    let (before @ [red, green, blue], after) =
        (colour_gains(added(colour, [0.0, tube], 1.0)), colour_gains(added(colour, shift, 1.0)));
    let along = |other: Rgb| each(|c| (before[c] - 1.0) * (other[c] - 1.0)).iter().sum::<f32>();
    let kept = (along(after) / (along(before) + 1e-6)).clamp(0.0, STRONGEST);
    let paled = amber_and_green(each(|c| lerp(1.0, before[c], kept).max(0.0)));
    let held = added(added(paled, amber_and_green(before), -1.0), [0.0, tube], 1.0);
    added(shift, added(held, shift, -1.0), wooden * smooth_ramp_over((green - blue) / (red - blue).max(1e-3), ORANGE))
}

/// A deep cast leaves next to no blue in shadows and beyond doors, and a camera's tone curve takes away the rest. What
/// colour is left there after the `shift` is partly that.
fn allowing_for_lost_blue(shift: Colour, surface: Patch, cast: f32) -> Colour {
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

/// Stops a change at neutral. A window lit by day must not turn blue because the lamps beside it were cleared.
fn without_overshoot(shift: Colour, surface: Patch, key: f32, balanced: f32) -> Colour {
    /// Blue paint does look grey under a lamp, but it is no brighter than the room. A surface could be such paint over
    /// these stops above the key, these of shift, and these shares of the shift that are a lamp's amber.
    const PAINT_LIGHT: [f32; 2] = [0.6, 0.1];
    const PAINT_SHIFT: [f32; 2] = [1.8, 1.0];
    const LAMPLIKE: [f32; 2] = [0.6, 0.9];
    /// The share of an overshoot that it then keeps: under a cast, and in a room whose whites are neutral.
    const PAINT_KEEPS: [f32; 2] = [0.95, 0.4];

    let squared = chroma_squared(shift);
    let size = squared.sqrt() + 1e-4;
    let overshoot = (colour_dot(added(surface.colour, shift, 1.0), shift) / (squared + 1e-4)).clamp(0.0, 1.0);
    let painted = smooth_ramp_over(surface.light - key, PAINT_LIGHT)
        * smooth_ramp_over(size, PAINT_SHIFT)
        * smooth_ramp_over(-shift[0] / size, LAMPLIKE);
    scaled(shift, 1.0 - overshoot * (1.0 - painted * lerp(PAINT_KEEPS[0], PAINT_KEEPS[1], balanced)))
}

/// Of all errors, a pink or mauve that the room did not have is the quickest seen.
fn without_new_pink([amber, green]: Colour, colour: Colour) -> Colour {
    /// A surface looks pink with less green than this for each stop of amber. This share of the shortfall is made up.
    const LEAST_GREEN: f32 = 0.05;
    const MADE_UP: f32 = 0.8;

    let least = (LEAST_GREEN * (colour[0] + amber).max(0.0)).min(colour[1]);
    [amber, green + MADE_UP * (least - colour[1] - green).max(0.0)]
}

/// What is left of a cast on a near-white is error, and shows as blotches.
fn with_clean_whites(shift: Colour, surface: Patch, key: f32) -> Colour {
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

    let size = chroma_squared(shift).sqrt();
    let deep = (size - DEEP_SHIFT).max(0.0);
    let light = smooth_ramp_over(surface.light - key + DARKER * deep, WHITE_LIGHT);
    let left = added(surface.colour, shift, 1.0);
    let reach = NEARLY_NEUTRAL * (smooth_ramp_over(size, SOME_SHIFT) + FURTHER * deep) + 1e-3;
    added(shift, left, -CLEANED * light * exp2(-chroma_squared(left) / (reach * reach)))
}
