//! Judges a picture of which only a part was allowed to change.

use super::comparison::GRID_POINTS;
use super::region::Region;
use super::{Finding, Inspection, Rejection};
use crate::analysis::pair::Grid;
use crate::analysis::pair::change::difference;
use crate::operations::regions::Mask;
use crate::pixels::{Image, blur_rgb};

/// A difference of this many levels is that of another object.
const PLAIN: f32 = 45.0;
/// A cut is a finding from this length, in grid points.
const LONGEST_CUT: usize = 28;
/// It may be a shadow's edge or a wall's, so a second opinion may overrule it.
const CUT_CONFIDENCE: f32 = 0.7;
/// An edit changes at least this share of the area that it was given.
const LEAST_CHANGE: f32 = 0.03;

/// `free` is the edit before the mask was applied, and `delivered` the edit after, of which `found` is the review.
pub(crate) fn amend(found: Inspection, [original, free, delivered]: [&Image; 3], mask: &Mask) -> Inspection {
    let Inspection { review, mut findings } = found;
    // What is little for a whole room may be all that was asked for.
    if review.change >= LEAST_CHANGE * mask.share() && original != delivered {
        findings.retain(|finding| finding.kind != Rejection::Unchanged);
    }
    findings.extend(cut_off(original, free, mask));
    Inspection::new(review, findings)
}

/// A model that ignores the mask draws across its edge, and half a sofa would be left.
fn cut_off(original: &Image, free: &Image, mask: &Mask) -> Option<Finding> {
    let grid = Grid::new(original, free, GRID_POINTS);
    let [before, after] = [original, free].map(|image| blur_rgb(&grid.whole(image), 1.0));
    let new = difference(&before, &after, 1).map(|difference| difference > PLAIN);
    let inside = mask.plane(grid.width, grid.height);
    let edge = inside.without(&inside.erode(1));
    let [within, beyond] = [inside.erode(2), inside.dilate(2).map(|set| !set)].map(|side| new.and(&side).dilate(4));
    let cuts = edge.and(&new).and(&within).and(&beyond);
    let length = |patch: &Vec<_>| patch.iter().filter(|&&point| cuts[point]).count();
    let longest = cuts.dilate(3).components().into_iter().max_by_key(length).filter(|it| length(it) >= LONGEST_CUT)?;
    let area = Region::bounding(longest.into_iter()).area(&before[0]);
    Some(Finding { kind: Rejection::CutOff, area, confidence: CUT_CONFIDENCE })
}
