//! What the engine hands back.

use serde::Serialize;

use super::doubt::Doubt;
use super::framing::Framing;
use crate::analysis::scene::Scene;
use crate::pixels::Image;

/// A corrected photo and what was done to it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Corrected {
    pub image: Image,
    pub report: CorrectionReport,
    pub framing: Framing,
}

/// What the engine saw in a photo, and what it applied. It serialises as one flat object.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct CorrectionReport {
    pub scene: Scene,
    #[serde(flatten)]
    pub corrections: Corrections,
    /// The barrel distortion removed: the most that the lens had drawn any point in, as a percentage of its distance
    /// from the centre.
    pub lens_distortion_percent: f64,
    /// The roll, keystone and barrel distortion that were found and left in, since removing them would crop too much.
    pub roll_held_back_degrees: f64,
    pub keystone_held_back_degrees: f64,
    pub lens_held_back_percent: f64,
    /// Why the engine doubts its own result. Most photos have none.
    pub doubts: Vec<Doubt>,
}

/// What [`enhance`](crate::enhance) returns. [`Corrected`] says more.
#[derive(Clone, Debug)]
pub struct Enhanced {
    pub image: Image,
    pub corrections: Corrections,
}

/// What was applied to a photo. Zero always means "left alone".
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Corrections {
    /// The name of the look.
    pub look: &'static str,
    /// How far the picture was turned; positive is clockwise.
    pub roll_degrees: f64,
    /// The camera pitch taken out; positive if the camera pointed up.
    pub keystone_degrees: f64,
    /// The share of the original frame lost to straightening, from 0 to 1.
    pub cropped_share: f64,
    /// How much the middle tones were brightened.
    pub exposure_stops: f64,
    /// The change of red against blue; positive is warmer.
    pub warmth_stops: f64,
    /// The change of red and blue against green; positive is more magenta.
    pub tint_stops: f64,
    /// How much more than the middle tones the shadows were brightened.
    pub shadow_lift_stops: f64,
    /// How much less than the middle tones the windows were brightened.
    pub highlight_hold_stops: f64,
    /// The share of fine noise removed from the shadows, from 0 to 1.
    pub noise_reduction: f64,
    /// The share by which fine edges were strengthened.
    pub sharpening: f64,
}

/// To two decimals, and never `-0.0`.
pub fn rounded(value: impl Into<f64>) -> f64 {
    (value.into() * 100.0).round() / 100.0 + 0.0
}
