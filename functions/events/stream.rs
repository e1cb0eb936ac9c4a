//! Watching a job and wording its changes as events.

use std::sync::Arc;
use std::time::Duration;

use bytes::Bytes;
use futures_util::StreamExt;
use futures_util::stream::BoxStream;
use restage_shared::clock::Timestamp;
use restage_shared::model::job::{Job, JobStatus};
use restage_shared::model::lease::Leased;
use restage_shared::table::Record;
use restage_shared::wire::{Generation, Progress};
use restage_shared::{App, StoreError};
use tokio::time::sleep;

/// Sent first, so that the client sees the stream open and knows how soon to reconnect.
pub const PREAMBLE: &str = "retry: 1000\n\n";

const POLL: Duration = Duration::from_millis(250);
const KEEPALIVE: Duration = Duration::from_secs(10);

/// Inside the function's timeout. The client then reconnects with `Last-Event-ID`.
const LONGEST_STREAM: Duration = Duration::from_mins(5);

fn event_id(job: &Job) -> String {
    job.completed_at().unwrap_or(job.updated_at).millis().to_string()
}

/// Whether the client has had the job's final event.
pub fn is_over(job: &Job, last_seen: Option<&str>) -> bool {
    job.is_finished() && last_seen == Some(&event_id(job))
}

struct Watch {
    app: Arc<App>,
    job: Job,
    /// What the client knows. A renewed lease changes the record but none of this.
    shown: Option<(JobStatus, Progress)>,
    closes_at: Timestamp,
}

pub fn follow(app: Arc<App>, job: Job, last_seen: Option<String>) -> BoxStream<'static, Bytes> {
    let shown = (last_seen == Some(event_id(&job))).then(|| visible(&job));
    let watch = Watch { closes_at: app.now() + LONGEST_STREAM, app, job, shown };
    futures_util::stream::unfold(watch, |mut watch| async {
        let chunk = watch.next().await.inspect_err(|error| tracing::warn!(%error, "a stream was cut short")).ok()??;
        Some((chunk.into(), watch))
    })
    .boxed()
}

fn visible(job: &Job) -> (JobStatus, Progress) {
    (job.status(), Progress::of(job))
}

impl Watch {
    async fn next(&mut self) -> Result<Option<String>, StoreError> {
        let keepalive_at = self.app.now() + KEEPALIVE;
        while self.shown == Some(visible(&self.job)) {
            if self.job.is_finished() || self.app.now() >= self.closes_at {
                return Ok(None);
            }
            if self.app.now() >= keepalive_at {
                return Ok(Some(": keepalive\n\n".into()));
            }
            sleep(POLL).await;
            self.job = self.app.table.require::<Job>(&self.job.key()).await?.into_inner();
        }
        self.shown = Some(visible(&self.job));
        let name = match self.job.status() {
            JobStatus::Succeeded => "job.done",
            JobStatus::Failed => "job.error",
            _ => "job.update",
        };
        // Compact JSON has no line breaks, so a client's own text cannot start a new field.
        let data = serde_json::to_string(&Generation::of(&self.app, &self.job).await?).expect("jobs are plain data");
        Ok(Some(format!("id: {}\nevent: {name}\ndata: {data}\n\n", event_id(&self.job))))
    }
}
