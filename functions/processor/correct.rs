//! Corrected pictures: `pro_capture`, and the stand-in that a sandbox job gets for staging.

use restage_imaging::{CorrectOptions, CorrectionReport, LabelStyle, Look, MergeReport};
use restage_shared::model::job::{Corrections, Merge, Output};
use restage_shared::model::recipe::Flow;
use restage_shared::model::vocabulary::CaptureType;

use super::attempt::Attempt;
use super::claim::Stop;
use super::cpu;
use super::photo::{Photo, Picture};

pub async fn run(attempt: &Attempt<'_>, photo: &mut Photo<'_>) -> Result<Vec<Output>, Stop> {
    let (wanted, mut outputs) = (attempt.job.recipe.outputs_wanted(), Vec::new());
    for index in 0..wanted {
        let picture = photo.corrected(options(attempt, index), index + 1 < wanted).await?;
        outputs.push(store(attempt, index, picture).await?);
    }
    Ok(outputs)
}

/// What the job says of the photo and wishes for its frame, and none of its wishes for light or colour.
pub fn framing(attempt: &Attempt<'_>) -> CorrectOptions {
    let flow = attempt.job.recipe.flow;
    let (wishes, is_photo) = (attempt.job.recipe.adjust, flow.capture_type() == CaptureType::Photo);
    let mut options = CorrectOptions::default();
    options.threads = *cpu::THREADS;
    options.panorama = flow == Flow::Panorama;
    options.outdoors = flow.is_exterior();
    options.adjust.straighten = is_photo && wishes.straighten.unwrap_or(true);
    options.adjust.lens = is_photo && wishes.lens.unwrap_or(true);
    options
}

fn options(attempt: &Attempt<'_>, index: usize) -> CorrectOptions {
    let (mut options, wishes, shift) =
        (framing(attempt), attempt.job.recipe.adjust, attempt.job.shift().unwrap_or_default());
    options.adjust.look = Look::nth(attempt.job.first_look + index as u32);
    options.adjust.brightness = wishes.brightness.unwrap_or_default() as f32;
    options.adjust.warmth = wishes.warmth.unwrap_or_default() as f32;
    (options.shift.brightness, options.shift.warmth, options.shift.tint) = (shift.brightness, shift.warmth, shift.tint);
    options
}

async fn store(attempt: &Attempt<'_>, index: usize, picture: Picture) -> Result<Output, Stop> {
    let Picture { mut image, details, correction, .. } = picture;
    // A test key is free, so none of its pictures may be fit to use.
    if attempt.job.sandbox {
        let stamp = if attempt.job.recipe.flow == Flow::ProCapture { "SANDBOX" } else { "SANDBOX: NOT STAGED" };
        let stamped = cpu::run(move || {
            restage_imaging::label(&mut image, stamp, LabelStyle::Stamp);
            image
        });
        image = stamped.await?;
    }
    let output =
        attempt.store(index, image, &details, None, correction.as_ref().map(|(applied, _)| applied.scene)).await?;
    Ok(Output { corrections: correction.map(report), ..output })
}

/// The stored and published form is kept apart from the engine's, which is free to change.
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
