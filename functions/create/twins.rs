//! Keeping a RAW file and the camera's JPEG of it from being taken for two photos.

use std::collections::HashMap;

use restage_imaging::Signature;
use restage_shared::admission::NewJob;
use restage_shared::api::{ApiError, Call};
use restage_shared::ids::SourceId;
use restage_shared::request::PhotoInput;
use schemars::JsonSchema;
use serde::Serialize;

use crate::signatures;

/// A photo that was taken in the same second as a RAW file, with the same exposure, of the same view.
#[derive(Serialize, JsonSchema)]
pub struct Twin {
    pub source_asset_id: SourceId,
    pub raw_source_asset_id: SourceId,
}

/// Each distinct source that is `known` and no twin, in order; their signatures; and the twins.
pub fn set_apart(
    sources: &[SourceId],
    mut known: HashMap<SourceId, Signature>,
) -> (Vec<SourceId>, Vec<Signature>, Vec<Twin>) {
    let (ids, signatures): (Vec<_>, Vec<_>) = sources.iter().filter_map(|id| known.remove_entry(id)).unzip();
    let raws = restage_imaging::find_twins(&signatures);
    let (mut photos, mut twins) = ((Vec::new(), Vec::new()), Vec::new());
    for ((id, signature), raw) in ids.iter().cloned().zip(signatures).zip(raws) {
        match raw {
            Some(raw) => twins.push(Twin { source_asset_id: id, raw_source_asset_id: ids[raw].clone() }),
            None => photos.extend([(id, signature)]),
        }
    }
    (photos.0, photos.1, twins)
}

/// The job without the twins among its frames, and with a warning of each.
pub async fn leave_out<'a>(call: &Call<'_>, mut job: NewJob<'a>) -> Result<NewJob<'a>, ApiError> {
    let PhotoInput::Brackets(frames) = &mut job.photo else { return Ok(job) };
    let (.., twins) = set_apart(frames, signatures::read(call.app, call.org(), &*frames).await?);
    for Twin { source_asset_id: twin, raw_source_asset_id: raw } in twins {
        // A camera corrects its JPEG for the lens and may crop it, so a blur that was drawn on that could miss.
        if !job.spec.recipe.regions.is_empty() {
            let problem = format!("cannot be placed on both {raw} and its JPEG twin {twin}; send only one of them");
            return Err(ApiError::invalid("regions", problem));
        }
        frames.retain(|frame| *frame != twin);
        job.warnings.push(format!("{twin} was left out, since it is the same photo as the RAW file {raw}."));
    }
    if let [only] = &frames[..] {
        job.photo = PhotoInput::Source(only.clone());
    }
    Ok(job)
}
