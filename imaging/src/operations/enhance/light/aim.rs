//! How bright a room should end up.
//!
//! That is taste, on which retouchers differ, so it is told to the networks and not left to them. They would otherwise
//! learn to recognise each photo in order to guess who retouched it.

use super::change::Change;
use crate::analysis::scene::survey::{Features, Survey, WHOLE};
use crate::math::{smooth_ramp, soft_clamp, weighted_mean};

/// The light of the finished room's lighter and darker surfaces, in stops from white.
#[derive(Clone, Copy)]
pub struct Aim {
    pub key: f32,
    pub shade: f32,
}

/// What retouchers aim for, as a weight on each of a room's [`traits`]: for the key, and for the shade against the key.
pub type Taste = [[f32; TRAITS]; 2];
pub const TRAITS: usize = 5;
/// No room is aimed brighter than this.
const BRIGHTEST: f32 = -0.52;
/// The most by which the darker surfaces are lifted beyond the lighter. Any more, and black furniture turns grey.
const MAX_FILL: f32 = 0.6;
/// In a very dark room of greys, the camera's curve has pressed the shade down by this many stops more.
const GLOOM: f32 = 0.32;

/// Bare, grey surfaces are white paint in poor light. Busy, colourful ones are brick or wood, and look false if as bright.
pub fn traits(survey: &Survey) -> [f32; TRAITS] {
    let colourful = survey.colourful();
    let dark = (-1.8 - survey.key).max(0.0);
    let [texture] = weighted_mean(survey.own.values.iter().map(|patch| ([patch.texture[0]], 1.0)));
    let busy = soft_clamp(2.0 * survey.busy * colourful, 0.9);
    [1.0, dark * colourful, busy, survey.shade - survey.key + 1.4, 2.0 * texture - 1.2]
}

impl Aim {
    pub fn for_room(survey: &Survey, taste: &Taste) -> Self {
        let Survey { key, shade, .. } = *survey;
        let traits = traits(survey);
        let [ideal, depth] = taste.map(|weights| weights.iter().zip(traits).map(|(a, b)| a * b).sum::<f32>());
        // A photo that is nearly there has been finished to someone's taste already.
        let need = smooth_ramp(ideal.min(BRIGHTEST) - key, 0.03, 0.43).max(smooth_ramp(key, -0.85, -1.6));
        // In a listing, too dark is the worse mistake.
        let ideal = (ideal + 0.03 + 0.25 * (-0.9 - ideal).max(0.0)).min(BRIGHTEST);
        let shortfall = (ideal - key).max(0.0);
        let gloomy = smooth_ramp(key, -2.5, -3.0) * (1.0 - survey.colourful());
        let fill = (depth + gloomy * GLOOM - (shade - key)).clamp(0.0, MAX_FILL);
        Self { key: key + need * shortfall, shade: shade + need * (shortfall + fill) }
    }

    pub fn features(self, survey: &Survey, at: usize) -> Features {
        let mut features = survey.features(at);
        features[WHOLE.end..]
            .copy_from_slice(&[4.0 * (self.key + 0.6), 2.0 * (self.shade - survey.shade - self.key + survey.key)]);
        features
    }

    /// One exposure and one white balance for the whole room.
    pub fn plain_change(self, survey: &Survey) -> Change {
        [self.key - survey.key, -survey.cast[0], -survey.cast[1]]
    }
}
