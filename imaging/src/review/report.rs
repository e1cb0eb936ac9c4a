//! What a review is asked and what it answers.

use serde::Serialize;

use super::Alignment;

/// What the model was asked to do, and so what it may change.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum ReviewMode {
    /// Furniture comes and goes, and hides what is behind it.
    Refurnish,
    /// Finishes and fittings change too.
    Renovate,
    /// Things are taken away, which uncovers more of the room.
    Clean,
    /// An equirectangular photo is furnished.
    Panorama,
    /// A plan gains colour and furniture, and keeps its walls.
    Floorplan,
}

/// The verdict on one candidate. Shares run from 0 to 1.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Review {
    pub approved: bool,
    /// Ranks approved candidates, the most faithful highest. A rejected one scores 0.
    pub score: f32,
    /// The share of the frame kept.
    pub framing: f32,
    /// The share of the room's structure that survived.
    pub structure: f32,
    /// The share of the picture that changed.
    pub change: f32,
    /// Empty exactly when the candidate is approved.
    pub reasons: Vec<Rejection>,
    pub mode: ReviewMode,
    pub alignment: Alignment,
}

/// Why a candidate must not be published. Serialises as its code and displays as a sentence.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, thiserror::Error)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Rejection {
    #[error("The result is blank.")]
    Blank,
    #[error("The result is a mirror image of the original.")]
    Mirrored,
    #[error("The walls and ceiling in the result do not match the original.")]
    StructureChanged,
    #[error("The view was shifted, zoomed or cropped.")]
    Reframed,
    #[error("A window, door or other fixed feature was moved.")]
    OpeningMoved,
    #[error("A window or door was removed or covered over.")]
    OpeningLost,
    #[error("A wall of the plan was removed.")]
    WallLost,
    #[error("The result shows no change from the original.")]
    Unchanged,
}
