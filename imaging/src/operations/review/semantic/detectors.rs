//! Measures the structure that one picture has and the other lacks, and tells it from what furnishings hide.

use super::matching::{self, Matches};
use super::segmentation::Label::{self, *};
use super::segmentation::Segmentation;
use crate::analysis::pair::Alignment;
use crate::math::{ramp_over, weighted_mean};
use crate::operations::review::detectors::Detection;
use crate::operations::review::room::cells::{highest_peak, product, vertical_ramp};
use crate::operations::review::{Area, Fixture, Rejection, Review, ReviewMode};
use crate::pixels::Plane;

const FIXED: [Label; 4] = [Window, Door, Cabinet, Fitting];
/// What may stand in front of structure.
const LOOSE: [Label; 4] = [Furniture, Curtain, Lamp, Picture];

/// Chances over which a patch comes to count as having a label.
const LABELLED: [f32; 2] = [0.3, 0.9];
/// Cosines over which a place comes to count as changed. Relighting alone seldom takes one below the first.
const CHANGED: [f32; 2] = [0.9, 0.6];
/// Sigma, in patches, over which evidence is pooled. Less believes a stray patch, and more misses a small window.
const POOL: f32 = 1.2;
/// Shares of the height over which being covered comes to count. Lower down, furniture covers things as it should.
const ABOVE_FURNITURE: [f32; 2] = [0.65, 0.45];
/// Sigma, in patches, within which furniture that came or went makes a "cabinet" likely to be one more piece of it.
const AMONG_FURNITURE: f32 = 3.0;
/// The share of those surroundings over which that doubt becomes whole.
const CLUTTERED: [f32; 2] = [0.5, 0.1];

/// Cosines over which a match comes to be believed.
const MATCHED: [f32; 2] = [0.5, 0.7];
/// The patches from its place, and the lead in cosine over that place, over which a match comes to be a move.
const DISPLACED: [[f32; 2]; 2] = [[1.0, 2.5], [0.0, 0.1]];
/// Patches added to the structure that was matched, so that a few prove nothing.
const FEW_PATCHES: f32 = 10.0;
/// What is gone from its place was moved if so much of it is found elsewhere, at a cosine of so much.
const FOUND_ELSEWHERE: [f32; 2] = [0.4, 0.8];

/// Each fixture lost, each fixture added, and then the drift of them all.
pub(crate) fn detect(pictures: [&Segmentation; 2], review: &Review) -> Vec<Detection> {
    let [lost, gained] = matching::both_ways(pictures, review.alignment);
    let fixtures = [Fixture::Window, Fixture::Door, Fixture::Cabinet, Fixture::Fitting];
    let mut detections = Vec::from(fixtures.map(|fixture| missing(&lost, fixture, review.mode)));
    detections.extend(fixtures.map(|fixture| added(&gained, fixture, review)));
    detections.push(drifted(&lost, &gained));
    detections
}

/// A fixture that one picture has and the other lacks.
fn missing(matches: &Matches, fixture: Fixture, mode: ReviewMode) -> Detection {
    let Matches { own, other, covered, in_place, .. } = matches;
    let changed = in_place.zip(covered, |cosine, covered| ramp_over(cosine, CHANGED) * covered);
    let (label, stand_ins) = labels(fixture, mode);
    let gone = own.of(&[label]).zip(&changed, |chance, changed| ramp_over(chance, LABELLED) * changed);
    let still = other.of(stand_ins);

    let in_sight = still.fold_around(1, f32::max).zip(&other.of(&LOOSE), |still, hidden| 1.0 - still - hidden);
    let mut exposed = product([&gone, &in_sight.map(|share| share.max(0.0))]);
    let no_trace = still.zip(&other.of(&[Curtain]), |a, b| a + b).fold_around(2, f32::max).map(|it| 1.0 - it.min(1.0));
    let mut concealed = product([&gone, &no_trace, &vertical_ramp(&gone, ABOVE_FURNITURE)]);
    if fixture == Fixture::Window {
        // The middle of a landscape or a mirror looks like a view, and its rim gives it away.
        let framed = product([&own.of(&[Picture]), &changed]);
        [exposed, concealed] = [exposed, concealed].map(|map| map.zip(&framed, |window, picture| window - picture));
    }
    let [exposed, concealed] = [exposed, concealed].map(|map| map.blur(POOL).map(|value| value.max(0.0)));
    let clutter = product([&own.of(&[Furniture]), &changed]).blur(AMONG_FURNITURE);
    let alone = exposed.zip(&clutter, |exposed, clutter| exposed * ramp_over(clutter, CLUTTERED));

    let (_, region) = highest_peak(&exposed.zip(&concealed, f32::max));
    let is_elsewhere = |point| matches.likest[point].is_mutual && matches.likest[point].similarity > FOUND_ELSEWHERE[1];
    let [elsewhere] = weighted_mean(region.points().map(|point| ([f32::from(is_elsewhere(point))], gone[point])));
    let kind = match fixture {
        _ if elsewhere > FOUND_ELSEWHERE[0] => Rejection::OpeningMoved,
        Fixture::Window | Fixture::Door => Rejection::OpeningLost,
        Fixture::Cabinet | Fixture::Fitting => Rejection::FixtureLost,
    };
    let measures = [exposed, alone, concealed].map(|map| highest_peak(&map).0).into();
    Detection { kind, area: region.area(&gone), part: Some(fixture), measures }
}

/// A fixture's label, and those that may take its place.
fn labels(fixture: Fixture, mode: ReviewMode) -> (Label, &'static [Label]) {
    match (fixture, mode) {
        (Fixture::Window, _) => (Window, &[Window]),
        // New fronts make a closet's doors a wardrobe's, and a new kitchen has its cooker elsewhere.
        (Fixture::Door, ReviewMode::Renovate) => (Door, &[Door, Cabinet]),
        (Fixture::Cabinet, ReviewMode::Renovate) => (Cabinet, &[Cabinet, Fitting, Door]),
        (Fixture::Fitting, ReviewMode::Renovate) => (Fitting, &[Fitting, Cabinet]),
        (Fixture::Door, _) => (Door, &[Door]),
        (Fixture::Cabinet, _) => (Cabinet, &[Cabinet]),
        (Fixture::Fitting, _) => (Fitting, &[Fitting]),
    }
}

fn added(gained: &Matches, fixture: Fixture, review: &Review) -> Detection {
    let mut detection = missing(gained, fixture, review.mode);
    detection.area = moved_to(detection.area, review.alignment.inverse());
    detection.kind = match detection.kind {
        Rejection::OpeningLost => Rejection::OpeningAdded,
        Rejection::FixtureLost => Rejection::FixtureAdded,
        moved => moved,
    };
    if review.mode == ReviewMode::Renovate && matches!(fixture, Fixture::Cabinet | Fixture::Fitting) {
        // A renovation is asked for new ones.
        detection.measures.fill(0.0);
    }
    detection
}

fn moved_to(area: Area, alignment: Alignment) -> Area {
    let [left, right] = [area.x, area.x + area.width].map(|at| alignment.x.apply(at).clamp(0.0, 1.0));
    let [top, bottom] = [area.y, area.y + area.height].map(|at| alignment.y.apply(at).clamp(0.0, 1.0));
    Area { x: left, y: top, width: right - left, height: bottom - top }
}

/// The fixtures are there, but not in their places.
fn drifted(lost: &Matches, gained: &Matches) -> Detection {
    let [(moved, share), (arrived, other_share)] = [lost, gained].map(displaced);
    let ((peak, region), (other_peak, _)) = (highest_peak(&moved), highest_peak(&arrived));
    let [[unlike], [other_unlike]] = [lost, gained].map(|matches| {
        let shell = matches.own.of(&[Wall, Ceiling, Window, Door, Cabinet, Fitting]);
        let in_sight = matches.other.of(&LOOSE).fold_around(1, f32::max).map(|hidden| 1.0 - hidden.min(1.0));
        let weights = product([&shell, &in_sight, &matches.covered]);
        weighted_mean(matches.in_place.values.iter().map(|cosine| [1.0 - cosine]).zip(weights.values))
    });
    let measures = vec![peak.min(other_peak), share.min(other_share), unlike.min(other_unlike)];
    Detection { kind: Rejection::OpeningMoved, area: region.area(&moved), part: None, measures }
}

/// Where fixtures are found out of place, and the share of them that is.
fn displaced(matches: &Matches) -> (Plane, f32) {
    let believed = matches.likest.map(|it| f32::from(it.is_mutual) * ramp_over(it.similarity, MATCHED));
    let weights = product([&matches.own.of(&FIXED), &believed, &matches.covered]);
    let is_moved = matches.likest.zip(&matches.in_place, |likest, in_place| {
        ramp_over(likest.distance, DISPLACED[0]) * ramp_over(likest.similarity - in_place, DISPLACED[1])
    });
    let moved = product([&weights, &is_moved, &matches.other.of(&LOOSE).map(|hidden| 1.0 - hidden)]);
    let sum = |plane: &Plane| plane.values.iter().sum::<f32>();
    (moved.blur(POOL), sum(&moved) / (sum(&weights) + FEW_PATCHES))
}
