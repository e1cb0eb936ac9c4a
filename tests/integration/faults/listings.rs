//! The stories of brackets and listings.

use serde_json::json;

use super::scenarios::Stage;
use crate::support::{Client, list, merging, photos, pro_capture, with};

/// The least that can be merged, since the sweep does it hundreds of times.
pub fn two_frames() -> [Vec<u8>; 2] {
    [-1.0, 1.0].map(|stops| photos::exposed(&photos::view(0, 96), [stops; 3]))
}

pub async fn merged_bracket(stage: &Stage<'_>) {
    let frames = stage.world.app.sources_of(&stage.client, two_frames()).await;
    let job = stage.send(stage.client.create(&with(merging(&frames), json!({ "public_original": true })))).await;
    (stage.begin)();
    stage.assert_succeeded(1).await;
    stage.withdraw_page(&job).await;
}

pub async fn erase_frame(stage: &Stage<'_>) {
    let frames = stage.world.app.sources_of(&stage.client, two_frames()).await;
    let job = stage.finished(&merging(&frames)).await;
    let best = stage.send(stage.client.get(&Client::path_of(&job))).await["source_asset_id"].clone();
    let other = frames.iter().find(|frame| best != **frame).unwrap();
    (stage.begin)();
    stage.send(stage.client.delete(&format!("/api/v1/source-assets/{other}"))).await;
    stage.world.settle().await;
    assert!(stage.jobs().await[0].erased_at.is_some());
}

pub async fn grouped_batch(stage: &Stage<'_>) {
    let frames = stage.world.app.sources_of(&stage.client, two_frames()).await;
    let items: Vec<_> = frames.iter().map(|frame| pro_capture(frame)).collect();
    (stage.begin)();
    let shown =
        stage.send(stage.client.post("/api/v1/source-assets/groups").json(&json!({ "source_asset_ids": frames })));
    assert_eq!(list(&shown.await["groups"]).len(), 1);
    let request = json!({ "group_brackets": true, "items": items });
    stage.send(stage.client.post("/api/v1/generations/batch").json(&request)).await;
    stage.assert_succeeded(1).await;
}

pub async fn matched_listing(stage: &Stage<'_>) {
    // So far apart that they still differ once corrected.
    let rooms = [-2.0, 2.0].map(|stops| photos::exposed(&photos::view(0, 96), [stops; 3]));
    let sources = stage.world.app.sources_of(&stage.client, rooms).await;
    let items: Vec<_> = sources.iter().map(|source| pro_capture(source)).collect();
    stage.send(stage.client.post("/api/v1/generations/batch").json(&json!({ "match": true, "items": items }))).await;
    (stage.begin)();
    stage.assert_succeeded(2).await;
    assert!(stage.jobs().await.iter().all(|job| job.shift().is_some_and(|shift| shift != Default::default())));
}
