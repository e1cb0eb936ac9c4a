//! Looks for damage in a composite: places that look like neither of the pictures that it was made from.
//!
//! A doubled line, half an object, a step at a join and a smear of light all have contrast that both pictures lack.

use super::details::{DETAILED, Details};
use crate::math::min;
use crate::pixels::{Plane, RgbPlanes, luma_plane};

/// Contrast is what a blur of this sigma takes away, and differences of it are pooled over the same.
const SIGMA: f32 = 2.0;
/// A picture's own contrast hides a difference of this share of it.
const MASKING: f32 = 0.25;
/// For lines, blotches and shading, each four times as coarse as the last: the levels of foreign contrast that show,
/// and the share of the picture that may have as much. Good composites of real rooms reach about two thirds of these.
const LIMITS: [(f32, f32); 3] = [(3.5, 0.0005), (0.7, 0.001), (0.9, 0.002)];
/// The share of the camera's detail that the candidate may have drawn anew. Edits of a sharp photo stay under 0.08.
const REDRAWN: f32 = 0.11;
/// It is a share of at least this much of the picture, so that a speck in a bare room does not decide.
const LEAST_DETAIL: f32 = 0.01;

/// Whether the camera's part is not what the candidate shows there, as when a model has restored a blurred photo.
pub(super) fn is_patchwork(details: &Details, opacity: &Plane) -> bool {
    let detailed = details.contrast.zip(opacity, |contrast, opacity| contrast > DETAILED[1] / 2.0 && opacity == 0.0);
    detailed.and(&details.unmatched).share() > REDRAWN * detailed.share().max(LEAST_DETAIL)
}

/// The `sources` are the original, and the candidate in its colours.
pub(super) fn is_damaged(composite: &RgbPlanes, sources: [&RgbPlanes; 2]) -> bool {
    let mut levels = [composite, sources[0], sources[1]].map(luma_plane);
    LIMITS.into_iter().any(|(visible, allowed)| {
        let soft = levels.each_ref().map(|it| it.blur(SIGMA));
        let [own, before, after] = [0, 1, 2].map(|i| levels[i].zip(&soft[i], |sharp, soft| sharp - soft));
        levels = soft.map(|it| it.halved().halved());
        let from = |source: &Plane| own.zip(source, |own, its| (own - its).abs() - MASKING * its.abs()).blur(SIGMA);
        from(&before).zip(&from(&after), |one, other| min(one, other) > visible).share() > allowed
    })
}
