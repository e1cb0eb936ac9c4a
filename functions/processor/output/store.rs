//! Turning a finished picture into stored files: labelled, encoded, signed, and with a preview.

use std::sync::Arc;

use futures_util::future::try_join;
use restage_imaging::{Details, EncodeOptions, Encoded, Image, LabelStyle, OutputFormat, Panorama, Provenance, Scene};
use restage_shared::ids::OutputId;
use restage_shared::model::job::Output;
use restage_shared::model::objects;
use restage_shared::model::recipe::Flow;
use restage_shared::model::vocabulary::{CaptureType, ImageFormat};

use super::checks;
use crate::processor::context::Attempt;
use crate::processor::worker::{Stop, codec, cpu};

const PREVIEW_EDGE: u32 = 512;
/// `max_bytes` shrinks no picture below this.
const SMALLEST_EDGE: u32 = 64;

/// The notice that the job's pictures carry.
pub fn notice(attempt: &Attempt<'_>, details: &Details) -> Option<(String, LabelStyle)> {
    let recipe = &attempt.job.recipe;
    let is_sphere = recipe.flow == Flow::Panorama || details.panorama.as_ref().is_some_and(Panorama::is_whole);
    let style = if is_sphere { LabelStyle::NoticeOnPanorama } else { LabelStyle::Notice };
    Some((recipe.label.clone()?, style))
}

fn options(attempt: &Attempt<'_>, details: &Details, provenance: Provenance) -> EncodeOptions {
    let recipe = &attempt.job.recipe;
    EncodeOptions {
        format: match recipe.format() {
            ImageFormat::Jpeg => OutputFormat::Jpeg,
            ImageFormat::Png => OutputFormat::Png,
            ImageFormat::Webp => OutputFormat::Webp,
        },
        max_edge: recipe.output.max_edge,
        max_bytes: recipe.output.max_bytes,
        credits: details.credits.clone(),
        provenance,
        panorama: recipe.flow == Flow::Panorama,
        ..EncodeOptions::default()
    }
}

/// Fails now, before a picture is bought, if not even the smallest copy of the photo can be delivered.
pub async fn check_fits(attempt: &Attempt<'_>, photo: Arc<Image>, details: &Details) -> Result<(), Stop> {
    let options = EncodeOptions { max_edge: Some(SMALLEST_EDGE), ..options(attempt, details, Provenance::Generated) };
    if options.max_bytes.is_some() || attempt.signer.is_some() {
        encode_and_sign(attempt, photo, options, details, None).await?;
    }
    Ok(())
}

/// It is signed only if the deployment signs.
async fn encode_and_sign(
    attempt: &Attempt<'_>,
    image: Arc<Image>,
    options: EncodeOptions,
    details: &Details,
    model: Option<&str>,
) -> Result<Encoded, Stop> {
    let panorama = details.panorama.clone();
    let encode = move |options| codec::encode_photo(&image, options, panorama.as_ref());
    match &attempt.signer {
        Some(signer) => signer.sign(attempt.job, model, options, encode).await,
        None => Ok(cpu::run(move || encode(options)).await??),
    }
}

/// Labels, encodes and stores the job's `index`th picture, which a `model` may have drawn. It gets no link until
/// the job succeeds.
pub async fn store(
    attempt: &Attempt<'_>,
    index: usize,
    mut image: Image,
    details: &Details,
    model: Option<&str>,
    scene: Option<Scene>,
) -> Result<Output, Stop> {
    let recipe = &attempt.job.recipe;
    let provenance = if model.is_some() { Provenance::Generated } else { Provenance::Corrected };
    let options = options(attempt, details, provenance);
    let (notice, panorama) = (notice(attempt, details), details.panorama.clone());
    let is_photo = recipe.flow.capture_type() == CaptureType::Photo;
    let (max_edge, credits) = (options.max_edge, options.credits.clone());
    let (image, preview, checks) = cpu::run(move || {
        let checks = if is_photo { checks::of_picture(&image, scene) } else { vec![] };
        if let Some((text, style)) = notice {
            // Scaled down afterwards, the notice could become too small to read.
            image = restage_imaging::shrink(image, max_edge.map_or(usize::MAX, |edge| edge as usize));
            restage_imaging::label(&mut image, &text, style);
        }
        let small = EncodeOptions { max_edge: Some(PREVIEW_EDGE), credits, provenance, ..EncodeOptions::default() };
        codec::encode_photo(&image, small, panorama.as_ref()).map(|preview| (image, preview, checks))
    })
    .await??;
    let encoded = encode_and_sign(attempt, Arc::new(image), options, details, model).await?;

    attempt.check().await?;
    let object = attempt.job.output_object(index);
    let (bytes, preview_bytes) = try_join(
        attempt.put(&object, recipe.format().media_type(), encoded.bytes),
        attempt.put(&objects::preview_of(&object), "image/jpeg", preview.bytes),
    )
    .await?;
    Ok(Output {
        id: OutputId::random(),
        object,
        width: encoded.width,
        height: encoded.height,
        bytes,
        preview_bytes,
        cached: false,
        corrections: None,
        review: None,
        composition: None,
        provider: None,
        model: model.map(String::from),
        checks,
        signed: attempt.signer.is_some(),
        created_at: attempt.app.now(),
    })
}
