//! Judges a picture of which only a part was allowed to change.

use super::comparison::GRID_POINTS;
use super::region::Region;
use super::{Finding, Inspection, Rejection};
use crate::analysis::pair::Grid;
use crate::analysis::pair::change::difference;
use crate::operations::regions::Mask;
use crate::pixels::{Image, blur_rgb};

/// An edit changes at least this share of the area that it was given.
const LEAST_CHANGE: f32 = 0.03;

/// Sigma, in grid points, of the blur that keeps grain from counting as a difference.
const SMOOTHING: f32 = 1.0;
/// A difference of this many levels is that of another object.
const ANOTHER_OBJECT: f32 = 45.0;
/// A cut object shows on both sides of the mask's edge: at least so many grid points from it, and within so many.
const EITHER_SIDE: [usize; 2] = [2, 4];
/// Cuts within twice this many grid points of each other are one.
const JOIN: usize = 3;
/// A cut is a finding from this length, in grid points.
const LONGEST_CUT: usize = 28;
/// It may be a shadow's edge or a wall's, so a second opinion may overrule it.
const CUT_CONFIDENCE: f32 = 0.7;

/// `free` is the edit before the mask was applied, and `delivered` the edit after, of which `found` is the review.
pub(crate) fn amend(found: Inspection, [original, free, delivered]: [&Image; 3], mask: &Mask) -> Inspection {
    let Inspection { review, mut findings, doubts, method, .. } = found;
    // What is little for a whole room may be all that was asked for.
    if review.change >= LEAST_CHANGE * mask.share() && original != delivered {
        findings.retain(|finding| finding.kind != Rejection::Unchanged);
    }
    findings.extend(doubts.into_iter().chain(cut_off(original, free, mask)));
    Inspection { method, ..Inspection::new(review, findings) }
}

/// A model that ignores the mask draws across its edge, and half a sofa would be left.
fn cut_off(original: &Image, free: &Image, mask: &Mask) -> Option<Finding> {
    let grid = Grid::new(original, free, GRID_POINTS);
    let [before, after] = [original, free].map(|image| blur_rgb(&grid.whole(image), SMOOTHING));
    let new = difference(&before, &after, 1).map(|difference| difference > ANOTHER_OBJECT);
    let inside = mask.plane(grid.width, grid.height);
    let edge = inside.without(&inside.erode(1));
    let [clear, reach] = EITHER_SIDE;
    let sides = [inside.erode(clear), inside.dilate(clear).map(|set| !set)];
    let [within, beyond] = sides.map(|side| new.and(&side).dilate(reach));
    let cuts = edge.and(&new).and(&within).and(&beyond);
    let length = |patch: &Vec<_>| patch.iter().filter(|&&point| cuts[point]).count();
    let patches = cuts.dilate(JOIN).components();
    let longest = patches.into_iter().max_by_key(length).filter(|it| length(it) >= LONGEST_CUT)?;
    let area = Region::bounding(longest.into_iter()).area(&before[0]);
    Some(Finding::new(Rejection::CutOff, area, CUT_CONFIDENCE))
}
