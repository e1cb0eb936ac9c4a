//! Staging through the real stack, against loopback providers.

mod adapters;
mod assurance;
mod bedrock;
mod busy;
mod corpus;
mod failover;
mod findings;
mod paid_pictures;
mod pauses;
mod prompts;
mod resuming;
mod review;
mod sdks;
mod seats;
pub mod second_opinion;
mod secret;
mod settings;
mod vendors;

use restage_imaging::Image;
use serde_json::Value;

use crate::support::{TestApp, list, photos, refurnish, text};

/// Refurnishes the sample room.
async fn stage(app: &TestApp) -> Value {
    app.run(&refurnish(&app.ready_source().await)).await
}

#[track_caller]
pub fn outputs(job: &Value) -> &[Value] {
    assert_eq!(job["status"], "succeeded", "{}", job["failure"]);
    list(&job["outputs"])
}

pub async fn picture(app: &TestApp, output: &Value) -> Image {
    photos::decode(&app.download(&output["image_url"]).await)
}

/// Asserts a failure that cost nothing and left no picture, and returns its message.
pub async fn failure(app: &TestApp, job: &Value, code: &str) -> String {
    assert_eq!(job["failure"]["code"], code, "{job}");
    assert!(app.ledger().await.iter().all(|line| line["job_id"] != job["job_id"]));
    assert_eq!(stored_pictures(app, job), 0);
    text(&job["failure"]["message"]).to_owned()
}

fn stored_pictures(app: &TestApp, job: &Value) -> usize {
    let of_job = |key: &&String| key.starts_with("outputs/") && key.contains(text(&job["job_id"]));
    app.stack.objects().iter().filter(of_job).filter(|key| !key.contains("preview")).count()
}

#[track_caller]
pub fn assert_mentions(text: &str, parts: &[&str]) {
    for part in parts {
        assert!(text.contains(part), "{text:?} does not mention {part:?}");
    }
}
