//! Every path through the service, each as a short story with an ending that no single fault may change.

use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use restage::local::Message;
use restage_shared::api::waiter_seat;
use restage_shared::clock::days;
use restage_shared::model::failure::FailureCode;
use restage_shared::model::job::JobStatus;
use restage_shared::model::key::Grant;
use restage_shared::model::org::Org;
use restage_shared::outbound::UrlPolicy;
use serde_json::{Value, json};

pub use super::edits::*;
pub use super::listings::*;
use super::world::Customer;
use crate::support::provider::FakeProvider;
use crate::support::{Client, Server, eventually, http, list, photos, pro_capture, refurnish, text, with};

/// The part of a story before `begin` is its setting, and is never faulted.
pub struct Stage<'a> {
    pub customer: Customer<'a>,
    pub begin: &'a dyn Fn(),
}

impl<'a> std::ops::Deref for Stage<'a> {
    type Target = Customer<'a>;

    fn deref(&self) -> &Customer<'a> {
        &self.customer
    }
}

impl Stage<'_> {
    /// Until then, a public page keeps its pictures past their retention.
    pub async fn withdraw_page(&self, job: &Value) {
        self.send(self.client.delete(&format!("{}/disclosure", Client::path_of(job)))).await;
    }

    async fn request(&self) -> Value {
        pro_capture(&self.world.app.source_of(&self.client, photos::tiny(1)).await)
    }

    pub async fn finished(&self, request: &Value) -> Value {
        let job = self.send(self.client.create(request)).await;
        self.world.settle().await;
        job
    }

    pub async fn assert_succeeded(&self, count: usize) {
        self.world.settle().await;
        assert_eq!(
            self.jobs().await.iter().map(|job| job.status()).collect::<Vec<_>>(),
            vec![JobStatus::Succeeded; count]
        );
    }

    fn objects(&self) -> Vec<String> {
        self.world.app.stack.objects().into_iter().filter(|key| key.contains(self.org.as_str())).collect()
    }

    fn heard(&self, event_type: &str) -> usize {
        let events = self.receiver.received().into_iter().filter(|event| event.json()["event_type"] == event_type);
        events.map(|event| event.header("webhook-id").to_owned()).collect::<std::collections::BTreeSet<_>>().len()
    }
}

pub async fn inline_file(stage: &Stage<'_>) {
    let fields = [("workflow", "pro_capture"), ("capture_type", "photo"), ("public_original", "true")];
    (stage.begin)();
    let job = stage
        .insist(|| stage.client.post("/api/v1/generations").form(&fields, Some(photos::tiny(1))).key("k"))
        .await
        .ok();
    stage.assert_succeeded(1).await;
    let page = text(&job["disclosure_url"]).trim_start_matches(&stage.client.url);
    assert_eq!(stage.insist(|| stage.client.get(page)).await.status, 200);
    stage.withdraw_page(&job).await;
}

pub async fn source_by_url(stage: &Stage<'_>) {
    (stage.begin)();
    let url = format!("{}/1", stage.world.host.url);
    let ingest = stage.send(stage.client.post("/api/v1/source-assets").json(&json!({ "source_url": url }))).await;
    stage.world.settle().await;
    assert_eq!(stage.send(stage.client.get(&Client::path_of(&ingest))).await["status"], "ready");
}

pub async fn direct_upload(stage: &Stage<'_>) {
    // The photo is known already, so this also renews its retention.
    stage.request().await;
    stage.world.app.stack.clock.advance(days(1));
    (stage.begin)();
    let ingest = stage
        .send(stage.client.post("/api/v1/source-assets").json(&json!({ "upload": { "size": photos::tiny(1).len() } })))
        .await;
    http().put(text(&ingest["upload"]["url"])).body(photos::tiny(1)).send().await.unwrap().error_for_status().unwrap();
    stage.world.settle().await;
    assert_eq!(stage.send(stage.client.get(&Client::path_of(&ingest))).await["status"], "ready");
}

pub async fn racing_copies_hit_the_cache(stage: &Stage<'_>) {
    let request = stage.request().await;
    stage.finished(&request).await;
    (stage.begin)();
    let copy = || stage.send(stage.client.create(&request).key("k"));
    let (one, other) = tokio::join!(copy(), copy());
    assert_eq!(one["job_id"], other["job_id"]);
    stage.assert_succeeded(2).await;
}

pub async fn regenerate(stage: &Stage<'_>) {
    let parent = stage.finished(&stage.request().await).await;
    (stage.begin)();
    stage.send(stage.client.act_on(&parent, "regenerate")).await;
    stage.assert_succeeded(2).await;
}

/// The provider queues its work, so there is a ticket to store, resume and lose.
pub async fn staging(stage: &Stage<'_>, provider: &FakeProvider) {
    let source = stage.world.app.source_of(&stage.client, photos::room()).await;
    stage.send(stage.client.create(&refurnish(&source))).await;
    let ordered_before = provider.orders().len();
    (stage.begin)();
    stage.assert_succeeded(1).await;
    // No provider takes an idempotency key, so an order whose ticket could not be stored is placed again.
    let ordered = provider.orders().len() - ordered_before;
    assert!((1..=2).contains(&ordered) && ordered <= stage.jobs().await[0].checkpoint.paid as usize);
}

/// The provider turns the story's first order down for 40 seconds, and the job is woken once too early.
pub async fn busy_provider(stage: &Stage<'_>, provider: &FakeProvider, fresh: &AtomicBool) {
    let source = stage.world.app.source_of(&stage.client, photos::room()).await;
    stage.send(stage.client.create(&refurnish(&source))).await;
    let (queues, sold_before) = (&stage.world.app.stack.queues, provider.sold());
    queues.with_messages("WorkQueue", |messages| {
        messages.extend(messages.last().cloned().map(|copy| Message { id: 1, ..copy }))
    });
    fresh.store(true, Ordering::SeqCst);
    (stage.begin)();
    stage.assert_succeeded(1).await;
    // A picture that arrives with its order is lost if its worker is.
    let sold = provider.sold() - sold_before;
    assert!((1..=2).contains(&sold) && sold <= stage.jobs().await[0].checkpoint.paid as usize);
}

/// A waiting request holds its organization's one seat, which no fault may keep for good.
pub async fn waiting_request(stage: &Stage<'_>) {
    let (app, limit) = (&stage.world.app, [("max_waiters".into(), "1".into())]);
    restage::admin::update_org(&app.stack.table, &stage.org, &limit, UrlPolicy { allow_loopback: true }).await.unwrap();
    let job = stage.send(stage.client.create(&stage.request().await)).await;
    let wait = || stage.client.get(&Client::path_of(&job)).header("prefer", "wait=1");
    app.stack.queues.with_messages("WorkQueue", Vec::clear);
    (stage.begin)();
    stage.insist(wait).await.ok();
    stage.world.injector.disarm();
    app.stack.clock.advance(Duration::from_secs(4));
    let org = app.stack.table.require::<Org>(&Org::key_of(&stage.org)).await.unwrap();
    assert!(waiter_seat(&app.stack.app("get").unwrap(), &org, Duration::ZERO).await.is_some());
}

/// The provider turns the first order of each story down, and answers the others with a file that is no picture.
pub async fn spent_allowance(stage: &Stage<'_>, provider: &FakeProvider, fresh: &AtomicBool) {
    let app = &stage.world.app;
    let limit = [("max_paid_candidates".into(), "1".into())];
    restage::admin::update_org(&app.stack.table, &stage.org, &limit, UrlPolicy { allow_loopback: true }).await.unwrap();
    let request = refurnish(&app.source_of(&stage.client, photos::tiny(1)).await);
    for _ in 0..3 {
        stage.send(stage.client.create(&request)).await;
    }
    let ordered_before = provider.orders().len();
    fresh.store(true, Ordering::SeqCst);
    (stage.begin)();
    stage.world.settle().await;
    assert!(provider.orders().len() - ordered_before <= 2, "more than one order was taken");
    assert!(stage.jobs().await.iter().any(|job| job.failure().unwrap().code == FailureCode::InsufficientCredits));
}

/// The job is erased wherever the fault left it.
pub async fn erase_while_ingesting(stage: &Stage<'_>) {
    let by_url = json!({ "source_asset_id": null, "source_url": format!("{}/1", stage.world.host.url) });
    let job = stage.send(stage.client.create(&with(pro_capture(""), by_url))).await;
    (stage.begin)();
    stage.world.app.drain().await;
    stage.world.injector.disarm();
    let erased = stage.send(stage.client.delete(&Client::path_of(&job))).await;
    stage.world.settle().await;
    let kept = stage.client.all("/api/v1/source-assets?").await;
    let kept: Vec<_> = kept.iter().map(|source| text(&source["source_asset_id"])).collect();
    assert_eq!(kept, Vec::from_iter(erased["source_asset_id"].as_str()), "a photo is kept that its job does not name");
}

pub async fn test_key(stage: &Stage<'_>) {
    let app = &stage.world.app;
    let sandbox = app.key_for(&stage.org, Grant::everything(true)).await;
    let request = pro_capture(&app.source_of(&sandbox, photos::tiny(1)).await);
    stage.send(sandbox.create(&request)).await;
    (stage.begin)();
    let live = stage.send(stage.client.create(&request)).await;
    for path in [Client::path_of(&live), format!("/api/v1/source-assets/{}", text(&request["source_asset_id"]))] {
        stage.insist(|| sandbox.delete(&path)).await.refused(403, "forbidden", "test key");
    }
    stage.assert_succeeded(2).await;
}

/// A fault may lose a preview, since asking again is free. It may not make a job of it, or leave its picture behind.
pub async fn preview(stage: &Stage<'_>) {
    let request = stage.request().await;
    let ask = async || {
        let preview = stage.send(stage.client.post("/api/v1/generations/preview").json(&request)).await;
        stage.world.app.drain().await;
        stage.insist(|| stage.client.get(&Client::path_of(&preview))).await
    };
    (stage.begin)();
    ask().await;
    stage.world.injector.disarm();
    assert_eq!(ask().await.ok()["status"], "succeeded");
    stage.assert_succeeded(0).await;
    stage.world.pass(Duration::from_mins(30)).await;
    assert_eq!(stage.objects().iter().find(|key| key.contains("outputs/")), None);
}

pub async fn bad_photo(stage: &Stage<'_>) {
    let fields = [("workflow", "pro_capture"), ("capture_type", "photo")];
    let job =
        stage.insist(|| stage.client.post("/api/v1/generations").form(&fields, Some(b"text".to_vec()))).await.ok();
    (stage.begin)();
    stage.world.settle().await;
    assert_eq!(stage.send(stage.client.get(&Client::path_of(&job))).await["failure"]["code"], "unsupported_format");
}

pub async fn batch(stage: &Stage<'_>) {
    let request = stage.request().await;
    (stage.begin)();
    stage.send(stage.client.post("/api/v1/generations/batch").json(&json!({ "items": [request, request] }))).await;
    stage.assert_succeeded(2).await;
    // A retry that adds a job after the first has ended is announced again.
    assert!((1..=2).contains(&stage.heard("batch.completed")));
    let last =
        stage.receiver.received().iter().map(|event| event.json()).rfind(|event| event["items"].is_array()).unwrap();
    assert!(list(&last["items"]).iter().all(|item| item["job"]["status"] == "succeeded"), "{last}");
}

pub async fn cancel(stage: &Stage<'_>) {
    let job = stage.send(stage.client.create(&stage.request().await)).await;
    (stage.begin)();
    let request = stage.client.act_on(&job, "cancel");
    let answer = stage.insist(|| request.copy()).await;
    stage.world.settle().await;
    assert_eq!(answer.status, if stage.jobs().await[0].status() == JobStatus::Failed { 200 } else { 409 });
}

pub async fn erase_job(stage: &Stage<'_>) {
    let request = stage.request().await;
    let job = stage.finished(&request).await;
    stage.finished(&request).await;
    (stage.begin)();
    stage.send(stage.client.delete(&Client::path_of(&job))).await;
    stage.world.settle().await;
    let left = stage.objects();
    assert!(left.len() == 2 && left.iter().all(|key| key.starts_with("sources/")), "{left:?}");
}

pub async fn erase_source(stage: &Stage<'_>) {
    let request = with(stage.request().await, json!({ "public_original": true }));
    stage.finished(&request).await;
    (stage.begin)();
    stage.send(stage.client.delete(&format!("/api/v1/source-assets/{}", text(&request["source_asset_id"])))).await;
    stage.world.settle().await;
    assert_eq!(stage.objects(), Vec::<String>::new());
}

async fn lose_message(stage: &Stage<'_>) -> Value {
    let job = stage.send(stage.client.create(&stage.request().await)).await;
    stage.world.app.stack.queues.with_messages("WorkQueue", Vec::clear);
    job
}

pub async fn lost_message(stage: &Stage<'_>) {
    lose_message(stage).await;
    (stage.begin)();
    stage.assert_succeeded(1).await;
}

pub async fn timeout(stage: &Stage<'_>) {
    let job = lose_message(stage).await;
    stage.world.app.stack.clock.advance(Duration::from_hours(1));
    (stage.begin)();
    stage.world.settle().await;
    assert_eq!(stage.send(stage.client.get(&Client::path_of(&job))).await["failure"]["code"], "timed_out");
}

pub async fn retention(stage: &Stage<'_>) {
    stage.finished(&stage.request().await).await;
    stage.world.app.stack.clock.advance(days(91));
    (stage.begin)();
    stage.world.settle().await;
    assert_eq!(stage.objects(), Vec::<String>::new());
}

pub async fn reads(stage: &Stage<'_>) {
    let request = stage.request().await;
    let batch = stage.send(stage.client.post("/api/v1/generations/batch").json(&json!({ "items": [request] }))).await;
    stage.world.settle().await;
    (stage.begin)();
    stage.send(stage.client.post("/api/v1/generations/estimate").json(&request)).await;
    assert_eq!(stage.send(stage.client.get(&Client::path_of(&batch))).await["status"], "completed");
    assert_eq!(stage.send(stage.client.get("/api/v1/usage/summary")).await["usage"]["consumed"], 1);
    assert_eq!(list(&stage.send(stage.client.get("/api/v1/billing/events")).await["items"]).len(), 1);
    for listing in [
        "generations",
        "keys",
        "requests",
        "providers",
        "source-assets",
        "style-profiles",
        "webhooks",
        "webhooks/deliveries",
        "webhooks/settings",
    ] {
        stage.send(stage.client.get(&format!("/api/v1/{listing}"))).await;
    }
    let events = format!("{}/events", Client::path_of(&batch["items"][0]["job"]));
    let url = stage.insist(|| stage.client.get(&events)).await.header("location").unwrap().to_owned();
    let done =
        async || http().get(&url).send().await.ok()?.text().await.ok().filter(|stream| stream.contains("job.done"));
    eventually("the stream's last event", done).await;
}

pub async fn keys(stage: &Stage<'_>) {
    (stage.begin)();
    let key = stage.send(stage.client.post("/api/v1/keys")).await;
    for action in ["rotate", "revoke"] {
        stage.send(stage.client.post(&format!("/api/v1/keys/{}/{action}", text(&key["key_id"])))).await;
    }
    stage.world.injector.disarm();
    let keys = stage.client.all("/api/v1/keys?").await;
    assert_eq!(keys.iter().map(|key| text(&key["status"])).collect::<Vec<_>>(), ["active", "revoked", "active"]);
}

pub async fn style_profiles(stage: &Stage<'_>) {
    const PROFILE: &str = "/api/v1/style-profiles/coastal";
    (stage.begin)();
    stage
        .send(stage.client.post("/api/v1/style-profiles").json(&json!({ "name": "coastal", "style_preset": "scandi" })))
        .await;
    stage.send(stage.client.patch(PROFILE).json(&json!({ "label": "Staged" }))).await;
    assert_eq!(stage.send(stage.client.get(PROFILE)).await["version"], 2);
    stage.send(stage.client.delete(PROFILE)).await;
    assert_eq!(list(&stage.send(stage.client.get(&format!("{PROFILE}/versions"))).await["items"]).len(), 2);
}

pub async fn webhook_settings(stage: &Stage<'_>) {
    (stage.begin)();
    let endpoint = stage.send(stage.client.post("/api/v1/webhooks").json(&json!({ "url": stage.receiver.url }))).await;
    let path = format!("/api/v1/webhooks/{}", text(&endpoint["webhook_id"]));
    stage.send(stage.client.patch(&path).json(&json!({ "description": "CRM" }))).await;
    assert_eq!(stage.send(stage.client.get(&path)).await["description"], "CRM");
    stage.send(stage.client.patch("/api/v1/webhooks/settings").json(&json!({ "allowlist": ["127.0.0.1"] }))).await;
    stage.send(stage.client.post("/api/v1/webhooks/secret/rotate")).await;
    assert_eq!(stage.send(stage.client.delete(&path)).await["description"], "CRM");
    stage.world.injector.disarm();
    assert!(stage.client.all("/api/v1/webhooks?").await.is_empty());
}

pub async fn redelivery(stage: &Stage<'_>) {
    let flaky = Server::answering(&[500, 200]).await;
    let endpoint = stage.send(stage.client.post("/api/v1/webhooks").json(&json!({ "url": flaky.url }))).await;
    (stage.begin)();
    let test = stage.send(stage.client.post(&format!("/api/v1/webhooks/{}/test", text(&endpoint["webhook_id"])))).await;
    let path = format!("/api/v1/webhooks/deliveries/{}", text(&test["delivery_id"]));
    stage.world.settle().await;
    stage.send(stage.client.post(&format!("{path}/redeliver"))).await;
    stage.world.settle().await;
    assert_eq!(stage.send(stage.client.get(&path)).await["status"], "delivered");
}

pub async fn webhook_retry_and_event_bus(stage: &Stage<'_>) {
    let flaky = Server::answering(&[500, 200]).await;
    stage.send(stage.client.post("/api/v1/webhooks").json(&json!({ "url": flaky.url }))).await;
    let job = stage.send(stage.client.create(&stage.request().await)).await;
    stage.send(stage.client.act_on(&job, "cancel")).await;
    (stage.begin)();
    stage.world.settle().await;
    assert!(flaky.received().len() >= 2);
    assert!(
        stage.world.app.stack.outbox.events().iter().any(|event| text(&event["Detail"]).contains(text(&job["job_id"])))
    );
}

pub async fn sign_up(stage: &Stage<'_>) {
    let (nobody, email) = (stage.client.with_key(""), format!("{}@example.com", stage.org));
    stage.world.app.stack.clock.advance(Duration::from_mins(1));
    (stage.begin)();
    stage.send(nobody.post("/api/v1/accounts/ensure").json(&json!({ "email": email }))).await;
    let code = crate::sign_up::last_code(&stage.world.app);
    stage.send(nobody.post("/api/v1/accounts/activate").json(&json!({ "email": email, "code": code }))).await;
    restage::admin::find_org(&stage.world.app.stack.table, &email.to_lowercase()).await.unwrap();
}
