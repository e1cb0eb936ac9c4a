//! `events`: a job's progress as server-sent events.
//!
//! An HTTP API cannot stream, so its route only checks the key and redirects, with a short-lived token, to this
//! function's own URL.

mod stream;
mod token;

use std::sync::Arc;

use bytes::Bytes;
use futures_util::StreamExt;
use futures_util::stream::BoxStream;
use http::StatusCode;
use http::request::Parts;
use restage_shared::App;
use restage_shared::api::{self, Access, ApiError, Call, ErrorCode, Reply, Response, Route, reply};
use restage_shared::ids::RequestId;
use restage_shared::model::job::Job;
use restage_shared::model::key::Scope;

/// Served by `get`.
pub const REDIRECT: Route = Route {
    key: "GET /api/v1/generations/{job_id}/events",
    id: "streamGenerationEvents",
    access: Access::reading(Scope::JobsRead, |call| Box::pin(redirect(call))),
    describe: Some(|operation| {
        operation
            .summary("Generations", "Follow a job live")
            .description(
                "Redirects to a stream of server-sent events, each with the whole job as its data: `job.update` on \
                every change, then `job.done` or `job.error`. The redirect's URL needs no key, so it can be handed \
                to a browser.",
            )
            .header("Last-Event-ID", "The id of the last event received, which is then not sent again.")
            .returns_text("text/event-stream")
            .answers_empty(204, "The final event was already received.")
            .answers_empty(307, "The stream is at `Location`, for ten minutes.")
    }),
};

async fn redirect(call: &Call<'_>) -> Reply {
    let job = call.job().await?;
    let mut response = Response::default();
    if stream::is_over(&job, call.request.header("last-event-id")) {
        *response.status_mut() = StatusCode::NO_CONTENT;
        return Ok(response);
    }
    let url = call.app.env.require("RESTAGE_EVENTS_URL")?;
    *response.status_mut() = StatusCode::TEMPORARY_REDIRECT;
    reply::set_header(
        &mut response,
        "location",
        format_args!("{url}?token={}", token::issue(&call.caller, &job.id, call.app.now())),
    );
    Ok(response)
}

/// Every answer has a body, since a streaming Function URL can hang on an empty one.
pub async fn open(app: Arc<App>, request: &Parts) -> http::Response<BoxStream<'static, Bytes>> {
    let request_id = RequestId::random();
    let last_seen = request.headers.get("last-event-id").and_then(|id| id.to_str().ok()).map(String::from);
    let (mut head, events) = match find_job(&app, request, last_seen.as_deref()).await {
        Ok(job) => {
            tracing::info!(%request_id, org_id = %job.org, job_id = %job.id, "stream opened");
            (reply::content("text/event-stream", stream::PREAMBLE), stream::follow(app, job, last_seen))
        }
        Err(error) => (reply::error(&error, request_id.as_str()), futures_util::stream::empty().boxed()),
    };
    api::finalize(&mut head, request_id.as_str());
    head.map(|first| futures_util::stream::iter([first]).chain(events).boxed())
}

async fn find_job(app: &App, request: &Parts, last_seen: Option<&str>) -> Result<Job, ApiError> {
    let mut query = url::form_urlencoded::parse(request.uri.query().unwrap_or_default().as_bytes());
    let token = query.find(|(name, _)| name == "token").unwrap_or_default().1;
    let job = token::redeem(app, &token).await?;
    if stream::is_over(&job, last_seen) {
        return Err(ApiError::new(ErrorCode::Conflict, "The job has ended, and its final event was already received."));
    }
    Ok(job)
}
