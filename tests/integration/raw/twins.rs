//! A RAW file and its JPEG are one photo to the API.

use serde_json::json;

use super::pair;
use crate::edits::area;
use crate::support::{TestApp, assert_shows, list, merging, pro_capture, text, with};

#[tokio::test]
async fn a_batch_makes_one_job_of_a_pair_and_one_bracket_of_five_pairs() {
    let app = TestApp::start().await;
    let bracket = [-4.0, -3.0, -2.0, -1.0, 0.0].map(|stops| pair(0, stops));
    let files = pair(2, -1.0).into_iter().rev().chain(bracket.into_iter().flatten());
    let ids = app.sources_of(&app, files).await;
    let items: Vec<_> = ids.iter().map(|id| json!({ "source_asset_id": id })).collect();
    let request = json!({ "workflow": "pro_capture", "capture_type": "photo", "group_brackets": true, "items": items });

    let sorted = app.post("/api/v1/source-assets/groups").json(&json!({ "source_asset_ids": ids })).await.ok();
    let batch = app.post("/api/v1/generations/batch").json(&request).await.ok();
    app.drain().await;

    let frames: Vec<_> = ids[2..].iter().step_by(2).collect();
    let twin = |pair: &[String]| json!({ "source_asset_id": pair[1], "raw_source_asset_id": pair[0] });
    let groups = json!([
        { "source_asset_ids": [ids[1]], "twins": [{ "source_asset_id": ids[0], "raw_source_asset_id": ids[1] }] },
        { "source_asset_ids": frames, "twins": ids[2..].chunks(2).map(twin).collect::<Vec<_>>() },
    ]);
    assert_eq!(sorted["groups"], groups);
    let batch = app.reread(&batch).await;
    let [single, set] = list(&batch["items"]) else { panic!("{batch}") };
    let alone = json!({ "status": "succeeded", "source_asset_id": ids[1], "source_asset_ids": [] });
    assert_shows(single, json!({ "grouped_from": [0, 1], "job": alone }));
    let merged = json!({ "corrections": { "merge": { "frames": 5 } } });
    assert_shows(&set["job"], json!({ "source_asset_ids": frames, "outputs": [merged] }));
    assert!(text(&single["job"]["warnings"][0]).contains(&format!("{} was left out", ids[0])), "{single}");
    assert_eq!((list(&set["job"]["warnings"]).len(), app.ledger().await.len()), (5, 2));
}

#[tokio::test]
async fn a_pair_that_is_sent_as_a_bracket_is_the_raw_file_alone() {
    let app = TestApp::start().await;
    let ids = app.sources_of(&app, pair(0, -1.0)).await;
    app.run(&pro_capture(&ids[0])).await;

    let estimate = app.post("/api/v1/generations/estimate").json(&merging(&ids)).await.ok();
    let preview = app.post("/api/v1/generations/preview").without_key().json(&merging(&ids)).await.ok();
    let job = app.create(&merging(&ids)).key("k").await.ok();
    app.drain().await;

    assert_shows(&estimate, json!({ "cached": true, "warnings": job["warnings"] }));
    assert_shows(&app.reread(&job).await, json!({ "source_asset_id": ids[0], "outputs": [{ "cached": true }] }));
    let preview = app.reread(&preview).await;
    assert!(preview["status"] == "succeeded" && preview["picture"]["corrections"]["merge"].is_null(), "{preview}");
    let blurred = with(merging(&ids), json!({ "regions": [area("blur", [0.1, 0.1, 0.3, 0.3])] }));
    app.create(&blurred).await.refused(422, "validation_error", "twin");
    app.delete(&format!("/api/v1/source-assets/{}", ids[1])).await.ok();
    assert!(app.create(&merging(&ids)).key("k").await.was_replayed());
}
