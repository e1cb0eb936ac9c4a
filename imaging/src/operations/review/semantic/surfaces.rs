//! Doubts about the view, the floor and the walls. Too few real pairs differ in these to fit their odds, or to reject.

use super::matching::Matches;
use super::segmentation::Label::{self, *};
use crate::math::weighted_mean;
use crate::operations::review::room::cells::product;
use crate::operations::review::{Finding, Fixture, Rejection, ReviewMode};

/// Under evens, which makes each a doubt.
const CONFIDENCE: f32 = 0.4;
/// The mean fall in cosine from which a view, and a floor, is another one. Redrawing the same one stays below these.
const ANOTHER_VIEW: f32 = 0.2;
const ANOTHER_FLOOR: f32 = 0.3;
/// Patches added to a surface, so that a few prove nothing.
const FEW_PATCHES: f32 = 8.0;
/// The pooled share of a ceiling or floor that has become wall, from which a wall stands where none did.
const NEW_WALL: f32 = 0.35;

pub(super) fn doubts([lost, gained]: [&Matches; 2], mode: ReviewMode) -> impl Iterator<Item = Finding> {
    let view = replaced(lost, Window, ANOTHER_VIEW, Rejection::ViewChanged);
    let floor = replaced(lost, Floor, ANOTHER_FLOOR, Rejection::FinishChanged).filter(|_| mode != ReviewMode::Renovate);
    let walls = [wall(lost, Rejection::FixtureAdded), wall(gained, Rejection::FixtureLost)];
    [view, floor].into_iter().chain(walls).flatten()
}

/// A surface that both pictures show, and that looks otherwise.
fn replaced(matches: &Matches, label: Label, limit: f32, kind: Rejection) -> Option<Finding> {
    let in_both = matches.own.surely(&[label]).zip(&matches.other.surely(&[label]), f32::min);
    let inside = product([&in_both.fold_around(1, f32::min), &matches.covered]);
    let falls = matches.in_place.values.iter().map(|cosine| [1.0 - cosine]).zip(inside.values.iter().copied());
    let [fall] = weighted_mean(falls.chain([([0.0], FEW_PATCHES)]));
    let (_, area) = matches.peak(&product([&inside, &matches.changed]));
    (fall > limit).then(|| Finding::new(kind, area, CONFIDENCE))
}

/// A wall in the other picture, where this one has ceiling or floor.
fn wall(matches: &Matches, kind: Rejection) -> Option<Finding> {
    let Matches { own, other, changed, .. } = matches;
    let gone = other.of(&[Ceiling, Floor]).fold_around(1, f32::max).map(|still| 1.0 - still);
    let (share, area) =
        matches.peak(&product([&own.surely(&[Ceiling, Floor]), &gone, &other.surely(&[Wall]), changed]));
    (share > NEW_WALL).then(|| Finding { part: Some(Fixture::Wall), ..Finding::new(kind, area, CONFIDENCE) })
}
