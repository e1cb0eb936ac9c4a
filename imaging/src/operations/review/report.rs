//! What a review is asked and what it answers.

use serde::Serialize;

use super::Finding;
use crate::analysis::pair::Alignment;
use crate::math::ramp_over;

/// Fidelity decides, but a candidate that barely did its job should not win by that. These are the share of its score
/// that it has anyway, the share that it earns by changing the picture, and the shares changed over which it does.
const EFFORT: (f32, f32, [f32; 2]) = (0.7, 0.3, [0.0, 0.08]);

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

impl Review {
    pub(crate) fn unmeasured(mode: ReviewMode) -> Self {
        let (reasons, alignment) = (Vec::new(), Alignment::SAME);
        Self { approved: false, score: 0.0, framing: 0.0, structure: 0.0, change: 1.0, reasons, mode, alignment }
    }
}

/// A review, with each fault that it found.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Inspection {
    #[serde(flatten)]
    pub review: Review,
    /// The most confident first. Empty exactly when the candidate is approved.
    pub findings: Vec<Finding>,
}

impl Inspection {
    /// Gives the verdict on the measures in `review`.
    pub(super) fn new(mut review: Review, mut findings: Vec<Finding>) -> Self {
        findings.sort_by(|a, b| b.confidence.total_cmp(&a.confidence));
        // Two detections may be of one thing.
        let mut distinct: Vec<Finding> = Vec::new();
        for finding in findings {
            if !distinct.iter().any(|surer| surer.kind == finding.kind && surer.area.holds_centre_of(finding.area)) {
                distinct.push(finding);
            }
        }
        let findings = distinct;
        review.reasons.clear();
        for finding in &findings {
            if !review.reasons.contains(&finding.kind) {
                review.reasons.push(finding.kind);
            }
        }
        review.approved = findings.is_empty();
        let (given, earned, change) = EFFORT;
        let effort = given + earned * ramp_over(review.change, change);
        review.score = if review.approved { review.structure * review.framing * effort } else { 0.0 };
        Self { review, findings }
    }

    /// Whether the candidate is rejected though no finding is sure.
    pub fn is_doubtful(&self) -> bool {
        !self.review.approved && !self.findings.iter().any(Finding::is_sure)
    }

    /// The approval that a second opinion may put in the place of a doubtful rejection.
    pub fn overruled(&self) -> Option<Review> {
        self.is_doubtful().then(|| Self::new(self.review.clone(), Vec::new()).review)
    }
}

/// Why a candidate must not be published. Serialises as its code and displays as a sentence.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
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
    #[error("A window, door or other opening was added.")]
    OpeningAdded,
    #[error("A built-in part of the room was removed or rebuilt.")]
    FixtureLost,
    #[error("A wall or other built-in part was added.")]
    FixtureAdded,
    #[error("The outline of the building or the land against the sky was changed.")]
    OutlineChanged,
    #[error("Something is cut off at the edge of the area that may change.")]
    CutOff,
}

impl Rejection {
    /// The name under which it is serialised.
    pub fn code(self) -> &'static str {
        match self {
            Self::Blank => "blank",
            Self::Mirrored => "mirrored",
            Self::StructureChanged => "structure_changed",
            Self::Reframed => "reframed",
            Self::OpeningMoved => "opening_moved",
            Self::OpeningLost => "opening_lost",
            Self::WallLost => "wall_lost",
            Self::Unchanged => "unchanged",
            Self::OpeningAdded => "opening_added",
            Self::FixtureLost => "fixture_lost",
            Self::FixtureAdded => "fixture_added",
            Self::OutlineChanged => "outline_changed",
            Self::CutOff => "cut_off",
        }
    }
}

impl Serialize for Rejection {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_unit_variant("Rejection", *self as u32, self.code())
    }
}
