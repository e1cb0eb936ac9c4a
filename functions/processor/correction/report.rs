//! What was corrected, as a job stores and publishes it.

use restage_imaging::{CorrectionReport, MergeReport};
use restage_shared::model::job::{Check, CheckCode, Corrections, Merge, Output};

pub type Reports = (CorrectionReport, Option<MergeReport>);

/// The output of a picture that the engine may have corrected, with what it reported.
pub fn reported(mut output: Output, reports: Option<&Reports>) -> Output {
    output.checks.extend(reports.and_then(|(report, _)| doubtful(report)));
    Output { corrections: reports.map(corrections), ..output }
}

fn doubtful(CorrectionReport { doubts, .. }: &CorrectionReport) -> Option<Check> {
    let reasons: String = doubts.iter().map(|doubt| format!(" {doubt}")).collect();
    let message = format!("{}{reasons}", restage_imaging::Check::Doubtful);
    (!doubts.is_empty()).then_some(Check { code: CheckCode::Doubtful, message })
}

/// This form is kept apart from the engine's, which is free to change.
fn corrections((report, merge): &Reports) -> Corrections {
    let applied = &report.corrections;
    Corrections {
        scene: Some(report.scene.name().to_owned()),
        lens_distortion_percent: report.lens_distortion_percent,
        look: applied.look.to_owned(),
        roll_degrees: applied.roll_degrees,
        keystone_degrees: applied.keystone_degrees,
        roll_held_back_degrees: report.roll_held_back_degrees,
        keystone_held_back_degrees: report.keystone_held_back_degrees,
        lens_held_back_percent: report.lens_held_back_percent,
        cropped_share: applied.cropped_share,
        exposure_stops: applied.exposure_stops,
        warmth_stops: applied.warmth_stops,
        tint_stops: applied.tint_stops,
        shadow_lift_stops: applied.shadow_lift_stops,
        highlight_hold_stops: applied.highlight_hold_stops,
        noise_reduction: applied.noise_reduction,
        sharpening: applied.sharpening,
        doubts: report.doubts.iter().map(|doubt| doubt.name().to_owned()).collect(),
        merge: merge.as_ref().map(
            |&MergeReport { frames, range_stops, shake_pixels, moved_share, flash_frames, .. }| Merge {
                frames,
                range_stops,
                shake_pixels,
                moved_share,
                flash_frames,
            },
        ),
    }
}

#[cfg(test)]
mod tests {
    use restage_imaging::{CorrectOptions, Doubt, Image};
    use serde_json::json;

    use super::*;

    #[test]
    fn doubts_are_published_by_name_and_make_one_check_that_gives_each() {
        let photo = Image::from_fn(64, 64, |x, y| [x as u8, y as u8, 90]);
        let mut report = restage_imaging::correct(photo, &CorrectOptions::default()).report;
        let stored = json!({ "id": "out_1", "object": "", "width": 64, "height": 64, "bytes": 1, "cached": false,
            "created_at": "2026-01-01T00:00:00Z" });
        let mut output_with = |doubts| {
            report.doubts = doubts;
            reported(serde_json::from_value(stored.clone()).unwrap(), Some(&(report.clone(), None)))
        };

        let (sure, unsure) = (output_with(vec![]), output_with(vec![Doubt::Colour, Doubt::Scene]));

        assert!(sure.checks.is_empty() && sure.corrections.unwrap().doubts.is_empty());
        assert_eq!(unsure.corrections.unwrap().doubts, ["colour", "scene"]);
        let [Check { code: CheckCode::Doubtful, message }] = &unsure.checks[..] else { panic!("{:?}", unsure.checks) };
        assert!(message.ends_with(&format!(" {} {}", Doubt::Colour, Doubt::Scene)), "{message}");
    }
}
