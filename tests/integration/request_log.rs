//! The request log.

use restage_shared::clock::days;
use serde_json::json;

use crate::support::TestApp;

const REQUESTS: &str = "/api/v1/requests?limit=2";

#[tokio::test]
async fn it_holds_thirty_days_of_writes_and_failures_without_bodies_or_secrets() {
    let app = TestApp::start().await;
    app.usage().await;
    app.post("/api/v1/keys").json(&json!({ "name": "hush" })).header("x-request-id", "first").await.ok();
    app.get("/api/v1/billing/events?cursor=hush").await;
    app.post(&format!("/api/v1/keys/{}/revoke", app.key)).await;

    let log = app.all(REQUESTS).await;

    let lines: Vec<_> =
        log.iter().map(|entry| json!([entry["method"], entry["path"], entry["status"], entry["error_code"]])).collect();
    let expected = [
        json!(["POST", "/api/v1/keys/{key_id}/revoke", 404, "not_found"]),
        json!(["GET", "/api/v1/billing/events", 400, "bad_request"]),
        json!(["POST", "/api/v1/keys", 200, null]),
    ];
    assert_eq!((lines, &log[2]["request_id"]), (expected.to_vec(), &json!("first")));
    assert!(!json!(log).to_string().contains("hush"));
    assert!(app.other_org().await.all(REQUESTS).await.is_empty());
    app.stack.clock.advance(days(31));
    assert!(app.all(REQUESTS).await.is_empty());
    app.get("/api/v1/requests?from=never").await.refused(400, "bad_request", "from");
}
