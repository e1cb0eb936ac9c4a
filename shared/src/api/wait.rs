//! Answering with a job, after waiting for it to end if the client sent `Prefer: wait=N`.

use std::time::Duration;

use tokio::time::{sleep, timeout_at};

use super::{Call, Reply, Request, reply};
use crate::model::job::Job;
use crate::model::lease::Leased;
use crate::table::Record;
use crate::wire::Generation;

/// The gateway gives up at 30.
const MAX_WAIT_SECONDS: u64 = 25;

/// A preference that cannot be read is ignored, as RFC 7240 asks.
fn preferred_wait(request: &Request) -> Option<u64> {
    request.header("prefer")?.split([',', ';']).find_map(|preference| {
        let (name, value) = preference.split_once('=')?;
        let seconds: u64 = value.trim().trim_matches('"').parse().ok()?;
        name.trim().eq_ignore_ascii_case("wait").then_some(seconds.min(MAX_WAIT_SECONDS))
    })
}

pub async fn answer_with_job(call: &Call<'_>, mut job: Job, replayed: bool) -> Reply {
    let wait = preferred_wait(call.request);
    if let Some(seconds) = wait {
        call.flush().await;
        // Whatever goes wrong from here on, the job is stored and the client must hear of it.
        let _ = timeout_at(call.request.received + Duration::from_secs(seconds), follow(call, &mut job)).await;
    }
    let mut response = reply::replayed_if(replayed, reply::json(&Generation::of(call.app, &job).await?));
    if let Some(seconds) = wait {
        reply::set_header(&mut response, "preference-applied", format_args!("wait={seconds}"));
    }
    Ok(response)
}

async fn follow(call: &Call<'_>, job: &mut Job) {
    let mut pause = Duration::from_millis(50);
    while !job.is_finished() {
        sleep(pause).await;
        pause = (pause * 3 / 2).min(Duration::from_millis(500));
        match call.app.table.require::<Job>(&job.key()).await {
            Ok(latest) => *job = latest.into_inner(),
            Err(error) => tracing::warn!(%error, "a waiting request could not read its job"),
        }
    }
}
