//! Gathers the evidence against a candidate, and gives the verdict on it.

use super::comparison::Comparison;
use super::detectors::{self, Classifier, Detection, detect};
use super::room::{PartNetwork, Room};
use super::semantic::{self, segmentation::Segmentation};
use super::{Finding, Inspection, Rejection, Review, ReviewMethod, ReviewMode, rules};
use crate::operations::regions::{Mask, Polygon};
use crate::pixels::Plane;

/// A bright frame that left bare wall may have been a mirror.
const PAINTED_OUT: f32 = 0.75;

#[derive(Clone)]
pub struct Evidence {
    pub review: Review,
    method: ReviewMethod,
    /// Where the pixels differ.
    changed: Plane<bool>,
    /// That this is not the room that was photographed, or not that way round.
    wrong_room: Option<Finding>,
    /// What fixed rules found.
    pub findings: Vec<Finding>,
    /// An opening that was plainly painted out, as far as lines and light can tell.
    painted_out: Option<Finding>,
    /// What the classifier must judge. A floor plan has none.
    pub detections: Vec<Detection>,
}

impl Evidence {
    pub fn new(comparison: Comparison, network: &PartNetwork) -> Self {
        let findings = rules::findings(&comparison);
        let Comparison { before, after, covered, changed, mirrored, review, .. } = comparison;
        let is_photo = review.mode != ReviewMode::Floorplan;
        let rooms = is_photo.then(|| [before, after].map(|edge_map| Room::new(edge_map, network)));
        let wrong_room = if mirrored {
            Some(Finding::everywhere(Rejection::Mirrored))
        } else {
            rules::another_room(rooms.as_ref(), &review)
        };
        let detected = rooms.map(|[before, after]| detect(&before, &after, &covered, &review));
        let (detections, painted_out) = detected.unwrap_or_default();
        let painted_out = painted_out.map(|area| Finding::new(Rejection::OpeningLost, area, PAINTED_OUT));
        Self { review, method: ReviewMethod::Geometry, changed, wrong_room, findings, painted_out, detections }
    }

    /// Nothing counts as changed within a blur.
    pub(super) fn ignoring(self, blurs: &[Polygon]) -> Self {
        let outside = Mask::new(Vec::new(), blurs.to_vec()).plane(self.changed.width, self.changed.height);
        Self { changed: self.changed.and(&outside), ..self }
    }

    /// Puts what the backbone saw in the original and the candidate in the place of geometry's guesses at openings.
    pub fn with(mut self, pictures: [&Segmentation; 2]) -> Self {
        let (detections, doubts) = semantic::compare(pictures, &self.review, &self.changed);
        self.detections.splice(detectors::FOR_ANY_REVIEW.., detections);
        self.findings.extend(doubts);
        Self { method: ReviewMethod::Backbone, painted_out: None, ..self }
    }

    /// The `classifier` must be the one for this evidence's method.
    pub fn verdict(&self, classifier: &Classifier) -> Inspection {
        // In another room the alignment is arbitrary, and nothing that rests on it is worth saying.
        let findings = match self.wrong_room {
            Some(finding) => vec![finding],
            None => [&self.findings, self.painted_out.as_slice(), &classifier.findings(&self.detections)].concat(),
        };
        Inspection { method: self.method, ..Inspection::new(self.review.clone(), findings) }
    }
}
