//! Starting a function on Lambda: logs, the [`App`], and the runtime's loop.

use std::sync::Arc;
use std::time::SystemTime;

use aws_lambda_events::apigw::ApiGatewayV2httpRequest;
use aws_lambda_events::sqs::{SqsBatchResponse, SqsEvent};
use futures_util::future::{LocalBoxFuture, join_all};
pub use lambda_runtime::Error;
use lambda_runtime::{Context, LambdaEvent, service_fn};
use tokio::time::Instant;
use tracing::Level;
use tracing_subscriber::filter::Targets;
use tracing_subscriber::prelude::*;

use crate::api::{self, Route};
use crate::clock::Clock;
use crate::settings::Env;
use crate::{App, aws};

/// Only our own crates are heard: the SDK's detailed logs quote items and signed links.
pub fn log_filter(level: Level) -> Targets {
    Targets::new().with_target("restage", level).with_target("lambda_runtime", Level::WARN)
}

pub fn start() -> Result<Arc<App>, Error> {
    let logs = tracing_subscriber::fmt::layer().json().flatten_event(true).with_span_list(false).with_target(false);
    tracing_subscriber::registry().with(logs).with(log_filter(Level::INFO)).init();
    let env = Env::of_process();
    let http = aws::http_client(&env)?;
    Ok(Arc::new(App::new(env, http, Clock::default())?))
}

/// Takes the gateway's event as it comes: turning it into an `http::Request` panics on a bad URI or bad base64.
/// It is boxed so that it is compiled once, here, and not again in every binary.
pub fn serve_routes(routes: &[Route]) -> LocalBoxFuture<'_, Result<(), Error>> {
    Box::pin(async move {
        let app = start()?;
        lambda_runtime::run(service_fn(async |event: LambdaEvent<ApiGatewayV2httpRequest>| {
            Ok::<_, Error>(api::serve(&app, routes, event.payload).await)
        }))
        .await
    })
}

/// When Lambda will stop this invocation.
pub fn deadline(context: &Context) -> Instant {
    Instant::now() + context.deadline().duration_since(SystemTime::now()).unwrap_or_default()
}

/// Handles a batch's messages side by side, and names those that SQS should deliver again.
pub async fn each_message<F, E>(event: SqsEvent, handle: impl Fn(String) -> F) -> SqsBatchResponse
where
    F: Future<Output = Result<(), E>>,
    E: std::fmt::Display,
{
    let (ids, bodies): (Vec<_>, Vec<_>) =
        event.records.into_iter().map(|message| (message.message_id, message.body.unwrap_or_default())).unzip();
    let mut response = SqsBatchResponse::default();
    for (id, result) in ids.into_iter().zip(join_all(bodies.into_iter().map(handle)).await) {
        if let Err(error) = result {
            tracing::error!(message_id = id, %error, "message failed");
            response.add_failure(id.unwrap_or_default());
        }
    }
    response
}
