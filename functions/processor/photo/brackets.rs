//! Merging a bracket. The engine asks for one frame at a time, and each is fetched and decoded only then.

use std::sync::LazyLock;

use restage_imaging::{CorrectOptions, Decoded, Details, Developed, MergeError, Merged, Polygon};
use restage_shared::model::failure::{Failure, FailureCode};
use tokio::sync::{Semaphore, mpsc, oneshot};

use super::{Unblurred, source};
use crate::processor::context::Attempt;
use crate::processor::worker::{Stop, cpu};

/// A merge waits for frames whose decoding takes a turn at the CPU, so it cannot hold such a turn itself.
static MERGES: LazyLock<Semaphore> = LazyLock::new(|| Semaphore::new(*cpu::THREADS));

/// Also gives the details of the best frame, which becomes the job's source. Frames are shrunk to `edge` first.
pub async fn merge(
    attempt: &Attempt<'_>,
    blurs: Vec<Polygon>,
    mut options: CorrectOptions,
    edge: usize,
) -> Result<(Merged, Details), Stop> {
    let _turn = MERGES.acquire().await;
    let frames = attempt.sources;
    let read = async |index: usize| {
        attempt.check().await?;
        let Unblurred(frame) = source::read(attempt, &frames[index]).await?;
        Ok::<_, Stop>(cpu::run(move || frame.shrunk(edge)).await?)
    };
    let first = read(0).await?;
    let Decoded { image, details } = &first.photo;
    let spare_bytes = attempt.decoder.spare_in_merge(image.width() * image.height(), details.format)?;
    details.apply_to(&mut options);
    let (mut details, mut first) = (vec![details.clone(); frames.len()], Some(first));

    let (ask, mut asked) = mpsc::channel::<(usize, oneshot::Sender<Developed>)>(1);
    let count = frames.len();
    let merging = tokio::task::spawn_blocking(move || {
        let frame = |index| {
            let (send, sent) = oneshot::channel();
            ask.blocking_send((index, send)).ok().and_then(|()| sent.blocking_recv().ok()).ok_or(Abandoned)
        };
        restage_imaging::merge_developed(&blurs, spare_bytes, count, frame, &options)
    });
    while let Some((index, send)) = asked.recv().await {
        let frame = match first.take_if(|_| index == 0) {
            Some(frame) => frame,
            None => read(index).await?,
        };
        details[index] = frame.photo.details.clone();
        drop(send.send(frame));
    }

    let merged = merging.await.map_err(cpu::panicked)?.map_err(|error| match error {
        MergeError::Mismatch { odd, reason } => {
            let message = format!("The frame {} (number {} of {count}) {reason}.", frames[odd].id, odd + 1);
            Failure::new(FailureCode::BracketsDoNotMatch, message)
        }
        other => Failure::new(FailureCode::InternalError, format!("The frames were not merged: {other}.")),
    })?;
    attempt.claim.update(|job| job.set_best_frame(&frames[merged.best_frame].id)).await?;
    let best = details.swap_remove(merged.best_frame);
    Ok((merged, best))
}

#[derive(Debug, thiserror::Error)]
#[error("the job stopped")]
struct Abandoned;
