//! Weighs whether a room's cast is the colour of its light, or of its walls. When unsure, the engine changes less.

use crate::analysis::scene::cells::Patch;
use crate::analysis::scene::stats::SceneStats;
use crate::math::{added, exp2, lerp, smooth_ramp_over, weighted_mean};
use crate::pixels::Smoother;
use crate::pixels::level::{chroma_squared, colour_dot};

/// A lamp adds this many stops of green for each of amber.
pub const LAMP_GREEN: f32 = 0.07;
/// The shares of neutral whites over which the camera comes to have judged the light rightly.
const ENOUGH_NEUTRALS: [f32; 2] = [0.04, 0.14];

/// The stops of green or pink beyond a lamp's, or of blue, over which a cast may be paint.
const OFF_COLOUR: [f32; 2] = [0.08, 0.22];
const BLUE: [f32; 2] = [0.25, 0.6];
/// It is paint as these shares of the photo are whites that it stops short of. Blue needs more, since daylight is blue.
const ENOUGH_SPARED: [[f32; 2]; 2] = [[0.02, 0.07], [0.07, 0.15]];
/// The share of it that is then removed.
const IF_PAINT: f32 = 0.05;

/// Walls that are more amber than the room's whitest things may be lamplit, or cream. That comes into question over
/// these stops of cast, and these shares of such whites.
const AMBER: [f32; 2] = [0.25, 0.8];
const SOME_WHITES: [f32; 2] = [0.003, 0.015];
/// But only while the whole room's amber falls over these, since no cream is so deep.
const CREAM: [f32; 2] = [2.1, 1.6];
/// The share of the walls' further amber that is then removed.
const IF_UNSURE: f32 = 0.4;

/// A cast comes to hide the walls' own cream over these stops of amber, and this share of it is then removed.
const DEEP: [f32; 2] = [1.2, 1.7];
const IF_DEEP: f32 = 0.85;

/// Each is from 0 to 1.
#[derive(Clone, Copy)]
pub struct Evidence {
    /// The share of a change of colour that can be believed.
    pub confidence: f32,
    /// How far the camera had the light right already.
    pub balanced: f32,
}

impl Evidence {
    pub fn of(stats: &SceneStats) -> Self {
        let ([amber, green], Whites { neutral, spared, cooler, their_amber }) = (stats.cast, Whites::of(stats));
        let lit = || stats.own.values.iter().filter(|patch| patch.light > stats.shade).map(|patch| patch.colour);
        let mean = weighted_mean(lit().map(|colour| (colour, 1.0)));
        let [variety] = weighted_mean(lit().map(|colour| ([(colour[0] - mean[0]).abs()], 1.0)));

        let off_colour = smooth_ramp_over((green - LAMP_GREEN * amber.max(0.0)).abs(), OFF_COLOUR);
        let paint = (off_colour * smooth_ramp_over(spared, ENOUGH_SPARED[0]))
            .max(smooth_ramp_over(-amber, BLUE) * smooth_ramp_over(spared, ENOUGH_SPARED[1]));
        let unsure = smooth_ramp_over(amber, AMBER)
            * smooth_ramp_over(cooler, SOME_WHITES)
            * smooth_ramp_over(mean[0], CREAM)
            * (1.0 - windows_share_the_amber(stats));
        let confidence = if_all_one_colour(mean, variety)
            * lerp(1.0, IF_PAINT, paint)
            * lerp(1.0, lerp(IF_UNSURE, 1.0, (their_amber / amber.max(AMBER[0])).clamp(0.0, 1.0)), unsure)
            * lerp(1.0, IF_DEEP, smooth_ramp_over(amber, DEEP));
        Self { confidence, balanced: smooth_ramp_over(neutral, ENOUGH_NEUTRALS) }
    }
}

/// The confidence in a room of this mean colour, whose amber deviates from it by `variety` on average.
fn if_all_one_colour([amber, green]: [f32; 2], variety: f32) -> f32 {
    /// The stops of green or pink over which a room's colour could be a lamp's, beyond this many for each of amber.
    const LAMPLIKE: [f32; 2] = [0.75, 0.55];
    const TINT_PER_AMBER: f32 = 0.2;
    /// The stops of amber, and their mean deviation, over which a room comes to count as wood.
    const WOOD_AMBER: [f32; 2] = [1.2, 1.8];
    const WOOD_VARIETY: [f32; 2] = [0.14, 0.09];

    // No lamp is as green or as pink as paint can be.
    let lamplike = smooth_ramp_over(green.abs() - TINT_PER_AMBER * amber.max(0.0), LAMPLIKE);
    // Wood is the colour of white paint under a lamp. But a lamp leaves other colours, and pools of light, to be seen.
    lamplike * (1.0 - smooth_ramp_over(amber, WOOD_AMBER) * smooth_ramp_over(variety, WOOD_VARIETY))
}

/// From 0 to 1. If even the daylight is amber, it is the camera that was wrong.
fn windows_share_the_amber(stats: &SceneStats) -> f32 {
    /// Stops above the key over which a cell becomes a window, and shares of the cast over which it is amber.
    const WINDOW: [f32; 2] = [1.0, 1.6];
    const SHARED: [f32; 2] = [0.3, 0.6];
    /// The shares of the photo over which those are more than a lamp or two.
    const ENOUGH: [f32; 2] = [0.015, 0.035];

    let [amber] = weighted_mean(stats.own.values.iter().map(|cell| {
        let shared = smooth_ramp_over(cell.colour[0] / stats.cast[0].max(AMBER[0]), SHARED);
        ([shared * smooth_ramp_over(cell.light - stats.key, WINDOW)], 1.0)
    }));
    smooth_ramp_over(amber, ENOUGH)
}

/// Shares of the photo. Light fades from one colour to another, and only paint stops at an edge.
struct Whites {
    /// What is neutral as it stands, and what is so while the cast lies beyond its edges.
    neutral: f32,
    spared: f32,
    /// The lightest things that have less amber than lies beyond their edges, and the stops that they have.
    cooler: f32,
    their_amber: f32,
}

impl Whites {
    fn of(stats: &SceneStats) -> Self {
        /// Stops above the key over which a surface becomes light enough for a white, one of the lightest, and indoors.
        const LIGHT: [f32; 2] = [-1.0, -0.3];
        const LIGHTEST: [f32; 2] = [-0.4, 0.1];
        const INDOORS: [f32; 2] = [1.4, 0.9];
        /// A surface this many stops from neutral counts by half.
        const NEUTRAL: f32 = 0.22;
        /// What lies beyond its edges reaches this share of the long edge, and has the cast as it has these shares more.
        const REACH: f32 = 0.06;
        const MORE_CAST: [f32; 2] = [0.15, 0.4];
        /// The shares of the cast's amber over which a surface is cooler than the walls.
        const COOLER: [f32; 2] = [0.62, 0.45];
        /// The stops from white over which that is not merely the camera pressing a highlight's colour out.
        const UNPRESSED: [f32; 2] = [-0.3, -0.55];

        let colours = stats.near.map(|surface| surface.colour);
        let around = Smoother::even(&colours, stats.wraps).smooth(&colours, REACH);
        let beyond = around.zip(&stats.smoother.smooth(&colours, REACH), |around, along| added(around, along, -1.0));
        let surfaces = stats.near.values.iter().zip(beyond.values);
        let [neutral, spared, cooler, amber] =
            weighted_mean(surfaces.map(|(&Patch { light, colour, clipped, .. }, beyond)| {
                let indoors = smooth_ramp_over(light - stats.key, INDOORS) * (1.0 - clipped);
                let apart =
                    smooth_ramp_over(colour_dot(beyond, stats.cast) / (chroma_squared(stats.cast) + 1e-3), MORE_CAST);
                let neutral = exp2(-(chroma_squared(colour) / (NEUTRAL * NEUTRAL)).powi(2));
                let neutral = neutral * indoors * smooth_ramp_over(light - stats.key, LIGHT);
                let cooler = smooth_ramp_over(colour[0] / stats.cast[0].max(AMBER[0]), COOLER);
                let cooler = cooler
                    * apart
                    * indoors
                    * smooth_ramp_over(light - stats.key, LIGHTEST)
                    * smooth_ramp_over(light, UNPRESSED);
                ([neutral, neutral * apart, cooler, cooler * colour[0]], 1.0)
            }));
        Self { neutral, spared, cooler, their_amber: amber / (cooler + 1e-4) }
    }
}
