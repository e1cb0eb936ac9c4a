//! What was corrected, as a job stores and publishes it.

use restage_imaging::{CorrectionReport, MergeReport};
use restage_shared::model::job::{Corrections, Merge};

/// This form is kept apart from the engine's, which is free to change.
pub fn report((report, merge): (CorrectionReport, Option<MergeReport>)) -> Corrections {
    let applied = report.corrections;
    Corrections {
        scene: Some(report.scene.name().to_owned()),
        lens_distortion_percent: report.lens_distortion_percent,
        look: applied.look.to_owned(),
        roll_degrees: applied.roll_degrees,
        keystone_degrees: applied.keystone_degrees,
        cropped_share: applied.cropped_share,
        exposure_stops: applied.exposure_stops,
        warmth_stops: applied.warmth_stops,
        tint_stops: applied.tint_stops,
        shadow_lift_stops: applied.shadow_lift_stops,
        highlight_hold_stops: applied.highlight_hold_stops,
        noise_reduction: applied.noise_reduction,
        sharpening: applied.sharpening,
        merge: merge.map(|MergeReport { frames, range_stops, shake_pixels, moved_share, .. }| Merge {
            frames,
            range_stops,
            shake_pixels,
            moved_share,
        }),
    }
}
