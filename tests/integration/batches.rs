//! Batches.

use std::time::Duration;

use futures_util::future::join_all;
use serde_json::{Value, json};

use crate::support::{Server, TestApp, check_schema, list, photos, pro_capture, text, with};

const BATCH: &str = "/api/v1/generations/batch";

/// Each item's status or error code.
fn outcomes(batch: &Value) -> Vec<&str> {
    list(&batch["items"])
        .iter()
        .map(|item| item["job"]["status"].as_str().unwrap_or_else(|| text(&item["error"]["code"])))
        .collect()
}

fn completions(receiver: &Server) -> Vec<Value> {
    receiver
        .received()
        .iter()
        .map(|event| event.json())
        .filter(|event| event["event_type"] == "batch.completed")
        .collect()
}

#[tokio::test]
async fn each_item_gets_its_own_result_and_the_batch_is_announced_once() {
    let app = TestApp::start().await;
    let (receiver, host) = (Server::answering(&[200]).await, Server::hosting(photos::tiny(1)).await);
    let source = app.ready_source().await;
    let request = json!({
        "workflow": "pro_capture",
        "capture_type": "photo",
        "reference": "listing-7",
        "webhook": { "url": receiver.url },
        "items": [
            { "source_asset_id": source },
            { "source_url": host.url, "reference": "kitchen" },
            { "source_asset_id": source, "workflow": "staging", "mode": "clean" },
            { "source_asset_id": source, "mode": "clean" },
            {},
        ],
    });

    let batch = app.post(BATCH).json(&request).await.ok();
    assert_eq!(outcomes(&batch), ["queued", "ingesting", "queued", "validation_error", "bad_request"]);
    assert_eq!(
        (&batch["status"], &batch["items"][3]["error"]["details"][0]["field"]),
        (&json!("running"), &json!("mode"))
    );
    app.advance(Duration::from_mins(5)).await;
    app.advance(Duration::from_mins(5)).await;

    let batch = app.reread(&batch).await;
    assert_eq!(outcomes(&batch), ["succeeded", "succeeded", "failed", "validation_error", "bad_request"]);
    let jobs = [&batch["items"][0]["job"], &batch["items"][1]["job"]];
    assert_eq!(jobs.map(|job| text(&job["reference"])), ["listing-7", "kitchen"]);
    assert_eq!(jobs[0]["batch_id"], batch["batch_id"]);
    let [event] = completions(&receiver).try_into().unwrap();
    check_schema("BatchEvent", &event);
    assert_eq!(
        (&event["status"], outcomes(&event), receiver.received().len()),
        (&json!("completed"), outcomes(&batch), 4)
    );
}

#[tokio::test]
async fn a_retry_starts_only_the_items_that_were_refused() {
    let app = TestApp::start().await;
    let receiver = Server::answering(&[200]).await;
    app.set(&[("create_generation_per_minute", "2"), ("webhook_url", &receiver.url)]).await;
    let request = json!({ "items": vec![pro_capture(&app.ready_source().await); 3] });
    let send = || app.post(BATCH).json(&request).key("k");

    let first = send().await.ok();
    assert_eq!(outcomes(&first), ["queued", "queued", "rate_limited"]);
    app.advance(Duration::from_secs(first["items"][2]["error"]["retry_after"].as_u64().unwrap())).await;
    let second = send().await;
    app.advance(Duration::from_mins(1)).await;
    let third = send().await.ok();
    app.drain().await;

    assert!(second.was_replayed());
    assert_eq!(
        (outcomes(&second.json), outcomes(&third)),
        (vec!["succeeded", "succeeded", "queued"], vec!["succeeded"; 3])
    );
    assert_eq!((app.ledger().await.len(), completions(&receiver).len()), (3, 2));
    app.post(BATCH).json(&with(request.clone(), json!({ "reference": "r" }))).key("k").await.refused(
        409,
        "idempotency_conflict",
        "",
    );
}

#[tokio::test(flavor = "multi_thread")]
async fn racing_copies_of_a_batch_make_each_job_once() {
    let app = TestApp::start().await;
    let request = json!({ "items": vec![pro_capture(&app.ready_source().await); 4] });

    let answers = join_all((0..5).map(|_| app.post(BATCH).json(&request).key("k").into_future())).await;

    answers.into_iter().for_each(|answer| assert_eq!(outcomes(&answer.ok()), ["queued"; 4]));
    assert_eq!(app.usage().await["jobs"]["total"], 4);
}

#[tokio::test]
async fn a_batch_holds_one_to_fifty_photos() {
    let app = TestApp::start().await;
    let item = pro_capture(&app.ready_source().await);

    for items in [json!(null), json!([]), json!(["a.jpg"]), json!(vec![&item; 51])] {
        app.post(BATCH).json(&json!({ "items": items })).await.refused(422, "validation_error", "items");
    }
    assert_eq!(outcomes(&app.post(BATCH).json(&json!({ "items": vec![&item; 50] })).await.ok()), ["queued"; 50]);
}
