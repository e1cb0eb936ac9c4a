//! Decides where the candidate shows: fully over all that changed, fading out only beyond it.

use super::light::{relit, smooth_gains};
use crate::ReviewMode;
use crate::review::change::{difference, regraded};
use crate::review::plane::{Plane, Rgb, blur_rgb, quantile, ramp};

/// A difference of this many levels over an area is new content.
const CERTAIN: f32 = 22.0;
/// So is this much along a thin line.
const CERTAIN_LINE: f32 = 45.0;
/// Next to new content, this much is its shadow, its glow or its pale side.
const FAINT: f32 = 3.0;
/// Gaps narrower than twice this, in grid points, are part of the object around them.
const GAP: usize = 8;
/// An enclosed patch below this share of the picture is the same colour by coincidence.
const HOLE: f32 = 0.02;
/// The fade is twice this wide, in grid points.
const FEATHER: usize = 5;
/// Past this share changed, the scraps of the original that are left would show as patches.
const REDRAWN: f32 = 0.8;
/// Where surfaces may be recoloured, a shift of more levels than this was meant.
const CAST: f32 = 16.0;

pub(super) fn opacity(before: &Rgb, after: &Rgb, covered: &Plane<bool>, mode: ReviewMode) -> Plane {
    let expected = match mode {
        ReviewMode::Renovate | ReviewMode::Floorplan => with_cast(before, after),
        _ => with_lighting(before, after, covered),
    };
    let changed = changed(&expected, after, covered);
    let mut solid = changed.grow(GAP).shrink(GAP - 2);
    for hole in solid.map(|set| !set).patches() {
        if (hole.len() as f32) < HOLE * solid.values.len() as f32 {
            hole.into_iter().for_each(|point| solid[point] = true);
        }
    }
    if solid.share() > REDRAWN {
        return solid.map(|_| 1.0);
    }
    let faded = solid.grow(FEATHER).map(f32::from).blur(FEATHER as f32 / 2.0);
    faded.map(|opacity| ramp(opacity, 0.02, 0.98))
}

/// Every patch of faint difference that holds a certain one.
fn changed(expected: &Rgb, after: &Rgb, covered: &Plane<bool>) -> Plane<bool> {
    let at_scale = |sigma| {
        let difference = difference(&blur_rgb(expected, sigma), &blur_rgb(after, sigma));
        difference.zip(covered, |difference, covered| if covered { difference } else { 0.0 })
    };
    let (fine, broad) = (at_scale(0.7), at_scale(2.5));
    let faint = FAINT + 1.5 * quantile(broad.values.iter().copied(), 0.3).min(FAINT);
    let mut changed = covered.map(|_| false);
    for patch in broad.zip(&fine, |broad, fine| broad > faint || fine > 4.0 * faint).patches() {
        let certain = patch.iter().filter(|&&p| broad[p] > CERTAIN || fine[p] > CERTAIN_LINE);
        let evident = patch.iter().filter(|&&p| broad[p] > 0.5 * CERTAIN);
        if certain.count() >= 12 || evident.count() >= 600 {
            patch.into_iter().for_each(|point| changed[point] = true);
        }
    }
    changed
}

/// The original under the candidate's grade and its broad changes of light.
fn with_lighting(before: &Rgb, after: &Rgb, covered: &Plane<bool>) -> Rgb {
    let graded = regraded(before, after);
    let difference = difference(&blur_rgb(&graded, 1.5), &blur_rgb(after, 1.5));
    let near_change = difference.map(|difference| difference > CERTAIN).grow(2 * GAP);
    let shared = near_change.zip(covered, |near, covered| covered && !near);
    let gains = smooth_gains(after, &graded, &shared, 6);
    std::array::from_fn(|c| graded[c].zip(&gains[c], relit))
}

/// The original under the candidate's cast, if it is slight. A fuller fit would undo new paint.
fn with_cast(before: &Rgb, after: &Rgb) -> Rgb {
    let graded = regraded(before, after);
    let shift = difference(before, &graded);
    if quantile(shift.values.into_iter(), 0.9) < CAST { graded } else { before.clone() }
}
