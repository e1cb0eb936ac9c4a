//! Giving a listing one look. Each job is measured, gives up its worker until all have been, and is then shifted.

use restage_imaging::{Scene, Tone};
use restage_shared::ids::JobId;
use restage_shared::model::batch::Batch;
use restage_shared::model::job::{Job, Matching, Shift};
use restage_shared::model::lease::Leased;
use restage_shared::table::Stored;
use restage_shared::{App, StoreError};
use serde_json::value::RawValue;

use super::progress::advance_after;
use crate::processor::context::Attempt;
use crate::processor::correction;
use crate::processor::photo::{Photo, Picture};
use crate::processor::worker::{Stop, cpu};

type Tones = Vec<(JobId, Box<RawValue>)>;

async fn tones_of_listing(app: &App, job: &Job) -> Result<Option<Tones>, StoreError> {
    let Some(batch) = &job.batch else { return Ok(Some(vec![])) };
    Ok(app.table.require::<Batch>(&Batch::key_of(&job.org, batch)).await?.into_inner().tones)
}

pub async fn awaits_listing(app: &App, job: &Job) -> Result<bool, StoreError> {
    Ok(job.tone().is_some() && tones_of_listing(app, job).await?.is_none())
}

/// The picture without the caller's own wishes for light and colour, which matching would otherwise undo.
pub async fn measure(attempt: &Attempt<'_>, photo: &mut Photo<'_>) -> Result<Matching, Stop> {
    Box::pin(photo.describe()).await?;
    let Picture { image, correction, .. } = photo.small(correction::framing(attempt)).await?;
    if correction.is_none_or(|(report, _)| report.scene != Scene::Interior) {
        return Ok(Matching::Settled { shift: Shift::default() });
    }
    let tone = cpu::run(move || Tone::of(&image)).await?;
    Ok(Matching::Measured { tone: serde_json::value::to_raw_value(&tone).expect("a tone is plain data") })
}

/// Stores the measure and gives the lease back in one write, so that whoever sees the one can take the other.
pub async fn report(app: &App, held: &Stored<Job>, measured: Matching) -> Result<(), StoreError> {
    let mut job = Job { matching: Some(measured), ..Job::clone(held) };
    job.set_lease(None, app.now());
    if app.table.replace(held, job).await?.is_some() {
        app.queues.announce(&[held.task()]).await;
        advance_after(app, held).await;
    }
    Ok(())
}

/// A job that was measured after the listing's tones were fixed joins them.
pub async fn shift(app: &App, job: &Job, own: &RawValue) -> Result<Shift, StoreError> {
    let listing = tones_of_listing(app, job).await?.unwrap_or_default();
    let mut tones: Vec<&RawValue> = listing.iter().map(|(_, tone)| &**tone).collect();
    let place = listing.iter().position(|(id, _)| *id == job.id).unwrap_or_else(|| {
        tones.push(own);
        listing.len()
    });
    let tones = tones.iter().map(|tone| serde_json::from_str(tone.get())).collect::<Result<Vec<Tone>, _>>();
    let tones = tones.map_err(|error| StoreError::Unreadable { key: job.id.to_string(), reason: error.to_string() })?;
    let shift = restage_imaging::match_tones(&tones)[place];
    Ok(Shift { brightness: shift.brightness, warmth: shift.warmth, tint: shift.tint })
}
