//! Corrected pictures: `pro_capture`, and the stamped stand-in that a sandbox job gets for staging.

use restage_imaging::{EnhanceOptions, Image, LabelStyle, Look, Photo, Provenance};
use restage_shared::model::job::{Corrections, Output, Stage};
use restage_shared::model::recipe::Flow;
use restage_shared::model::vocabulary::CaptureType;

use super::claim::Stop;
use super::pixels;
use super::work::Work;

const SANDBOX_STAMP: &str = "SANDBOX: NOT STAGED";

pub async fn run(work: &Work<'_>, decoded: Option<Photo>) -> Result<Vec<Output>, Stop> {
    let Photo { image, credits, .. } = work.photo(decoded).await?;
    work.claim.update(|job| job.set_stage(Stage::Enhancing)).await?;
    let mut outputs = Vec::new();
    // The last look takes the decoded pixels themselves, so a job with one output never holds two copies.
    for (index, image) in std::iter::repeat_n(image, work.job.recipe.outputs_wanted()).enumerate() {
        let (image, corrections) = correct(work, image, index as u32).await?;
        let output = work.store(index, image, credits.clone(), Provenance::Corrected).await?;
        outputs.push(Output { corrections: Some(corrections), ..output });
    }
    Ok(outputs)
}

async fn correct(work: &Work<'_>, image: Image, index: u32) -> Result<(Image, Corrections), Stop> {
    let flow = work.job.recipe.flow;
    let options = EnhanceOptions {
        look: Look::nth(work.job.first_look + index),
        threads: *pixels::THREADS,
        straighten: flow.capture_type() == CaptureType::Photo,
    };
    let enhanced = pixels::run(move || {
        let mut enhanced = restage_imaging::enhance(image, &options);
        if flow != Flow::ProCapture {
            restage_imaging::label(&mut enhanced.image, SANDBOX_STAMP, LabelStyle::Stamp);
        }
        enhanced
    });
    let enhanced = enhanced.await?;
    Ok((enhanced.image, report(enhanced.corrections)))
}

/// The stored and published form is kept apart from the engine's, which is free to change.
fn report(applied: restage_imaging::Corrections) -> Corrections {
    Corrections {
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
    }
}
