//! Rates, concurrency and the quota hold under races, and their headers tell the truth.

use std::time::Duration;

use futures_util::future::join_all;
use restage_shared::clock::days;
use restage_shared::model::key::Grant;
use restage_shared::model::org_settings::RateLimit;
use serde_json::{Value, json};

use crate::support::{Answer, Client, Server, TestApp, photos, pro_capture, refurnish, with};

const USAGE: &str = "/api/v1/usage/summary";

/// Sends 30 creates at once, and returns how many got in, and the refusals.
async fn race(client: &Client, request: &Value) -> (usize, Vec<Answer>) {
    let answers = join_all((0..30).map(|_| client.create(request).into_future())).await;
    let (admitted, refused): (Vec<_>, _) = answers.into_iter().partition(|answer| answer.status == 200);
    (admitted.len(), refused)
}

fn retry_after(answer: &Answer) -> Duration {
    Duration::from_secs(answer.header("retry-after").unwrap().parse().unwrap())
}

#[tokio::test(flavor = "multi_thread")]
async fn thirty_racing_creates_at_ten_a_minute_admit_ten() {
    let app = TestApp::start().await;
    let request = pro_capture(&app.ready_source().await);
    app.set(&[("create_generation_per_minute", "10")]).await;

    let (admitted, refused) = race(&app, &request).await;

    assert_eq!((admitted, &app.usage().await["jobs"]["total"]), (10, &json!(10)));
    refused.iter().for_each(|answer| answer.refused(429, "rate_limited", "create_generation_per_minute"));
    app.stack.clock.advance(refused.iter().map(retry_after).min().unwrap());
    app.create(&request).await.ok();
}

#[tokio::test(flavor = "multi_thread")]
async fn thirty_racing_creates_fill_ten_slots_and_each_ending_frees_one() {
    let app = TestApp::start().await;
    let request = pro_capture(&app.ready_source().await);
    app.set(&[("max_concurrent_jobs", "10")]).await;
    app.create(&request).key("first").await.ok();

    let (admitted, refused) = race(&app, &request).await;

    assert_eq!(admitted, 9);
    refused.iter().for_each(|answer| answer.refused(429, "rate_limited", "max_concurrent_jobs"));
    assert!(app.create(&request).key("first").await.was_replayed());
    app.drain().await;
    assert_eq!(race(&app, &request).await.0, 10);
    app.assert_books_balance().await;
}

#[tokio::test(flavor = "multi_thread")]
async fn the_quota_counts_jobs_under_way_and_gives_back_unbilled_ones() {
    let app = TestApp::start().await;
    let source = app.ready_source().await;
    app.set(&[("included", "2"), ("max_overage", "1")]).await;
    let first = app.create(&pro_capture(&source)).key("first").await.ok();
    app.drain().await;

    // With no provider these two will fail.
    let (admitted, refused) = race(&app, &refurnish(&source)).await;
    assert_eq!(admitted, 2);
    refused.iter().for_each(|answer| answer.refused(402, "insufficient_credits", "max_overage"));
    app.drain().await;
    app.act_on(&first, "regenerate").await.ok();
    app.act_on(&first, "regenerate").await.ok();
    app.drain().await;

    app.act_on(&first, "regenerate").await.refused(402, "insufficient_credits", "quota");
    assert!(app.create(&pro_capture(&source)).key("first").await.was_replayed());
    app.sandbox().create(&pro_capture(&source)).await.ok();
    app.advance(days(31)).await;
    app.act_on(&first, "regenerate").await.ok();
}

#[tokio::test]
async fn the_window_slides_and_the_headers_count_down() {
    let app = TestApp::start().await;
    app.set(&[("usage_summary_per_minute", "3")]).await;
    let remaining = async || app.get(USAGE).await.header("x-ratelimit-remaining").unwrap().to_owned();

    assert_eq!(remaining().await, "2");
    app.stack.clock.advance(Duration::from_secs(30));
    assert_eq!([remaining().await, remaining().await], ["1", "0"]);
    let refused = app.get(USAGE).await;

    refused.refused(429, "rate_limited", "usage_summary_per_minute");
    assert_eq!((refused.header("x-ratelimit-limit"), refused.header("x-ratelimit-remaining")), (Some("3"), Some("0")));
    assert!(retry_after(&refused) <= Duration::from_secs(30));
    let reset: i64 = refused.header("x-ratelimit-reset").unwrap().parse().unwrap();
    assert!((1..=31).contains(&(reset - app.stack.clock.now().seconds())));
    app.stack.clock.advance(retry_after(&refused));
    // Only the first request has left the window.
    assert_eq!([app.get(USAGE).await.status, app.get(USAGE).await.status], [200, 429]);
    app.ledger().await;
    app.other_org().await.usage().await;
}

#[tokio::test(flavor = "multi_thread")]
async fn a_key_may_be_held_tighter_than_its_organization() {
    let app = TestApp::start().await;
    let request = pro_capture(&app.ready_source().await);
    app.set(&[("create_generation_per_minute", "10")]).await;
    let tight = app.granted(Grant { rate_limits: [(RateLimit::Create, 4)].into(), ..Grant::everything(false) }).await;

    assert_eq!(race(&tight, &request).await.0, 4);
    assert_eq!(race(&app, &request).await.0, 6);
}

#[tokio::test(flavor = "multi_thread")]
async fn every_source_url_draws_on_one_fetch_limit() {
    let app = TestApp::start().await;
    app.set(&[("source_url_fetch_per_minute", "5")]).await;
    let by_url = json!({ "source_url": Server::hosting(photos::room()).await.url });
    let ingest = || app.post("/api/v1/source-assets").json(&by_url);
    ingest().key("first").await.ok();

    let (admitted, _) =
        race(&app, &with(by_url.clone(), json!({ "workflow": "pro_capture", "capture_type": "photo" }))).await;
    let refused = ingest().await;

    assert_eq!(admitted, 4);
    refused.refused(429, "rate_limited", "source_url_fetch_per_minute");
    assert!(ingest().key("first").await.was_replayed());
    app.stack.clock.advance(retry_after(&refused));
    ingest().await.ok();
}

#[tokio::test]
async fn an_address_that_keeps_failing_to_authenticate_is_slowed() {
    let app = TestApp::start().await;
    let guesser = app.with_key("kat_live_guess.guess");

    let statuses: Vec<_> =
        join_all((0..64).map(|_| guesser.get(USAGE).into_future())).await.iter().map(|answer| answer.status).collect();

    assert_eq!([401, 429].map(|status| statuses.iter().filter(|seen| **seen == status).count()), [60, 4]);
    app.usage().await;
}

#[tokio::test]
async fn one_organizations_backlog_does_not_starve_another() {
    let app = TestApp::start().await;
    let other = app.other_org().await;
    let (busy, quiet) =
        (pro_capture(&app.ready_source().await), pro_capture(&app.source_of(&other, photos::room()).await));
    for _ in 0..10 {
        app.create(&busy).await.ok();
    }
    let last = other.create(&quiet).await.ok();

    app.stack.step().await;
    app.stack.step().await;

    assert_eq!(other.reread(&last).await["status"], "succeeded");
}
