//! Corrected pictures: `pro_capture`, and the stand-in that a sandbox job gets for staging.

mod report;

use restage_imaging::{CorrectOptions, LabelStyle, Look};
use restage_shared::model::job::Output;
use restage_shared::model::recipe::Flow;
use restage_shared::model::vocabulary::CaptureType;

pub use self::report::report;
use super::context::Attempt;
use super::output;
use super::photo::{Photo, Picture};
use super::worker::{Stop, cpu};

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
        output::store(attempt, index, image, &details, None, correction.as_ref().map(|(applied, _)| applied.scene))
            .await?;
    Ok(Output { corrections: correction.map(report), ..output })
}
