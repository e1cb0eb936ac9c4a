//! Gathers the decisions into what the renderer follows, and what the caller is told.

use super::light::Lighting;
use super::look::Style;
use super::render::{Detail, Treatment};
use super::report::{CorrectionReport, Corrections};
use crate::analysis::geometry::Frame;
use crate::math::smooth_ramp;
use crate::pixels::level::to_gain;

pub fn settle(frame: &Frame, lighting: Lighting, detail: Detail, style: &Style) -> (Treatment, CorrectionReport) {
    let Lighting { scene, whitening, fields, effect } = lighting;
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
    let report = CorrectionReport { scene, corrections, lens_distortion_percent: rounded(100.0 * frame.distortion) };
    // Brightening lifts flare along with the room; taking it off again keeps depth.
    let effort = smooth_ramp(effect.lift, 0.0, 1.8);
    let black = ((fields.darkest - 0.04) * 0.6).clamp(0.0, 0.08 * effort);
    let contrast = style.contrast + 0.25 * effort;
    (Treatment { whitening, fields, detail, black, contrast, saturation: style.saturation }, report)
}

/// To two decimals, and never `-0.0`.
pub fn rounded(value: impl Into<f64>) -> f64 {
    (value.into() * 100.0).round() / 100.0 + 0.0
}
