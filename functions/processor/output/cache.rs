//! Giving a job the pictures of an earlier one that the cache found.

use futures_util::future::try_join;
use restage_shared::ids::OutputId;
use restage_shared::model::job::{Job, Output};
use restage_shared::model::objects;

use crate::processor::context::Attempt;
use crate::processor::worker::Stop;

/// Copies, so that each job's pictures expire on their own.
pub async fn copy_outputs(attempt: &Attempt<'_>, earlier: &Job) -> Result<Vec<Output>, Stop> {
    let Attempt { app, job, .. } = *attempt;
    if let Some(best) = earlier.source().filter(|_| attempt.is_bracket()) {
        attempt.claim.update(|job| job.set_best_frame(best)).await?;
    }
    let mut copies = Vec::new();
    for (index, output) in earlier.outputs().iter().enumerate() {
        let copy = Output { id: OutputId::random(), object: job.output_object(index), cached: true, ..output.clone() };
        let [preview, copied_preview] = [output, &copy].map(|output| objects::preview_of(&output.object));
        try_join(app.bucket.copy(&output.object, &copy.object), app.bucket.copy(&preview, &copied_preview)).await?;
        copies.push(copy);
    }
    Ok(copies)
}
