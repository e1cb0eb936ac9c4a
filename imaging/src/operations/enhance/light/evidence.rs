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

/// Amber beside daylit whites may be lamps or cream paint. It is unsure over these stops, and these shares of whites.
const AMBER: [f32; 2] = [0.5, 1.0];
const SOME_NEUTRALS: [f32; 2] = [0.005, 0.02];
/// But only while the whole room's amber falls over these, since no cream is so deep. This share is then removed.
const CREAM: [f32; 2] = [2.1, 1.6];
const IF_UNSURE: f32 = 0.75;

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
        let ([amber, green], [neutrals, spared]) = (stats.cast, neutral_whites(stats));
        let lit = || stats.own.values.iter().filter(|patch| patch.light > stats.shade).map(|patch| patch.colour);
        let mean = weighted_mean(lit().map(|colour| (colour, 1.0)));
        let [variety] = weighted_mean(lit().map(|colour| ([(colour[0] - mean[0]).abs()], 1.0)));

        let off_colour = smooth_ramp_over((green - LAMP_GREEN * amber.max(0.0)).abs(), OFF_COLOUR);
        let paint = (off_colour * smooth_ramp_over(spared, ENOUGH_SPARED[0]))
            .max(smooth_ramp_over(-amber, BLUE) * smooth_ramp_over(spared, ENOUGH_SPARED[1]));
        let unsure = smooth_ramp_over(amber, AMBER)
            * smooth_ramp_over(neutrals, SOME_NEUTRALS)
            * smooth_ramp_over(mean[0], CREAM);
        let confidence = if_all_one_colour(mean, variety)
            * lerp(1.0, IF_PAINT, paint)
            * lerp(1.0, IF_UNSURE, unsure)
            * lerp(1.0, IF_DEEP, smooth_ramp_over(amber, DEEP));
        Self { confidence, balanced: smooth_ramp_over(neutrals, ENOUGH_NEUTRALS) }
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

/// The share of the photo that is white as it stands, and the share that is so while its surroundings have the cast.
/// Light fades from one colour to another, and only paint stops at an edge.
fn neutral_whites(stats: &SceneStats) -> [f32; 2] {
    /// Stops above the key over which a surface becomes light enough for a white, and over which it is indoors.
    const LIGHT: [f32; 2] = [-1.0, -0.3];
    const INDOORS: [f32; 2] = [1.4, 0.9];
    /// A surface this many stops from neutral counts by half.
    const NEUTRAL: f32 = 0.22;
    /// The surroundings reach this share of the long edge, and come to have the cast as they have these shares more.
    const REACH: f32 = 0.06;
    const MORE_CAST: [f32; 2] = [0.15, 0.4];

    let colours = stats.near.map(|surface| surface.colour);
    let around = Smoother::even(&colours, stats.wraps).smooth(&colours, REACH);
    let beyond_edges = around.zip(&stats.smoother.smooth(&colours, REACH), |around, along| added(around, along, -1.0));
    let surfaces = stats.near.values.iter().zip(beyond_edges.values);
    weighted_mean(surfaces.map(|(&Patch { light, colour, clipped, .. }, beyond_edges)| {
        let lit = smooth_ramp_over(light - stats.key, LIGHT) * smooth_ramp_over(light - stats.key, INDOORS);
        let white = lit * (1.0 - clipped) * exp2(-(chroma_squared(colour) / (NEUTRAL * NEUTRAL)).powi(2));
        let more_cast = colour_dot(beyond_edges, stats.cast) / (chroma_squared(stats.cast) + 1e-3);
        ([white, white * smooth_ramp_over(more_cast, MORE_CAST)], 1.0)
    }))
}
