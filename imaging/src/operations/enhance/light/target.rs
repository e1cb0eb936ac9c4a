//! How bright a room should end up.
//!
//! That is taste, on which retouchers differ, so it is told to the networks and not left to them. They would otherwise
//! learn to recognise each photo in order to guess who retouched it.

use super::change::Change;
use crate::analysis::scene::features::{Features, GLOBAL};
use crate::analysis::scene::stats::SceneStats;
use crate::math::{smooth_ramp_over, soft_clamp, weighted_mean};

/// A room is dark by as many stops as its key lies below this.
const DARK_KEY: f32 = -1.8;
/// The scale and limit of how busy a room is, the usual stops from its key down to its shade, and the scale and offset
/// of its texture. The weights are fitted to them.
const BUSY_SCALING: [f32; 2] = [2.0, 0.9];
const USUAL_DEPTH: f32 = 1.4;
const TEXTURE_SCALING: [f32; 2] = [2.0, 1.2];

/// No room's target is brighter than this, in stops from white.
const BRIGHTEST: f32 = -0.52;
/// A room comes to need the whole correction over these stops of shortfall, or as its key falls over these. One that is
/// nearly there has been finished to someone's taste already.
const SHORTFALL: [f32; 2] = [0.03, 0.43];
const DIM_KEY: [f32; 2] = [-0.85, -1.6];
/// Too dark is the worse mistake in a listing, so a target gains these stops, and this share of its depth below a key.
const BIAS: f32 = 0.03;
const LOW_SHARE: f32 = 0.25;
const LOW_KEY: f32 = -0.9;
/// As the key of a room of greys falls over these, the camera's curve presses the shade down by this many stops more.
const TOE_KEY: [f32; 2] = [-2.5, -3.0];
const TOE_FILL: f32 = 0.32;
/// The most stops by which the darker surfaces are lifted beyond the lighter. Any more, and black furniture turns grey.
const MAX_FILL: f32 = 0.6;

/// As features, the target's key is taken from the usual one, and it and the fill are scaled to vary by about 1.
const USUAL_KEY: f32 = -0.6;
const FEATURE_SCALES: [f32; 2] = [4.0, 2.0];

/// The light of the finished room's lighter and darker surfaces, in stops from white.
#[derive(Clone, Copy)]
pub struct Target {
    pub key: f32,
    pub shade: f32,
}

/// Linear regressions on a room's [`predictors`]: for the key that retouchers choose, and for the shade against it.
pub type TargetWeights = [[f32; PREDICTORS]; 2];
pub const PREDICTORS: usize = 5;

/// Bare, grey surfaces are white paint in poor light. Busy, colourful ones are brick or wood, and look false as bright.
pub fn predictors(stats: &SceneStats) -> [f32; PREDICTORS] {
    let colourful = stats.colourfulness();
    let dark = (DARK_KEY - stats.key).max(0.0);
    let [texture] = weighted_mean(stats.own.values.iter().map(|patch| ([patch.texture[0]], 1.0)));
    let texture = TEXTURE_SCALING[0] * texture - TEXTURE_SCALING[1];
    let busy = soft_clamp(BUSY_SCALING[0] * stats.busy * colourful, BUSY_SCALING[1]);
    [1.0, dark * colourful, busy, stats.shade - stats.key + USUAL_DEPTH, texture]
}

pub fn predict(weights: [f32; PREDICTORS], predictors: [f32; PREDICTORS]) -> f32 {
    weights.iter().zip(predictors).map(|(a, b)| a * b).sum()
}

impl Target {
    pub fn for_room(stats: &SceneStats, weights: &TargetWeights) -> Self {
        let SceneStats { key, shade, .. } = *stats;
        let predictors = predictors(stats);
        let [ideal, depth] = weights.map(|weights| predict(weights, predictors));
        let need = smooth_ramp_over(ideal.min(BRIGHTEST) - key, SHORTFALL).max(smooth_ramp_over(key, DIM_KEY));
        let ideal = (ideal + BIAS + LOW_SHARE * (LOW_KEY - ideal).max(0.0)).min(BRIGHTEST);
        let shortfall = (ideal - key).max(0.0);
        let in_toe = smooth_ramp_over(key, TOE_KEY) * (1.0 - stats.colourfulness());
        let fill = (depth + in_toe * TOE_FILL - (shade - key)).clamp(0.0, MAX_FILL);
        Self { key: key + need * shortfall, shade: shade + need * (shortfall + fill) }
    }

    pub fn features(self, stats: &SceneStats, at: usize) -> Features {
        let mut features = stats.features(at);
        let fill = self.shade - stats.shade - self.key + stats.key;
        features[GLOBAL.end..].copy_from_slice(&[FEATURE_SCALES[0] * (self.key - USUAL_KEY), FEATURE_SCALES[1] * fill]);
        features
    }

    /// One exposure and one white balance for the whole room.
    pub fn global_change(self, stats: &SceneStats) -> Change {
        [self.key - stats.key, -stats.cast[0], -stats.cast[1]]
    }
}
