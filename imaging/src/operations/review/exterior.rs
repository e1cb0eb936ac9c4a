//! Holds a building to its outline and its openings, under another sky or in another light.

use super::comparison::Comparison;
use super::edges::{BOLD, Edge, Sketch};
use super::region::Region;
use super::{Area, Finding, Inspection, Rejection, Review, ReviewMode, margin};
use crate::analysis::pair::change;
use crate::math::{lerp, ramp};
use crate::operations::sky::Sky;
use crate::pixels::{Image, Plane, Point};

/// Two different houses share up to about a third of their lines by luck.
const LEAST_STRUCTURE: f32 = 0.4;
/// A new sky covers at least this share of the picture, and at least a tenth of the old one.
const LEAST_SKY: f32 = 0.001;
/// Dusk changes at least this share of the land by this many levels.
const LEAST_RELIT: f32 = 0.25;
const RELIT: f32 = 15.0;
/// Points of line, on the review's grid, from which a cluster is a finding, and from which it is a sure one.
const SUSPECT: f32 = 36.0;
const SURE: f32 = 140.0;
/// Lines within twice this many grid points of each other belong to one thing.
const CLUSTER: usize = 7;
/// The fewest points in a side of an opening.
const SIDE: usize = 10;
/// The most confidence in a finding on a wall, which leaves room for a second opinion.
const SHADOWS_CAN_MISLEAD: f32 = 0.85;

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
    let (open, land) = (on_grid(&sky.open), covered.without(&on_grid(&sky.zone).erode(2)));

    let mut review = Review { structure: comparison.structure_within(&land), ..comparison.review.clone() };
    if *mirrored || review.structure < LEAST_STRUCTURE {
        let kind = if *mirrored { Rejection::Mirrored } else { Rejection::StructureChanged };
        return (Inspection::new(review, vec![Finding::everywhere(kind)]), None);
    }
    let far_from_land = open.erode(4);
    let straight = new_lines(before, after, &far_from_land).filter(|edge| edge.slope > 3.0 * BOLD && edge.run >= 20);
    let intrusions = on_grid(&sky.intrusions()).or(&drawn(straight, &open));
    let mut findings = clusters(&intrusions.and(&covered.erode(2)), Rejection::OutlineChanged);
    let is_unchanged = if relit {
        let moved = change::difference(&before.rgb, &after.rgb, 1).map(|difference| difference > RELIT);
        review.change = moved.and(covered).share();
        findings.extend(margin::reframed(&Comparison { changed: covered.clone(), ..comparison.clone() }));
        findings.extend(rebuilt(before, after, &open, &land));
        moved.and(&land).share() < LEAST_RELIT * land.share()
    } else {
        review.change = sky.change();
        findings.extend(margin::reframed(&Comparison { changed: open.clone(), ..comparison.clone() }));
        review.change < LEAST_SKY.max(0.1 * open.share())
    };
    findings.extend(is_unchanged.then(|| Finding::everywhere(Rejection::Unchanged)));
    (Inspection::new(review, findings), Some(sky))
}

fn rebuilt(before: &Sketch, after: &Sketch, open: &Plane<bool>, land: &Plane<bool>) -> Vec<Finding> {
    let skyline = open.erode(1).dilate(4).and(&open.dilate(2).map(|sky| !sky).dilate(5)).and(land);
    let walls = land.without(&open.dilate(3));
    [
        clusters(&drawn(new_lines(after, before, &skyline), land), Rejection::OutlineChanged),
        frames(after, before, &walls, Rejection::OpeningLost),
        frames(before, after, &walls, Rejection::OpeningAdded),
    ]
    .concat()
}

/// The new lines that have upright and level parts, as a window or a door has and the edge of a shadow seldom does.
fn frames(earlier: &Sketch, later: &Sketch, walls: &Plane<bool>, kind: Rejection) -> Vec<Finding> {
    let along = |axis: usize, least: f32| {
        drawn(new_lines(earlier, later, walls).filter(|edge| edge.normal[axis].abs() > least), walls)
    };
    let (upright, level) = (along(0, 0.985), along(1, 0.94));
    let has = |lines: &Plane<bool>, patch: &[Point]| patch.iter().filter(|&&point| lines[point]).count() >= SIDE;
    let lines = upright.or(&level);
    let framed = lines.dilate(CLUSTER).keep_components(|patch| has(&upright, patch) && has(&level, patch));
    let doubted = |finding: Finding| Finding { confidence: finding.confidence.min(SHADOWS_CAN_MISLEAD), ..finding };
    clusters(&lines.and(&framed), kind).into_iter().map(doubted).collect()
}

/// The bold lines of `later` in `area` of which `earlier` has no trace.
fn new_lines<'a>(earlier: &'a Sketch, later: &'a Sketch, area: &Plane<bool>) -> impl Iterator<Item = &'a Edge> {
    let slope = earlier.slope.fold_around(1, f32::max);
    later.edges.iter().filter(move |edge| {
        let is_bold = edge.slope > 2.0 * BOLD && edge.run >= SIDE;
        is_bold && area[edge.point()] && !earlier.nearby.has(edge) && slope[edge.point()] < 0.6 * edge.slope
    })
}

fn drawn<'a>(edges: impl Iterator<Item = &'a Edge>, like: &Plane<bool>) -> Plane<bool> {
    let mut plane = like.map(|_| false);
    edges.for_each(|edge| plane[edge.point()] = true);
    plane
}

fn clusters(points: &Plane<bool>, kind: Rejection) -> Vec<Finding> {
    let grid = points.map(f32::from);
    let finding = |patch: Vec<_>| {
        let own: Vec<_> = patch.into_iter().filter(|&point| points[point]).collect();
        let confidence = lerp(0.55, 0.95, ramp(own.len() as f32, SUSPECT, SURE));
        let area: Area = Region::bounding(own.iter().copied()).grown(2, &grid).area(&grid);
        (own.len() as f32 >= SUSPECT).then_some(Finding { kind, area, confidence })
    };
    points.dilate(CLUSTER).components().into_iter().filter_map(finding).collect()
}
