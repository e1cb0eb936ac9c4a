//! What a review is asked and what it answers.

use serde::Serialize;

use super::finding::{Finding, Rejection};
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

impl ReviewMode {
    /// Two different rooms share up to about a third of their lines by luck.
    pub(super) fn least_structure(self) -> f32 {
        match self {
            Self::Renovate => 0.35,
            Self::Refurnish | Self::Clean | Self::Panorama => 0.4,
            Self::Floorplan => 0.5,
        }
    }

    /// The share of the picture that must change for the job to count as done.
    pub(super) fn least_change(self) -> f32 {
        match self {
            // One box on the floor, or a sofa in a whole sphere, is small.
            Self::Clean | Self::Panorama => 0.002,
            Self::Refurnish | Self::Renovate | Self::Floorplan => 0.005,
        }
    }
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

/// How far a candidate can be trusted.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Assurance {
    Sure,
    /// Approved, but worth a person's look.
    Doubtful,
    Rejected,
}

/// Which review ran.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum ReviewMethod {
    /// By lines and colours alone.
    Geometry,
    /// By those, and by what the vision backbone sees.
    Backbone,
}

/// A review, with each fault that it found.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Inspection {
    #[serde(flatten)]
    pub review: Review,
    /// The most confident first. Empty exactly when the candidate is approved.
    pub findings: Vec<Finding>,
    /// Why an approval is doubtful, the most confident first. Otherwise empty.
    pub doubts: Vec<Finding>,
    pub assurance: Assurance,
    pub method: ReviewMethod,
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
        let (findings, mut doubts): (Vec<_>, Vec<_>) = distinct.into_iter().partition(Finding::rejects);
        doubts.retain(|_| findings.is_empty());
        let assurance = match (findings.is_empty(), doubts.is_empty()) {
            (false, _) => Assurance::Rejected,
            (true, false) => Assurance::Doubtful,
            (true, true) => Assurance::Sure,
        };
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
        Self { review, findings, doubts, assurance, method: ReviewMethod::Geometry }
    }

    /// Whether the candidate is rejected though no finding is sure. [`Assurance::Doubtful`], by contrast, is approved.
    pub fn is_doubtful(&self) -> bool {
        !self.review.approved && !self.findings.iter().any(Finding::is_sure)
    }

    /// The approval that a second opinion may put in the place of a doubtful rejection.
    pub fn overruled(&self) -> Option<Review> {
        self.is_doubtful().then(|| Self::new(self.review.clone(), Vec::new()).review)
    }
}
