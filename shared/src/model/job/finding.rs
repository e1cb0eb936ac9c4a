//! What the review found wrong with a job's candidates.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::choice;

choice! {
    /// What found a fault: Restage's own comparison of the two pictures, by either method, or a vision model.
    Reviewer { Geometry = "geometry", SecondOpinion = "second_opinion" }
}

/// One fault in one candidate picture.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
pub struct Finding {
    /// Which of the job's candidates had it, from 1.
    pub candidate: u32,
    /// Such as `opening_lost`, `opening_added`, `fixture_lost`, `mirrored` or `task_not_done`. Later releases may add
    /// kinds.
    pub kind: String,
    /// What it concerns, such as `window` or `door`, if the backbone could tell. Later releases may add parts.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub part: Option<String>,
    #[serde(rename = "box")]
    pub area: Area,
    /// From 0 to 1. That of a second opinion is the model's own estimate.
    pub confidence: f32,
    /// What is wrong and where, in a sentence.
    pub message: String,
    pub found_by: Reviewer,
    /// The vision model's own words, for a fault that it found.
    pub detail: Option<String>,
    /// The finding was doubtful, and the second opinion approved the candidate in spite of it.
    pub overruled: bool,
}

/// A rectangle in fractions of the source photo's width and height, measured from its top left corner. A fault with
/// no one place has the whole photo.
#[derive(Clone, Copy, Debug, Serialize, Deserialize, JsonSchema)]
pub struct Area {
    pub x: f32,
    pub y: f32,
    pub width: f32,
    pub height: f32,
}
