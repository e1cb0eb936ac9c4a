//! Holds a building to its outline and its openings, under another sky or in another light.

use super::comparison::Comparison;
use super::lines::{Edge, EdgeMap, STRONG, rasterise};
use super::region::Region;
use super::rules::margin;
use super::{Finding, Inspection, Rejection, Review, ReviewMode};
use crate::analysis::pair::change;
use crate::math::{lerp, ramp_over};
use crate::operations::sky::Sky;
use crate::pixels::{Image, Plane, Point};

/// Grid points by which a mask's edge or a box may be off.
const SLACK: usize = 2;
/// Two different houses share up to about a third of their lines by luck.
const LEAST_STRUCTURE: f32 = 0.4;
/// A new line in the sky is no cloud if it is so many grid points from the land, so strong, and so many points long.
const NO_CLOUD: (usize, f32, usize) = (4, 3.0 * STRONG, 20);
/// A new sky covers at least this share of the picture, and this share of the old one.
const LEAST_SKY: f32 = 0.001;
const LEAST_OF_OLD_SKY: f32 = 0.1;
/// Dusk changes at least this share of the land by this many levels.
const LEAST_RELIT: f32 = 0.25;
const RELIT: f32 = 15.0;

/// A line is new if it is so strong, and the other picture has less than this share of that. Lower, and light makes it.
const NEW_LINE: [f32; 2] = [2.0 * STRONG, 0.6];
/// The skyline is near both sky and land. For each, the grid points shed as specks, and then those that count as near.
const NEAR_SKY: [usize; 2] = [1, 4];
const NEAR_LAND: [usize; 2] = [2, 5];
/// Walls begin this many grid points from the sky, clear of the skyline's own edge.
const BELOW_SKY: usize = 3;
/// The cosines of how far an opening's upright may lean (10°), and its head or sill, which recede (20°).
const UPRIGHT: f32 = 0.985;
const LEVEL: f32 = 0.94;
/// The fewest points in a side of an opening.
const SIDE: usize = 10;
/// The most confidence in a finding on a wall, which leaves room for a second opinion.
const SHADOWS_CAN_MISLEAD: f32 = 0.85;

/// Lines within twice this many grid points of each other belong to one thing.
const CLUSTER: usize = 7;
/// Points of line from which a cluster is a finding, and from which it is a sure one; and the confidence at each.
const CLUSTER_POINTS: [f32; 2] = [36.0, 140.0];
const CONFIDENCE: [f32; 2] = [0.55, 0.95];

/// With the sky, if the pictures could be laid over each other. `relit` lets the land change too.
pub(crate) fn inspect(original: &Image, candidate: &Image, relit: bool) -> (Inspection, Option<Sky>) {
    let mode = ReviewMode::Renovate;
    let comparison = match Comparison::new(original, candidate, mode) {
        Ok(comparison) => comparison,
        Err(kind) => return (Inspection::new(Review::unmeasured(mode), vec![Finding::everywhere(kind)]), None),
    };
    let Comparison { before, after, covered, mirrored, .. } = &comparison;
    let sky = Sky::of(original, candidate, comparison.review.alignment);
    let on_grid = |plane: &Plane<bool>| plane.resampled(covered.width, covered.height);
    let (open, land) = (on_grid(&sky.open), covered.without(&on_grid(&sky.zone).erode(SLACK)));

    let mut review = Review { structure: comparison.structure_within(&land), ..comparison.review.clone() };
    if *mirrored || review.structure < LEAST_STRUCTURE {
        let kind = if *mirrored { Rejection::Mirrored } else { Rejection::StructureChanged };
        return (Inspection::new(review, vec![Finding::everywhere(kind)]), None);
    }
    let (clearance, strength, run) = NO_CLOUD;
    let far_from_land = open.erode(clearance);
    let straight = new_lines(before, after, &far_from_land).filter(|edge| edge.strength > strength && edge.run >= run);
    let intrusions = on_grid(&sky.intrusions()).or(&rasterise(straight, &open));
    let mut findings = clusters(&intrusions.and(&covered.erode(SLACK)), Rejection::OutlineChanged);
    let is_unchanged = if relit {
        let moved = change::difference(&before.rgb, &after.rgb, 1).map(|difference| difference > RELIT);
        review.change = moved.and(covered).share();
        findings.extend(margin::reframed(&Comparison { changed: covered.clone(), ..comparison.clone() }));
        findings.extend(rebuilt(before, after, &open, &land));
        moved.and(&land).share() < LEAST_RELIT * land.share()
    } else {
        review.change = sky.change();
        findings.extend(margin::reframed(&Comparison { changed: open.clone(), ..comparison.clone() }));
        review.change < LEAST_SKY.max(LEAST_OF_OLD_SKY * open.share())
    };
    findings.extend(is_unchanged.then(|| Finding::everywhere(Rejection::Unchanged)));
    (Inspection::new(review, findings), Some(sky))
}

fn rebuilt(before: &EdgeMap, after: &EdgeMap, open: &Plane<bool>, land: &Plane<bool>) -> Vec<Finding> {
    let near_sky = open.erode(NEAR_SKY[0]).dilate(NEAR_SKY[1]);
    let near_land = open.dilate(NEAR_LAND[0]).map(|sky| !sky).dilate(NEAR_LAND[1]);
    let skyline = near_sky.and(&near_land).and(land);
    let walls = land.without(&open.dilate(BELOW_SKY));
    [
        clusters(&rasterise(new_lines(after, before, &skyline), land), Rejection::OutlineChanged),
        frames(after, before, &walls, Rejection::OpeningLost),
        frames(before, after, &walls, Rejection::OpeningAdded),
    ]
    .concat()
}

/// The new lines that have upright and level parts, as a window or a door has and the edge of a shadow seldom does.
fn frames(earlier: &EdgeMap, later: &EdgeMap, walls: &Plane<bool>, kind: Rejection) -> Vec<Finding> {
    let along = |axis: usize, least: f32| {
        rasterise(new_lines(earlier, later, walls).filter(|edge| edge.normal[axis].abs() > least), walls)
    };
    let (upright, level) = (along(0, UPRIGHT), along(1, LEVEL));
    let has = |lines: &Plane<bool>, patch: &[Point]| patch.iter().filter(|&&point| lines[point]).count() >= SIDE;
    let lines = upright.or(&level);
    let framed = lines.dilate(CLUSTER).keep_components(|patch| has(&upright, patch) && has(&level, patch));
    let doubted = |finding: Finding| Finding { confidence: finding.confidence.min(SHADOWS_CAN_MISLEAD), ..finding };
    clusters(&lines.and(&framed), kind).into_iter().map(doubted).collect()
}

/// The strong lines of `later` in `area` of which `earlier` has no trace.
fn new_lines<'a>(earlier: &'a EdgeMap, later: &'a EdgeMap, area: &Plane<bool>) -> impl Iterator<Item = &'a Edge> {
    let strength = earlier.strength.fold_around(1, f32::max);
    later.edges.iter().filter(move |edge| {
        let is_strong = edge.strength > NEW_LINE[0] && edge.run >= SIDE;
        let is_faint_before = || strength[edge.point()] < NEW_LINE[1] * edge.strength;
        is_strong && area[edge.point()] && !earlier.nearby.has(edge) && is_faint_before()
    })
}

fn clusters(points: &Plane<bool>, kind: Rejection) -> Vec<Finding> {
    let grid = points.map(f32::from);
    let finding = |patch: Vec<_>| {
        let own: Vec<_> = patch.into_iter().filter(|&point| points[point]).collect();
        let confidence = lerp(CONFIDENCE[0], CONFIDENCE[1], ramp_over(own.len() as f32, CLUSTER_POINTS));
        let area = Region::bounding(own.iter().copied()).grown(SLACK, &grid).area(&grid);
        (own.len() as f32 >= CLUSTER_POINTS[0]).then_some(Finding::new(kind, area, confidence))
    };
    points.dilate(CLUSTER).components().into_iter().filter_map(finding).collect()
}
