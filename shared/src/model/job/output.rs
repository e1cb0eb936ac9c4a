//! A job's pictures, and the progress toward them that survives a dead worker.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::clock::Timestamp;
use crate::ids::OutputId;

/// A picture in the bucket. Only corrected or approved ones are ever stored.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Output {
    pub id: OutputId,
    pub object: String,
    pub width: u32,
    pub height: u32,
    pub bytes: u64,
    pub cached: bool,
    pub corrections: Option<Corrections>,
    pub review: Option<ReviewScores>,
    pub provider: Option<String>,
    pub model: Option<String>,
    pub created_at: Timestamp,
}

/// What the photo engine applied.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
pub struct Corrections {
    /// The name of the look.
    pub look: String,
    /// How far the picture was turned; positive is clockwise.
    pub roll_degrees: f64,
    /// The camera pitch taken out, for a 24 mm lens; positive if the camera pointed up.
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

/// How a staged picture compared with its original. Each score is from 0 to 1.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
pub struct ReviewScores {
    /// Overall; it ranks a job's outputs.
    pub score: f32,
    /// The share of the original's frame that was kept.
    pub framing: f32,
    /// The share of the room's structure that survived.
    pub structure: f32,
    /// The share of the picture that changed.
    pub change: f32,
    /// The vision model that also approved the picture, if one is configured.
    pub second_opinion: Option<String>,
}

/// What a staging job has paid for so far, so that the next attempt does not pay for it again.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Checkpoint {
    /// Candidates received and judged.
    pub candidates: u32,
    pub ticket: Option<Ticket>,
    pub approved: Vec<Output>,
    /// Why each of the others was rejected.
    pub rejections: Vec<String>,
}

/// Work that a provider has accepted and not yet delivered.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Ticket {
    pub provider: String,
    pub model: String,
    pub id: String,
    pub poll_url: String,
    pub result_url: Option<String>,
    pub cancel_url: Option<String>,
}
