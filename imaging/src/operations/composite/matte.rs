//! Decides where the candidate shows: fully over all that changed, fading out only beyond it.

use super::light::{gains, relit};
use super::margins::{feathered, stretch_shares, through_margins};
use crate::analysis::pair::change::{difference, regraded};
use crate::math::{lerp, quantile};
use crate::operations::review::{IN_REGISTER, Review, ReviewMode};
use crate::pixels::{Plane, Point, RgbPlanes, blur_rgb};

/// Where surfaces may be recoloured, a grade that shifts this quantile of the points by this many levels was meant.
const CAST_QUANTILE: f32 = 0.9;
const CAST: f32 = 16.0;
/// No grade shifts one colour by this many levels more than it shifts the rest.
const RECOLOURED: f32 = 24.0;
/// Blurred by this sigma, a difference is light up to so many levels plus so many times the median one.
const LIGHTING: (f32, f32, f32) = (1.5, 2.0 * FAINT, 5.0);

/// The sigmas, in grid points, at which thin lines and areas are compared.
const SCALES: [f32; 2] = [0.7, 2.5];
/// Blinds or leaves found again within this many grid points were only drawn again.
const REDRAWN_WITHIN: usize = 3;
/// A difference of this many levels over an area is new content.
const CERTAIN: f32 = 22.0;
/// So is this much along a thin line.
const CERTAIN_LINE: f32 = 45.0;
/// Next to new content, this much is its shadow, its glow or its pale side. A line needs so many times as much.
const FAINT: f32 = 3.0;
const FAINT_LINE: f32 = 4.0;
/// Noise raises that by this many times this quantile of all differences. More, and soft shadows are cut short.
const NOISE: (f32, f32) = (1.5, 0.3);
/// A patch is new with this many certain points, or so many that differ by this share of it. Fewer lets in specks.
const EVIDENCE: (usize, usize, f32) = (12, 600, 0.4);

/// Gaps narrower than twice this, in grid points, are part of the object around them.
const GAP: usize = 8;
/// An enclosed patch below this share of the picture is the same colour by coincidence. The border encloses less.
const HOLE: f32 = 0.06;
const HOLE_AT_BORDER: f32 = HOLE / 4.0;
/// Past this share changed, the scraps of the original that are left would show as patches.
const REDRAWN: f32 = 0.8;
/// The fade is twice this wide, in grid points.
const FEATHER: usize = 5;
/// The coarseness of [`gains`]: fine to hide a seam, but broad where they could take new content for light.
const SEAM_GAINS: u32 = 3;
const LIGHTING_GAINS: u32 = 6;
const REDRAWN_GAINS: u32 = 8;

/// How much of the candidate shows at each grid point, and the gains that match its colours.
pub(super) struct Matte {
    pub opacity: Plane,
    pub gains: RgbPlanes,
    /// How far the candidate may be stretched towards a margin that it lacks.
    pub stretch: Plane,
}

pub(super) fn matte(before: &RgbPlanes, after: &RgbPlanes, covered: &Plane<bool>, review: &Review) -> Matte {
    let expected = match review.mode {
        ReviewMode::Renovate | ReviewMode::Floorplan => with_cast(before, after),
        _ => with_lighting(before, after, covered),
    };
    let changed = changed(&expected, after, covered);
    let mut solid = through_margins(&changed.dilate(GAP).erode(GAP - 2), review.alignment);
    bridge(&mut solid);
    for hole in solid.map(|set| !set).components() {
        let at_border = |&(x, y): &Point| x % (solid.width - 1) == 0 || y % (solid.height - 1) == 0;
        let limit = if hole.iter().any(at_border) { HOLE_AT_BORDER } else { HOLE };
        if (hole.len() as f32) < limit * solid.values.len() as f32 {
            hole.into_iter().for_each(|point| solid[point] = true);
        }
    }
    if solid.share() > REDRAWN || review.structure < IN_REGISTER {
        let gains = gains(before, after, &covered.without(&changed), REDRAWN_GAINS);
        let whole = solid.map(|_| 1.0);
        return Matte { opacity: whole.clone(), gains, stretch: whole };
    }
    let gains = gains(before, after, &covered.without(&solid), SEAM_GAINS);
    Matte { opacity: feathered(&solid.dilate(FEATHER), FEATHER), gains, stretch: stretch_shares(&solid, covered) }
}

/// Joins what changed to what changed a little below it. A pale bed on a pale carpet differs
/// only at its head and its shadow, and the carpet's pile must not show through between them.
fn bridge(solid: &mut Plane<bool>) {
    let (floor, longest) = (solid.height * 2 / 5, solid.height / 5);
    for x in 0..solid.width {
        let rows: Vec<usize> = (floor..solid.height).filter(|&y| solid[(x, y)]).collect();
        for gap in rows.windows(2).filter(|gap| gap[1] - gap[0] <= longest) {
            (gap[0]..gap[1]).for_each(|y| solid[(x, y)] = true);
        }
    }
}

/// Every patch of faint difference that holds a certain one.
fn changed(expected: &RgbPlanes, after: &RgbPlanes, covered: &Plane<bool>) -> Plane<bool> {
    let at_scale = |sigma| {
        let (expected, after) = (blur_rgb(expected, sigma), blur_rgb(after, sigma));
        [1, REDRAWN_WITHIN].map(|slack| {
            let difference = difference(&expected, &after, slack);
            difference.zip(covered, |difference, covered| if covered { difference } else { 0.0 })
        })
    };
    let [[fine, new_line], [broad, new_area]] = SCALES.map(at_scale);
    let ((times, share), (least_certain, least_evident, evident)) = (NOISE, EVIDENCE);
    let faint = FAINT + times * quantile(broad.values.iter().copied(), share).min(FAINT);
    broad.zip(&fine, |broad, fine| broad > faint || fine > FAINT_LINE * faint).keep_components(|patch| {
        let certain = patch.iter().filter(|&&p| new_area[p] > CERTAIN || new_line[p] > CERTAIN_LINE);
        let evident = patch.iter().filter(|&&p| new_area[p] > evident * CERTAIN);
        certain.count() >= least_certain || evident.count() >= least_evident
    })
}

/// The original under the candidate's grade and its broad changes of light.
fn with_lighting(before: &RgbPlanes, after: &RgbPlanes, covered: &Plane<bool>) -> RgbPlanes {
    let (sigma, floor, times) = LIGHTING;
    let graded = without_recolouring(before, regraded(before, after));
    let difference = difference(&blur_rgb(&graded, sigma), &blur_rgb(after, sigma), 1);
    // The less the model relit the room, the smaller a difference that can be taken for light.
    let usual = quantile(difference.values.iter().copied(), 0.5);
    let limit = (floor + times * usual).min(CERTAIN);
    let near_change = difference.map(|difference| difference > limit).dilate(2 * GAP);
    let gains = gains(after, &graded, &covered.without(&near_change), LIGHTING_GAINS);
    std::array::from_fn(|c| graded[c].zip(&gains[c], relit))
}

/// A grade can learn to turn the room's one yellow chair red. A true cast shifts all colours much alike.
fn without_recolouring(before: &RgbPlanes, graded: RgbPlanes) -> RgbPlanes {
    let shift = |c: usize| graded[c].zip(&before[c], |graded, before| graded - before);
    let green = shift(1);
    let [red, blue] = [0, 2].map(|c| shift(c).zip(&green, |own, green| own - green));
    let [usual_red, usual_blue] = [&red, &blue].map(|tint| quantile(tint.values.iter().step_by(7).copied(), 0.5));
    let excess = red.zip(&blue, |red, blue| (red - usual_red).abs().max((blue - usual_blue).abs()));
    let kept = excess.map(|excess| (RECOLOURED / excess).min(1.0));
    std::array::from_fn(|c| kept.like(|i| lerp(before[c].values[i], graded[c].values[i], kept.values[i])))
}

/// The original under the candidate's cast, if it is slight. A fuller fit would undo new paint.
fn with_cast(before: &RgbPlanes, after: &RgbPlanes) -> RgbPlanes {
    let graded = regraded(before, after);
    let shift = difference(before, &graded, 0);
    if quantile(shift.values.into_iter(), CAST_QUANTILE) < CAST { graded } else { before.clone() }
}
