//! Listing jobs.

use serde_json::json;

use crate::support::{TestApp, pro_capture, refurnish, text, with};

#[tokio::test]
async fn jobs_are_listed_newest_first_under_every_filter() {
    let app = TestApp::start().await;
    let source = app.ready_source().await;
    let named = |request, name: &str, reference: &str| {
        with(request, json!({ "metadata": { "name": name }, "reference": reference }))
    };
    app.run(&named(pro_capture(&source), "a", "Šenoina 4 & 5")).await;
    let b = app.run(&named(refurnish(&source), "b", "Šenoina 4 & 5")).await;
    let items = [named(pro_capture(&source), "c", "x"), named(refurnish(&source), "d", "y")];
    let batch = app.post("/api/v1/generations/batch").json(&json!({ "items": items })).await.ok();
    app.drain().await;
    let e = app.create(&named(pro_capture(&source), "e", "")).await.ok();
    let in_batch = format!("batch_id={}", text(&batch["batch_id"]));

    for (query, expected) in [
        ("", "edcba"),
        ("status=Succeeded", "ca"),
        ("status=queued", "e"),
        ("reference=%C5%A0enoina+4+%26+5", "ba"),
        ("reference=%C5%A0enoina+4+%26+5&status=failed", "b"),
        ("reference=%C5%A0enoina", ""),
        (&in_batch, "dc"),
        (&format!("{in_batch}&status=failed"), "d"),
        (&format!("{in_batch}&reference=x"), "c"),
        (&format!("{in_batch}&to={}", text(&b["created_at"])), ""),
        ("batch_id=nonsense", ""),
        (&format!("from={}&to={}", text(&b["created_at"]), text(&e["created_at"])), "dcb"),
    ] {
        for limit in [1, 50] {
            let jobs = app.all(&format!("/api/v1/generations?limit={limit}&{query}")).await;
            assert_eq!(jobs.iter().map(|job| text(&job["metadata"]["name"])).collect::<String>(), expected, "{query}");
        }
    }
}

#[tokio::test]
async fn a_bad_filter_is_a_bad_request() {
    let app = TestApp::start().await;

    for (query, cause) in
        [("status=done", "succeeded"), ("to=soon", "to"), (&format!("reference={}", "x".repeat(3000)), "200")]
    {
        app.get(&format!("/api/v1/generations?{query}")).await.refused(400, "bad_request", cause);
    }
}
