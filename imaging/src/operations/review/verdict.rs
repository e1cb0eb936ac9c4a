//! Gathers the evidence against a candidate, and gives the verdict on it.

use super::comparison::Comparison;
use super::detectors::{self, Classifier, Detection, detect};
use super::room::{PartNetwork, Room};
use super::{Finding, Inspection, Rejection, Review, ReviewMode, rules};

/// A bright frame that left bare wall may have been a mirror.
const PAINTED_OUT: f32 = 0.75;

pub struct Evidence {
    review: Review,
    /// That this is not the room that was photographed, or not that way round.
    wrong_room: Option<Finding>,
    /// What fixed rules found.
    pub findings: Vec<Finding>,
    /// What the classifier must judge. A floor plan has none.
    pub detections: Option<[Detection; detectors::COUNT]>,
}

impl Evidence {
    pub fn new(comparison: Comparison, network: &PartNetwork) -> Self {
        let mut findings = rules::findings(&comparison);
        let Comparison { before, after, covered, mirrored, review, .. } = comparison;
        let is_photo = review.mode != ReviewMode::Floorplan;
        let rooms = is_photo.then(|| [before, after].map(|edge_map| Room::new(edge_map, network)));
        let wrong_room = if mirrored {
            Some(Finding::everywhere(Rejection::Mirrored))
        } else {
            rules::another_room(rooms.as_ref(), &review)
        };
        let detected = rooms.map(|[before, after]| detect(&before, &after, &covered, &review));
        let (detections, painted_out) = detected.unzip();
        let opening_lost = |area| Finding::new(Rejection::OpeningLost, area, PAINTED_OUT);
        findings.extend(painted_out.flatten().map(opening_lost));
        Self { review, wrong_room, findings, detections }
    }

    pub fn verdict(&self, classifier: &Classifier) -> Inspection {
        let classified = self.detections.iter().flat_map(|detections| classifier.findings(detections));
        // In another room the alignment is arbitrary, and nothing that rests on it is worth saying.
        let findings = match self.wrong_room {
            Some(finding) => vec![finding],
            None => self.findings.iter().copied().chain(classified).collect(),
        };
        Inspection::new(self.review.clone(), findings)
    }
}
