//! Corrected pictures: `pro_capture`, its previews, and the stand-in that a sandbox job gets for staging.

mod report;
mod wishes;

use restage_imaging::{CorrectOptions, LabelStyle, Look, Scene};
use restage_shared::model::adjust::Adjust;
use restage_shared::model::job::{Job, Output};
use restage_shared::model::recipe::Flow;
use restage_shared::model::vocabulary::CaptureType;

pub use self::report::{Reports, reported};
pub use self::wishes::{not_turned, options_for};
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

pub async fn preview(attempt: &Attempt<'_>, photo: &mut Photo<'_>) -> Result<Output, Stop> {
    store(attempt, 0, photo.small(options(attempt, 0)).await?).await
}

/// What the job says of the photo and wishes for its frame, and none of its wishes for light or colour.
pub fn framing(attempt: &Attempt<'_>) -> CorrectOptions {
    let Adjust { straighten, lens, scene, roll, max_crop, .. } = attempt.job.recipe.adjust;
    options_in(attempt.job.recipe.flow, Adjust { straighten, lens, scene, roll, max_crop, ..Adjust::default() })
}

fn options_in(flow: Flow, wishes: Adjust) -> CorrectOptions {
    let (mut options, is_photo) = (options_for(wishes), flow.capture_type() == CaptureType::Photo);
    options.threads = *cpu::THREADS;
    options.panorama = flow == Flow::Panorama;
    options.outdoors = flow.is_exterior();
    options.adjust.straighten &= is_photo;
    options.adjust.lens &= is_photo;
    options
}

fn options(attempt: &Attempt<'_>, index: usize) -> CorrectOptions {
    let job = attempt.job;
    let mut options = options_in(job.recipe.flow, job.recipe.adjust);
    options.adjust.look = Look::nth(job.first_look + index as u32);
    // Only interiors are matched, and a regenerate may say that its parent's photo was none.
    let shift = job.shift().filter(|_| options.scene.is_none_or(|it| it == Scene::Interior)).unwrap_or_default();
    (options.shift.brightness, options.shift.warmth, options.shift.tint) = (shift.brightness, shift.warmth, shift.tint);
    options
}

/// A free picture must not be fit to use.
fn stamp(job: &Job) -> Option<&'static str> {
    match (job.sandbox, job.recipe.flow) {
        (true, Flow::ProCapture) => Some("SANDBOX"),
        (true, _) => Some("SANDBOX: NOT STAGED"),
        (false, _) => job.preview.then_some("PREVIEW"),
    }
}

async fn store(attempt: &Attempt<'_>, index: usize, picture: Picture) -> Result<Output, Stop> {
    let Picture { mut image, details, correction, .. } = picture;
    if let Some(stamp) = stamp(attempt.job) {
        let stamped = cpu::run(move || {
            restage_imaging::label(&mut image, stamp, LabelStyle::Stamp);
            image
        });
        image = stamped.await?;
    }
    let report = correction.as_ref().map(|(report, _)| report);
    let mut output = output::store(attempt, index, image, &details, None, report.map(|it| it.scene)).await?;
    output.checks.extend(report.and_then(|report| not_turned(attempt.job.recipe.adjust, report)));
    Ok(reported(output, correction.as_ref()))
}
