//! Gathers the evidence against a candidate, and weighs it.

use super::comparison::Comparison;
use super::room::PartNetwork;
use super::room::Room;
use super::suspicions::scales::Scales;
use super::suspicions::{self, Suspicion, suspicions};
use super::{Area, Finding, Inspection, Rejection, Review, ReviewMode, layout, margin, moved, plan};
use crate::math::{lerp, ramp};

/// The share of a photo's height in which moved pieces are looked for. Lower down, furniture may move.
const ABOVE_FURNITURE: f32 = 0.6;
/// A piece found again elsewhere, or a plan's wall gone, is seldom anything else.
const PLAIN_TO_SEE: f32 = 0.95;
/// A bright frame that left bare wall may have been a mirror.
const PAINTED_OUT: f32 = 0.75;
/// The confidence that it is another room with just too little structure, and the structure at which that is certain.
const ANOTHER_ROOM: [f32; 2] = [0.7, 0.05];

impl ReviewMode {
    /// Two different rooms share up to about a third of their lines by luck.
    pub(super) fn least_structure(self) -> f32 {
        match self {
            Self::Renovate => 0.35,
            Self::Refurnish | Self::Clean | Self::Panorama => 0.4,
            Self::Floorplan => 0.5,
        }
    }

    fn least_change(self) -> f32 {
        match self {
            // One box on the floor, or a sofa in a whole sphere, is small.
            Self::Clean | Self::Panorama => 0.002,
            Self::Refurnish | Self::Renovate | Self::Floorplan => 0.005,
        }
    }
}

pub struct Evidence {
    pub review: Review,
    /// That this is not the room that was photographed, or not that way round.
    pub stranger: Option<Finding>,
    /// What fixed rules found.
    pub findings: Vec<Finding>,
    /// What the classifier must judge. A floor plan has none.
    pub suspicions: Option<[Suspicion; suspicions::COUNT]>,
}

impl Evidence {
    pub fn new(comparison: Comparison, network: &PartNetwork) -> Self {
        let mut findings = by_rule(&comparison);
        let Comparison { before, after, covered, mirrored, review, .. } = comparison;
        let is_photo = review.mode != ReviewMode::Floorplan;
        let rooms = is_photo.then(|| [before, after].map(|sketch| Room::new(sketch, network)));
        let stranger = if mirrored {
            Some(Finding::everywhere(Rejection::Mirrored))
        } else {
            another_room(rooms.as_ref(), &review)
        };
        let detected = rooms.map(|[before, after]| suspicions(&before, &after, &covered, &review));
        let (suspicions, painted_out) = detected.unzip();
        let opening_lost = |area| Finding { kind: Rejection::OpeningLost, area, confidence: PAINTED_OUT };
        findings.extend(painted_out.flatten().map(opening_lost));
        Self { review, stranger, findings, suspicions }
    }

    pub fn weigh(&self, scales: &Scales) -> Inspection {
        let weighed = self.suspicions.iter().flat_map(|suspicions| scales.findings(suspicions));
        // In another room the alignment is arbitrary, and nothing that rests on it is worth saying.
        let findings = match self.stranger {
            Some(finding) => vec![finding],
            None => self.findings.iter().copied().chain(weighed).collect(),
        };
        Inspection::new(self.review.clone(), findings)
    }
}

fn another_room(rooms: Option<&[Room; 2]>, review: &Review) -> Option<Finding> {
    let least = review.mode.least_structure();
    // A renovation that replaces everything leaves as few lines as another room would.
    let renovated =
        |[before, after]: &[Room; 2]| review.mode == ReviewMode::Renovate && layout::is_alike(before, after);
    let confidence = lerp(ANOTHER_ROOM[0], 1.0, ramp(review.structure, least, ANOTHER_ROOM[1]));
    let finding = Finding { kind: Rejection::StructureChanged, area: Area::WHOLE, confidence };
    (review.structure < least && !rooms.is_some_and(renovated)).then_some(finding)
}

fn by_rule(comparison: &Comparison) -> Vec<Finding> {
    let Comparison { before, after, covered, review, .. } = comparison;
    let is_plan = review.mode == ReviewMode::Floorplan;
    let moved = moved::feature_moved(before, after, covered, if is_plan { 1.0 } else { ABOVE_FURNITURE });
    let wall = is_plan.then(|| plan::wall_erased(before, after, covered)).flatten();
    let placed = [(Rejection::OpeningMoved, moved), (Rejection::WallLost, wall)].map(|(kind, region)| {
        region.map(|region| Finding { kind, area: region.area(&before.luma), confidence: PLAIN_TO_SEE })
    });
    let unchanged = (review.change < review.mode.least_change()).then(|| Finding::everywhere(Rejection::Unchanged));
    [margin::reframed(comparison), unchanged].into_iter().chain(placed).flatten().collect()
}
