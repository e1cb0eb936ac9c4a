//! A staged job's regenerate that asks only for another size or format: its parent's pictures, encoded again.

use restage_imaging::{DecodeOptions, Decoded};
use restage_shared::StoreError;
use restage_shared::aws::Download;
use restage_shared::model::job::{Job, Output};
use restage_shared::model::recipe::{Flow, OutputLimits};

use super::store::store;
use crate::processor::context::Attempt;
use crate::processor::worker::{Stop, cpu};

/// How far back the job that drew a picture is looked for. Each step is one read.
const MOST_ANCESTORS: usize = 8;

const GONE: &str = "has none: it failed, has not ended, or its pictures expired or were erased";

/// `None` if the job must make pictures of its own. If it asked for its parent's, it then has a warning that says why.
pub async fn run(attempt: &Attempt<'_>) -> Result<Option<Vec<Output>>, Stop> {
    let job = attempt.job;
    let is_staged = job.recipe.flow != Flow::ProCapture && !job.sandbox && job.provider_trial.is_none();
    // One that has begun paying for pictures of its own goes on with them.
    if !is_staged || job.checkpoint.candidates > 0 || job.checkpoint.ticket.is_some() {
        return Ok(None);
    }
    let Some(parent) = parent_of(attempt, job).await?.filter(|it| job.recipe.differs_only_in_output(&it.recipe)) else {
        return Ok(None);
    };
    let cause = match earliest_with_pictures(attempt, parent).await? {
        origin if origin.sandbox => "has only a sandbox picture",
        origin if origin.outputs_at(attempt.app.now()).is_empty() => GONE,
        origin if !origin.outputs().iter().all(|output| is_large_enough(attempt, &origin, output)) => {
            "kept only a smaller one"
        }
        origin => match encode_again(attempt, &origin).await? {
            Some(outputs) => return Ok(Some(outputs)),
            None => GONE,
        },
    };
    let warning = format!("A new picture is drawn, since the parent job {cause}.");
    // An earlier attempt may have added it.
    attempt.claim.update(|job| job.warnings.extend((!job.warnings.contains(&warning)).then_some(warning))).await?;
    Ok(None)
}

async fn parent_of(attempt: &Attempt<'_>, job: &Job) -> Result<Option<Job>, StoreError> {
    let Some(parent) = &job.parent else { return Ok(None) };
    Ok(Some(attempt.app.table.require::<Job>(&Job::key_of(&job.org, parent)).await?.into_inner()))
}

/// The earliest of the job and its ancestors that still has its pictures, which has lost the least of them.
async fn earliest_with_pictures(attempt: &Attempt<'_>, mut job: Job) -> Result<Job, StoreError> {
    // A picture keeps the time at which it was drawn, and its scores.
    let pictures = |job: &Job| -> Vec<_> {
        let outputs = job.outputs_at(attempt.app.now()).iter();
        outputs.map(|output| (output.created_at, output.review.as_ref().map(|review| review.score))).collect()
    };
    for _ in 0..MOST_ANCESTORS {
        let is_origin = |it: &Job| job.recipe.differs_only_in_output(&it.recipe) && pictures(it) == pictures(&job);
        let Some(parent) = parent_of(attempt, &job).await?.filter(is_origin) else { break };
        job = parent;
    }
    Ok(job)
}

/// Whether it has as many pixels as a new picture would. None is ever enlarged.
fn is_large_enough(attempt: &Attempt<'_>, origin: &Job, output: &Output) -> bool {
    let (had, wanted): (OutputLimits, OutputLimits) = (origin.recipe.output, attempt.job.recipe.output);
    let (edge, source) = (output.width.max(output.height), &attempt.sources[0]);
    let wanted_edge = source.width.max(source.height).min(wanted.max_edge.unwrap_or(u32::MAX));
    // A panorama's edge is rounded down to an even number.
    let cut_by_edge = had.max_edge.is_some_and(|most| edge + 1 >= most);
    // The encoder aims just under `max_bytes`, so a file of less than half that was not shrunk for it.
    let cut_by_bytes =
        had.max_bytes.is_some_and(|most| output.bytes * 2 > most && wanted.max_bytes.is_none_or(|it| it > most));
    edge + 1 >= wanted_edge || !(cut_by_edge || cut_by_bytes)
}

/// `None` if a file has gone meanwhile. The blurs are in the pixels already. The label is too, but is printed again
/// over itself, so that it stays legible at any size.
async fn encode_again(attempt: &Attempt<'_>, origin: &Job) -> Result<Option<Vec<Output>>, Stop> {
    let mut outputs = Vec::new();
    for (index, old) in origin.outputs().iter().enumerate() {
        let Download::Found(file) = attempt.app.bucket.get(&old.object, old.bytes).await? else { return Ok(None) };
        // Restage encoded this file itself, so it needs no child process.
        let options = DecodeOptions { any_size: true, threads: *cpu::THREADS };
        let decoded = cpu::run(move || restage_imaging::read_photo(&file, &options));
        let Ok(Decoded { image, details }) = decoded.await? else { return Ok(None) };
        let Output { id, object, width, height, bytes, preview_bytes, signed, .. } =
            store(attempt, index, image, &details, old.model.as_deref(), None).await?;
        outputs.push(Output { id, object, width, height, bytes, preview_bytes, signed, cached: false, ..old.clone() });
    }
    if let Some(best) = origin.source().filter(|_| attempt.is_bracket()) {
        attempt.claim.update(|job| job.set_best_frame(best)).await?;
    }
    if origin.seen.is_some() {
        attempt.claim.update(|job| job.seen = origin.seen).await?;
    }
    Ok(Some(outputs))
}
