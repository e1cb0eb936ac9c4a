//! Finds what the model changed, apart from its grade and its light.

use super::details::{DETAILED, Details, REDRAWN_WITHIN, SCALES};
use super::light::{gains, relit};
use crate::analysis::pair::change::{difference, regraded_by};
use crate::math::{lerp, quantile};
use crate::operations::review::ReviewMode;
use crate::pixels::{Plane, Point, RgbPlanes, blur_rgb};

/// Where surfaces may be recoloured, a grade that shifts this quantile of the points by this many levels was meant.
const CAST_QUANTILE: f32 = 0.9;
const CAST: f32 = 16.0;
/// No grade shifts one colour by this many levels more than it shifts the rest.
const RECOLOURED: f32 = 24.0;
/// Blurred by this sigma, a difference is light up to so many levels plus so many times the median one.
const LIGHTING: (f32, f32, f32) = (1.5, 2.0 * FAINT, 5.0);
/// The grade is not measured within this many grid points of a detail that only one picture has.
const NEAR_THING: usize = 4;
/// Light is not measured within this many grid points of a change, and is so coarse that it cannot pass for content.
const NEAR_CHANGE: usize = 16;
const LIGHTING_GAINS: u32 = 6;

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

/// It also needs this share of its detail to be unmatched, or this share of its points to be certain.
const NEW_DETAIL: f32 = 0.25;
const ALL_OVER: f32 = 0.4;

pub(super) struct Changes {
    /// What is plainly another thing.
    pub certain: Plane<bool>,
    /// That, with every faint difference that adjoins it.
    pub changed: Plane<bool>,
    /// Where things were only to be taken away, any faint difference may be one of them, or its shadow.
    pub traces: Plane<bool>,
}

impl Changes {
    pub fn of(
        before: &RgbPlanes,
        after: &RgbPlanes,
        covered: &Plane<bool>,
        details: &Details,
        mode: ReviewMode,
    ) -> Self {
        let may_repaint = matches!(mode, ReviewMode::Renovate | ReviewMode::Floorplan);
        // In a room full of clutter, a grade that is fitted to everything learns to turn the clutter into wall.
        let alike = covered.without(&details.unmatched.dilate(NEAR_THING));
        let graded = regraded_by(before, after, |i| may_repaint || alike.values[i]);
        let expected =
            if may_repaint { with_cast(before, graded) } else { with_lighting(before, graded, after, covered) };
        let at_scale = |sigma| {
            let (expected, after) = (blur_rgb(&expected, sigma), blur_rgb(after, sigma));
            [1, REDRAWN_WITHIN].map(|slack| {
                difference(&expected, &after, slack).zip(covered, |it, covered| if covered { it } else { 0.0 })
            })
        };
        let [[fine, new_line], [broad, new_area]] = SCALES.map(at_scale);
        let ((times, share), (least_certain, least_evident, evident)) = (NOISE, EVIDENCE);
        let faint = FAINT + times * quantile(broad.values.iter().copied(), share).min(FAINT);
        let certain = new_area.zip(&new_line, |area, line| area > CERTAIN || line > CERTAIN_LINE);
        let differs = broad.zip(&fine, |broad, fine| broad > faint || fine > FAINT_LINE * faint);
        let changed = differs.keep_components(|patch| {
            let count = |test: &dyn Fn(Point) -> bool| patch.iter().filter(|&&point| test(point)).count();
            let (sure, unmatched) = (count(&|at| certain[at]), count(&|at| details.unmatched[at]));
            let is_seen = sure >= least_certain || count(&|at| new_area[at] > evident * CERTAIN) >= least_evident;
            // A thing has an outline. A patch whose details were there before is only in another light.
            let detailed = count(&|at| details.contrast[at] > DETAILED[1]);
            let has_outline = unmatched >= patch.len().isqrt() && unmatched as f32 >= NEW_DETAIL * detailed as f32;
            is_seen && (may_repaint || has_outline || sure as f32 > ALL_OVER * patch.len() as f32)
        });
        let traces = differs.map(|differs| differs && mode == ReviewMode::Clean);
        Self { certain: certain.and(&changed), changed, traces }
    }
}

/// The original under the candidate's grade and its broad changes of light.
fn with_lighting(before: &RgbPlanes, graded: RgbPlanes, after: &RgbPlanes, covered: &Plane<bool>) -> RgbPlanes {
    let (sigma, floor, times) = LIGHTING;
    let graded = without_recolouring(before, graded);
    let difference = difference(&blur_rgb(&graded, sigma), &blur_rgb(after, sigma), 1);
    // The less the model relit the room, the smaller a difference that can be taken for light.
    let usual = quantile(difference.values.iter().copied(), 0.5);
    let limit = (floor + times * usual).min(CERTAIN);
    let near_change = difference.map(|difference| difference > limit).dilate(NEAR_CHANGE);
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
fn with_cast(before: &RgbPlanes, graded: RgbPlanes) -> RgbPlanes {
    let shift = difference(before, &graded, 0);
    if quantile(shift.values.into_iter(), CAST_QUANTILE) < CAST { graded } else { before.clone() }
}
