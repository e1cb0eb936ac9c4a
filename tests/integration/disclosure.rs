//! The public link to a job's original.

use restage_shared::clock::days;
use serde_json::{Value, json};

use crate::support::{Client, TestApp, photos, pro_capture, text, with};

async fn public_request(app: &TestApp) -> Value {
    with(pro_capture(&app.ready_source().await), json!({ "public_original": true, "reference": "<b>private</b>" }))
}

#[tokio::test]
async fn the_page_shows_both_pictures_and_outlasts_retention() {
    let app = TestApp::start().await;
    let job = app.run(&public_request(&app).await).await;
    let result = app.download(&job["outputs"][0]["image_url"]).await;

    app.advance(days(400)).await;
    let page = app.open(&job["disclosure_url"]).await.text();

    let links: Vec<_> = page
        .split("<img src=\"")
        .skip(1)
        .map(|rest| json!(rest.split('"').next().unwrap().replace("&amp;", "&")))
        .collect();
    assert_eq!(photos::decode(&app.download(&links[0]).await).width(), 320);
    assert_eq!(app.download(&links[1]).await, result);
    assert!(page.contains("<svg") && !page.contains("private"));
    let code = app.open(&json!(format!("{}/qr.svg", text(&job["disclosure_url"])))).await;
    assert_eq!((code.status, code.header("content-type")), (200, Some("image/svg+xml")));
}

#[tokio::test]
async fn there_is_a_page_only_between_success_and_revocation() {
    let app = TestApp::start().await;
    let request = public_request(&app).await;
    let job = app.create(&request).await.ok();
    let revoke = || app.delete(&format!("{}/disclosure", Client::path_of(&job)));

    assert_eq!(app.open(&job["disclosure_url"]).await.status, 404);
    revoke().await.refused(409, "conflict", "cancel");
    app.drain().await;
    assert_eq!(app.open(&job["disclosure_url"]).await.status, 200);
    let revoked = revoke().await.ok();

    assert_eq!((app.open(&job["disclosure_url"]).await.status, &revoked["disclosure_url"]), (404, &json!(null)));
    app.download(&revoked["outputs"][0]["image_url"]).await;
    assert_eq!(app.run(&with(request, json!({ "public_original": false }))).await["disclosure_url"], json!(null));
    app.advance(days(91)).await;
    assert_eq!(app.stack.objects(), Vec::<String>::new());
}
