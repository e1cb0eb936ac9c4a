//! The faults that fixed rules find, with no classifier to judge them.

mod layout;
pub mod margin;
mod moved;
mod plan;

use super::comparison::Comparison;
use super::room::Room;
use super::{Area, Finding, Rejection, Review, ReviewMode};
use crate::math::{lerp, ramp};

/// The share of a photo's height in which moved pieces are looked for. Lower down, furniture may move.
const ABOVE_FURNITURE: f32 = 0.6;
/// A piece found again elsewhere, or a plan's wall gone, is seldom anything else.
const PLAIN_TO_SEE: f32 = 0.95;
/// The confidence that it is another room with just too little structure, and the structure at which that is certain.
const ANOTHER_ROOM: [f32; 2] = [0.7, 0.05];

pub fn findings(comparison: &Comparison) -> Vec<Finding> {
    let Comparison { before, after, covered, review, .. } = comparison;
    let is_plan = review.mode == ReviewMode::Floorplan;
    let moved = moved::feature_moved(before, after, covered, if is_plan { 1.0 } else { ABOVE_FURNITURE });
    let wall = is_plan.then(|| plan::wall_erased(before, after, covered)).flatten();
    let placed = [(Rejection::OpeningMoved, moved), (Rejection::WallLost, wall)]
        .map(|(kind, region)| region.map(|region| Finding::new(kind, region.area(&before.luma), PLAIN_TO_SEE)));
    let unchanged = (review.change < review.mode.least_change()).then(|| Finding::everywhere(Rejection::Unchanged));
    [margin::reframed(comparison), unchanged].into_iter().chain(placed).flatten().collect()
}

pub fn another_room(rooms: Option<&[Room; 2]>, review: &Review) -> Option<Finding> {
    let least = review.mode.least_structure();
    // A renovation that replaces everything leaves as few lines as another room would.
    let renovated =
        |[before, after]: &[Room; 2]| review.mode == ReviewMode::Renovate && layout::is_alike(before, after);
    let confidence = lerp(ANOTHER_ROOM[0], 1.0, ramp(review.structure, least, ANOTHER_ROOM[1]));
    let finding = Finding::new(Rejection::StructureChanged, Area::WHOLE, confidence);
    (review.structure < least && !rooms.is_some_and(renovated)).then_some(finding)
}
