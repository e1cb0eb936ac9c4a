//! Regenerating: another picture from the same photo.

use serde_json::json;

use crate::support::{TestApp, pro_capture, refurnish, with};

#[tokio::test]
async fn an_alternate_and_a_regenerate_each_have_another_look() {
    let app = TestApp::start().await;
    let job = app.run(&with(pro_capture(&app.ready_source().await), json!({ "include_alternates": true }))).await;

    let child = app.act_on(&job, "regenerate").json(&json!({ "include_alternates": false })).await.ok();
    app.drain().await;
    let child = app.reread(&child).await;

    assert_eq!(child["parent_job_id"], job["job_id"]);
    let outputs = [&job["outputs"][0], &job["outputs"][1], &child["outputs"][0]];
    let places = outputs.map(|output| json!([output["rank"], output["is_primary"], output["cached"]]));
    assert_eq!(places, [json!([1, true, false]), json!([2, false, false]), json!([1, true, false])]);
    let mut files = Vec::new();
    for output in outputs {
        let file = app.download(&output["image_url"]).await;
        assert!(!files.contains(&file), "two looks are the same picture");
        files.push(file);
    }
}

#[tokio::test]
async fn a_regenerate_keeps_its_parents_words_unless_it_sends_blank_ones() {
    let app = TestApp::start().await;
    let words = json!({ "label": "Virtually staged", "instructions": "Pale oak." });
    let parent = app.create(&with(refurnish(&app.ready_source().await), words)).await.ok();

    for (change, expected) in [
        (json!({ "label": null }), json!(["Virtually staged", "Pale oak."])),
        (json!({ "label": "" }), json!([null, "Pale oak."])),
        (json!({ "label": "Staged", "instructions": " " }), json!(["Staged", null])),
    ] {
        let child = app.act_on(&parent, "regenerate").json(&change).await.ok();
        assert_eq!(json!([child["label"], child["instructions"]]), expected, "{change}");
    }
}

#[tokio::test]
async fn a_parent_without_a_source_cannot_be_regenerated() {
    let app = TestApp::start().await;
    let settings = [("workflow", "pro_capture"), ("capture_type", "photo")];
    let job = app.post("/api/v1/generations").form(&settings, Some(b"not a photo".to_vec())).await.ok();

    app.act_on(&job, "regenerate").await.refused(422, "source_not_ready", "source");
    app.drain().await;

    assert_eq!(app.reread(&job).await["failure"]["code"], "unsupported_format");
    app.act_on(&job, "regenerate").await.refused(422, "source_not_ready", "source");
}
