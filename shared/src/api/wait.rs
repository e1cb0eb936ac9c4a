//! Answering with a job or a preview, after waiting for it to end if the client sent `Prefer: wait=N`.

use std::time::Duration;

use futures_util::future::join;
use tokio::time::{sleep, timeout, timeout_at};

use super::{Call, Reply, Request, Response, reply};
use crate::App;
use crate::base::ids::PreviewId;
use crate::model::job::Job;
use crate::model::lease::Leased;
use crate::model::org::Org;
use crate::table::{Key, Record, Seat, Seats};
use crate::wire::{Generation, Preview};

/// The gateway gives up at 30.
const MAX_WAIT_SECONDS: u64 = 25;

/// What is left of the request's time for giving its seat back.
const LEAVING: Duration = Duration::from_secs(1);
const SEAT_MARGIN: Duration = Duration::from_secs(2);

/// A preference that cannot be read is ignored, as RFC 7240 asks.
fn preferred_wait(request: &Request) -> Option<u64> {
    request.header("prefer")?.split([',', ';']).find_map(|preference| {
        let (name, value) = preference.split_once('=')?;
        let seconds: u64 = value.trim().trim_matches('"').parse().ok()?;
        name.trim().eq_ignore_ascii_case("wait").then_some(seconds.min(MAX_WAIT_SECONDS))
    })
}

/// Leave to hold a Lambda slot for a while, in a waiting request or a stream. Without it, answer at once.
pub async fn waiter_seat(app: &App, org: &Org, wait: Duration) -> Option<Seat> {
    let count = org.settings.max_waiters.unwrap_or(app.settings.max_waiters);
    let seats = Seats { key: Key::single(format!("{}#waiters", org.id)), count };
    let taken = seats.take(&app.table, wait + SEAT_MARGIN).await;
    taken.inspect_err(|error| tracing::warn!(%error, "a request could not be let wait")).ok()?.ok()
}

pub async fn answer_with_job(call: &Call<'_>, mut job: Job, replayed: bool) -> Reply {
    let waited = wait_for(call, &mut job).await;
    Ok(after(waited, reply::replayed_if(replayed, reply::json(&Generation::of(call.app, &job).await?))))
}

pub async fn answer_with_preview(call: &Call<'_>, id: PreviewId, mut preview: Job) -> Reply {
    let waited = wait_for(call, &mut preview).await;
    Ok(after(waited, reply::json(&Preview::of(call.app, id, &preview).await?)))
}

/// Returns the preference, if it was applied.
async fn wait_for(call: &Call<'_>, job: &mut Job) -> Option<u64> {
    let seconds = preferred_wait(call.request)?;
    if seconds > 0 && !job.is_finished() {
        let (app, time) = (call.app, Duration::from_secs(seconds));
        // Whatever goes wrong from here on, the job is stored and the client must hear of it.
        let seat = join(waiter_seat(app, &call.caller.org, time), call.flush()).await.0?;
        let _ = timeout_at(call.request.received + time, follow(call, job)).await;
        let _ = timeout(LEAVING, seat.leave(&app.table)).await;
    }
    Some(seconds)
}

fn after(waited: Option<u64>, mut response: Response) -> Response {
    if let Some(seconds) = waited {
        reply::set_header(&mut response, "preference-applied", format_args!("wait={seconds}"));
    }
    response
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
