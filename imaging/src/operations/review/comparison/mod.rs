//! Lays a candidate over its original, and measures the two as wholes.

mod align;

use super::lines::{EdgeMap, Structure};
use super::{Rejection, Review, ReviewMode};
use crate::analysis::pair::{Alignment, Grid, aspect, change};
use crate::math::{quantile, ramp_over, share_of};
use crate::pixels::{Image, Plane};
use align::Aligner;

/// Pictures are compared at about 512 by 384, whatever their size.
pub const GRID_POINTS: usize = 512 * 384;
/// A picture is blank if these two quantiles of its luma, which leave out specks, lie within so many levels.
const BLANK: ([f32; 2], f32) = ([0.002, 0.998], 4.0);
/// The mirror image must explain this much more of the structure to be believed.
const MIRROR_MARGIN: f32 = 0.1;
/// With next to no lines to go by, the shares of the upper half changed at which no structure is left, and all of it.
const SHADED_ALIKE: [f32; 2] = [0.4, 0.0];

/// The original and the aligned candidate, on one grid.
#[derive(Clone)]
pub struct Comparison {
    pub(super) before: EdgeMap,
    pub(super) after: EdgeMap,
    /// Where the candidate reaches.
    pub(super) covered: Plane<bool>,
    pub(super) changed: Plane<bool>,
    pub(super) mirrored: bool,
    /// The measures, with no verdict yet.
    pub(super) review: Review,
}

impl Comparison {
    /// Fails if there is nothing to compare.
    pub fn new(original: &Image, candidate: &Image, mode: ReviewMode) -> Result<Self, Rejection> {
        if original.pixels().is_empty() || candidate.pixels().is_empty() {
            return Err(Rejection::Blank);
        }
        let grid = Grid::new(original, candidate, GRID_POINTS);
        let as_given = EdgeMap::new(grid.whole(candidate));
        if is_blank(&as_given) {
            return Err(Rejection::Blank);
        }
        let before = EdgeMap::new(grid.whole(original));
        let structure = Structure::of(&before, mode);
        let widening = aspect(candidate) / aspect(original);

        let (mut alignment, mut mirrored) = (Alignment::SAME, false);
        if !structure.is_sparse() {
            let aligner = Aligner::new(&as_given);
            let fit = aligner.fit(&structure, widening);
            let mirror = aligner.refine(&structure.mirrored(grid.width), Alignment::SAME);
            mirrored = mirror.recall > (fit.recall + MIRROR_MARGIN).max(mode.least_structure());
            alignment = fit.alignment;
        }
        let after = EdgeMap::new(grid.view(candidate, alignment));
        let review = Review { framing: alignment.framing(widening), alignment, ..Review::unmeasured(mode) };
        Ok(Self { mirrored, ..Self::aligned(before, after, review) })
    }

    /// Of two pictures with one frame, such as a trainer makes.
    #[cfg(feature = "internals")]
    pub fn in_place(before: EdgeMap, after: EdgeMap, mode: ReviewMode) -> Self {
        Self::aligned(before, after, Review { framing: 1.0, ..Review::unmeasured(mode) })
    }

    /// Of two pictures that `review`'s alignment has already brought together.
    fn aligned(before: EdgeMap, after: EdgeMap, mut review: Review) -> Self {
        let covered = review.alignment.coverage(before.luma.width, before.luma.height);
        let changed = change::changed(&before.rgb, &after.rgb, &covered);
        review.change = changed.share();
        review.structure = kept_share(&before, &after, &covered, &changed, review.mode);
        Self { before, after, covered, changed, mirrored: false, review }
    }

    /// The share of the structure that survived in one part of the picture.
    pub(super) fn structure_within(&self, part: &Plane<bool>) -> f32 {
        kept_share(&self.before, &self.after, part, &self.changed, self.review.mode)
    }
}

fn is_blank(edge_map: &EdgeMap) -> bool {
    let level = |share| quantile(edge_map.luma.values.iter().copied(), share);
    let ([dark, bright], range) = BLANK;
    level(bright) - level(dark) < range
}

fn kept_share(before: &EdgeMap, after: &EdgeMap, part: &Plane<bool>, changed: &Plane<bool>, mode: ReviewMode) -> f32 {
    // The margin that the candidate lacks is the camera's own in the delivered picture.
    let [was, left] = [before, after].map(|edge_map| Structure::of(edge_map, mode).within(part));
    if was.is_sparse() {
        let upper = &changed.values[..changed.values.len() / 2];
        return ramp_over(share_of(upper.iter().copied()), SHADED_ALIKE);
    }
    let kept = was.recall(&after.nearby);
    // What is taken away takes its lines with it, so ask too if what is left was there before.
    if mode == ReviewMode::Floorplan || left.is_sparse() { kept } else { kept.max(left.recall(&before.nearby)) }
}
