//! Erasing pictures, which keeps the ledger.

use serde_json::{Value, json};

use crate::support::{Client, TestApp, photos, pro_capture, text, with};

async fn assert_erased(app: &TestApp, job: &Value) {
    assert_eq!(app.open(&job["outputs"][0]["image_url"]).await.status, 404);
    let job = app.reread(job).await;
    assert_eq!(json!([job["status"], job["outputs"], job["erased_at"].is_string()]), json!(["succeeded", [], true]));
}

#[tokio::test]
async fn erasing_a_job_takes_its_cached_copies_and_nothing_else() {
    let app = TestApp::start().await;
    let request = pro_capture(&app.ready_source().await);
    let (job, copy) = (app.run(&request).await, app.run(&request).await);
    let sibling = app.run(&with(request.clone(), json!({ "output": { "max_edge": 100 } }))).await;
    let ledger = app.ledger().await;

    let first = app.delete(&Client::path_of(&job)).key("k").await.ok();

    assert_erased(&app, &job).await;
    assert_erased(&app, &copy).await;
    app.download(&sibling["outputs"][0]["image_url"]).await;
    assert_eq!(app.ledger().await, ledger);
    assert!(app.delete(&Client::path_of(&job)).key("k").await.was_replayed());
    assert_eq!(app.delete(&Client::path_of(&job)).await.ok()["erased_at"], first["erased_at"]);
    assert_eq!(app.run(&request).await["outputs"][0]["cached"], false);
    app.assert_books_balance().await;
}

#[tokio::test]
async fn erasing_an_unfinished_job_cancels_it_and_takes_its_upload() {
    let app = TestApp::start().await;
    let settings = [("workflow", "pro_capture"), ("capture_type", "photo"), ("public_original", "true")];
    let job = app.post("/api/v1/generations").form(&settings, Some(photos::room())).await.ok();

    let erased = app.delete(&Client::path_of(&job)).await.ok();
    app.drain().await;

    assert_eq!((&erased["failure"]["code"], app.stack.objects()), (&json!("canceled"), vec![]));
    app.assert_books_balance().await;
}

#[tokio::test]
async fn erasing_a_source_takes_everything_made_from_it() {
    let app = TestApp::start().await;
    let ingest = app.ingest(&app, photos::room()).await;
    let source = text(&ingest["source_asset_id"]);
    let public = app.run(&with(pro_capture(source), json!({ "public_original": true }))).await;
    let (copy, waiting) = (app.run(&pro_capture(source)).await, app.create(&pro_capture(source)).await.ok());

    app.sandbox().delete(&Client::path_of(&ingest)).await.refused(403, "forbidden", "test key");
    app.delete(&format!("/api/v1/source-assets/{source}")).await.ok();
    app.drain().await;

    assert_eq!(app.stack.objects(), Vec::<String>::new());
    assert_erased(&app, &public).await;
    assert_erased(&app, &copy).await;
    assert_eq!(app.open(&public["disclosure_url"]).await.status, 404);
    assert_eq!(app.reread(&waiting).await["failure"]["code"], "source_unavailable");
    assert_eq!((&app.reread(&ingest).await["original_url"], app.ledger().await.len()), (&json!(null), 2));
    app.create(&pro_capture(source)).await.refused(422, "validation_error", "erased");
    assert_eq!(app.delete(&Client::path_of(&ingest)).await.ok()["source_asset_id"], source);
    assert_eq!(app.run(&pro_capture(&app.ready_source().await)).await["outputs"][0]["cached"], false);
}

#[tokio::test]
async fn an_unfinished_ingest_cannot_be_erased_yet() {
    let app = TestApp::start().await;
    let ingest = app.post("/api/v1/source-assets").form(&[], Some(photos::room())).await.ok();

    app.delete(&Client::path_of(&ingest)).await.refused(409, "conflict", "not finished");
}
