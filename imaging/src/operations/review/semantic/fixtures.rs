//! Measures the fixtures that one picture has and the other lacks, and tells them from those that furnishings hide.

use super::matching::Matches;
use super::segmentation::Label::{self, *};
use crate::math::{ramp_over, weighted_mean};
use crate::operations::review::detectors::Detection;
use crate::operations::review::room::cells::{product, vertical_ramp};
use crate::operations::review::{Fixture, Rejection, ReviewMode};
use crate::pixels::Plane;

/// What may stand in front of a fixture.
const LOOSE: [Label; 4] = [Furniture, Curtain, Lamp, Picture];
/// Shares of the height over which being covered comes to count. Lower down, furniture covers things as it should.
const ABOVE_FURNITURE: [f32; 2] = [0.65, 0.45];
/// A "cabinet" among furniture that came or went is likely one more piece of it. These are the sigma of its
/// surroundings, in patches, and the shares of them that are such furniture when it counts for nothing, and in full.
const CLUTTER: (f32, [f32; 2]) = (5.0, [0.5, 0.1]);
/// What is gone from its place was moved if so much of it has a match elsewhere, of so high a cosine.
const FOUND_ELSEWHERE: [f32; 2] = [0.4, 0.75];

/// A window, a door and something built in that were lost, and then the same that were added.
pub(super) fn detect([lost, gained]: [&Matches; 2], mode: ReviewMode) -> Vec<Detection> {
    let [window, door, mut built_in] = missing(gained, mode, [Rejection::OpeningAdded, Rejection::FixtureAdded]);
    if mode == ReviewMode::Renovate {
        // A renovation is asked for new ones.
        built_in.measures.fill(0.0);
    }
    [missing(lost, mode, [Rejection::OpeningLost, Rejection::FixtureLost]), [window, door, built_in]].concat()
}

/// Cabinets and fittings share their odds, for want of examples of either.
fn missing(matches: &Matches, mode: ReviewMode, [opening, built_in]: [Rejection; 2]) -> [Detection; 3] {
    let [cabinet, fitting] = [Fixture::Cabinet, Fixture::Fitting].map(|part| measure(matches, part, mode, built_in));
    let [window, door] = [Fixture::Window, Fixture::Door].map(|part| measure(matches, part, mode, opening));
    [window, door, if fitting.measures > cabinet.measures { fitting } else { cabinet }]
}

/// How much of a fixture has given way to something else in plain sight, and how much is concealed without trace.
fn measure(matches: &Matches, part: Fixture, mode: ReviewMode, kind: Rejection) -> Detection {
    let Matches { own, other, changed, repainted, anywhere, .. } = matches;
    let (label, stand_ins) = labels(part, mode);
    let (gone, still) = (product([&own.surely(&[label]), changed, repainted]), other.of(stand_ins));
    let rest = |shares: Plane| shares.map(|share| (1.0 - share).max(0.0));
    let in_sight = rest(still.zip(&other.of(&LOOSE), |still, loose| still + loose).fold_around(1, f32::max));
    let no_trace = rest(still.zip(&other.of(&[Curtain]), |still, drawn| still + drawn).fold_around(2, f32::max));
    let maps = [product([&gone, &in_sight]), product([&gone, &no_trace, &vertical_ramp(&gone, ABOVE_FURNITURE)])];
    let maps = match label {
        // The middle of a landscape or a mirror looks like a view, and its rim gives it away.
        Window => maps.map(|map| map.zip(&product([&own.of(&[Picture]), changed]), |window, rim| window - rim)),
        Door => maps,
        _ => {
            let clutter = product([&own.of(&[Furniture]), changed]).blur(CLUTTER.0);
            maps.map(|map| map.zip(&clutter, |built_in, clutter| built_in * ramp_over(clutter, CLUTTER.1)))
        }
    };
    let [(exposed, in_sight_at), (concealed, concealed_at)] = maps.each_ref().map(|map| matches.peak(map));

    let is_found = anywhere.values.iter().map(|&cosine| [f32::from(cosine > FOUND_ELSEWHERE[1])]);
    let [found] = weighted_mean(is_found.zip(maps[0].values.iter().map(|share| share.max(0.0).powi(2))));
    Detection {
        kind: if found > FOUND_ELSEWHERE[0] { Rejection::OpeningMoved } else { kind },
        area: if exposed >= concealed { in_sight_at } else { concealed_at },
        part: Some(part),
        measures: vec![exposed, concealed],
    }
}

/// A fixture's label, and those that may take its place.
fn labels(part: Fixture, mode: ReviewMode) -> (Label, &'static [Label]) {
    match (part, mode) {
        // New fronts make a closet's doors a wardrobe's, and a new kitchen has its cooker elsewhere.
        (Fixture::Door, ReviewMode::Renovate) => (Door, &[Door, Cabinet]),
        (Fixture::Cabinet, ReviewMode::Renovate) => (Cabinet, &[Cabinet, Fitting, Door]),
        (Fixture::Fitting, ReviewMode::Renovate) => (Fitting, &[Fitting, Cabinet]),
        (Fixture::Window, _) => (Window, &[Window]),
        (Fixture::Door, _) => (Door, &[Door]),
        (Fixture::Cabinet, _) => (Cabinet, &[Cabinet]),
        (Fixture::Fitting, _) => (Fitting, &[Fitting]),
        (Fixture::Wall, _) => (Wall, &[Wall]),
    }
}
