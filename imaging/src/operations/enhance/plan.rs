//! Gathers the decisions into what the renderer follows, and what the caller is told.

use super::light::Lighting;
use super::look::Style;
use super::render::{Detail, Treatment};
use super::report::{CorrectionReport, Corrections, rounded};
use crate::analysis::geometry::Frame;
use crate::math::smooth_ramp_over;
use crate::pixels::level::to_gain;

/// The stops of lift over which black and contrast come to be restored in full.
const LIFT: [f32; 2] = [0.0, 1.8];
/// The black point takes this share of what the darkest things have above this value, up to a most. More crushes them.
const FLARE_SHARE: f32 = 0.6;
const TRUE_BLACK: f32 = 0.04;
const MAX_BLACK: f32 = 0.08;
/// The contrast added to the look's after a full lift.
const LIFT_CONTRAST: f32 = 0.25;
/// Any more, and the S-curve would level off in the shadows.
const MAX_CONTRAST: f32 = 1.6;

pub fn plan_render(frame: &Frame, lighting: Lighting, detail: Detail, style: &Style) -> (Treatment, CorrectionReport) {
    let Lighting { scene, whitening, gain_maps, effect, doubts } = lighting;
    let corrections = Corrections {
        look: style.name,
        roll_degrees: rounded(frame.roll.to_degrees()),
        keystone_degrees: rounded(frame.pitch.to_degrees()),
        cropped_share: rounded(frame.cropped),
        exposure_stops: rounded(effect.middle),
        warmth_stops: rounded(effect.colour[0]),
        tint_stops: rounded(-effect.colour[1]),
        shadow_lift_stops: rounded((effect.shadows - effect.middle).max(0.0)),
        highlight_hold_stops: rounded((effect.middle - effect.highlights).max(0.0)),
        noise_reduction: rounded(Detail::reduction(to_gain(-effect.shadows))),
        sharpening: rounded(detail.sharpening),
    };
    let report = CorrectionReport {
        scene,
        corrections,
        lens_distortion_percent: rounded(100.0 * frame.distortion),
        roll_held_back_degrees: rounded(frame.held_back.roll.to_degrees()),
        keystone_held_back_degrees: rounded(frame.held_back.pitch.to_degrees()),
        lens_held_back_percent: rounded(100.0 * frame.held_back.distortion),
        doubts,
    };
    // Brightening lifts flare along with the room; taking it off again keeps depth.
    let lifted = smooth_ramp_over(effect.lift, LIFT);
    let black = ((gain_maps.darkest - TRUE_BLACK) * FLARE_SHARE).clamp(0.0, MAX_BLACK * lifted);
    let contrast = (style.contrast + LIFT_CONTRAST * lifted).min(MAX_CONTRAST);
    (Treatment { whitening, gain_maps, detail, black, contrast, saturation: style.saturation }, report)
}
