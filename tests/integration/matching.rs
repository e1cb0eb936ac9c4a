//! One look for a listing, and the checks on its pictures.

use std::time::Duration;

use restage_imaging::Image;
use restage_shared::aws::Task;
use serde_json::{Value, json};

use crate::support::{TestApp, assert_shows, list, photos, pro_capture, text, with};

const BATCH: &str = "/api/v1/generations/batch";

/// One room as it came out from three places, with the camera's exposure and white balance at odds.
async fn listing(app: &TestApp, extra: Value) -> Value {
    let lights = [(0, [0.0; 3]), (1, [1.6, 1.9, 2.3]), (0, [-0.8, -1.2, -1.7])];
    let sources =
        app.sources_of(app, lights.map(|(view, stops)| photos::exposed(&photos::view(view, 400), stops))).await;
    let items: Vec<_> = sources.iter().map(|source| pro_capture(source)).collect();
    app.post(BATCH).json(&with(json!({ "items": items }), extra)).await.ok()
}

fn jobs(batch: &Value) -> Vec<&Value> {
    list(&batch["items"]).iter().map(|item| &item["job"]).collect()
}

/// How far apart the pictures' mean colours are, out of 255.
async fn spread(app: &TestApp, batch: &Value) -> f64 {
    let mut means = Vec::new();
    for job in jobs(&app.reread(batch).await) {
        let picture = photos::decode(&app.download(&job["outputs"][0]["image_url"]).await);
        let channel = |first| picture.pixels().iter().skip(first).step_by(3).map(|&it| f64::from(it)).sum::<f64>();
        means.push([0, 1, 2].map(|first| channel(first) * 3.0 / picture.pixels().len() as f64));
    }
    let pairs = means.iter().flat_map(|one| means.iter().map(move |other| (one, other)));
    pairs.flat_map(|(one, other)| [0, 1, 2].map(|channel| one[channel] - other[channel])).fold(0.0, f64::max)
}

#[tokio::test]
async fn a_matched_listing_is_closer_in_tone_and_is_cached_apart_from_an_unmatched_one() {
    let app = TestApp::start().await;
    let mut batches = Vec::new();
    for extra in [json!({}), json!({ "match": true }), json!({ "match": true })] {
        let batch = listing(&app, extra).await;
        app.drain().await;
        batches.push(app.reread(&batch).await);
    }
    let [plain, matched, again] = &batches[..] else { unreachable!() };

    let [before, after] = [spread(&app, plain).await, spread(&app, matched).await];
    assert!(after < 0.6 * before, "{before} became {after}");
    assert!(jobs(matched).iter().any(|job| job["outputs"][0]["cached"] == false));
    for job in jobs(again) {
        assert_shows(job, json!({ "matched": true, "warnings": [], "outputs": [{ "cached": true }] }));
    }
    assert_eq!(app.act_on(jobs(matched)[0], "regenerate").await.ok()["matched"], true);
    app.assert_books_balance().await;
}

#[tokio::test]
async fn matching_leaves_alone_what_a_wish_rules_out_and_undoes_no_wish() {
    let app = TestApp::start().await;
    let applied = async |adjust: &Value, is_matched: bool, name: &str| {
        let batch = listing(&app, json!({ "adjust": adjust, "match": is_matched })).await;
        app.drain().await;
        let of = |job: &&Value| job["outputs"][0]["corrections"][name].as_f64().unwrap();
        jobs(&app.reread(&batch).await).iter().map(of).collect::<Vec<_>>()
    };

    for (adjust, name) in [
        (json!({ "strength": 0 }), "exposure_stops"),
        (json!({ "keep_colour": true }), "warmth_stops"),
        (json!({ "scene": "exterior" }), "exposure_stops"),
    ] {
        let (matched, alone) = (applied(&adjust, true, name).await, applied(&adjust, false, name).await);
        assert!(matched.iter().zip(&alone).all(|(one, other)| (one - other).abs() < 0.02), "{adjust}: {matched:?}");
    }
    let plain = applied(&json!({}), true, "tint_stops").await;
    let batch = listing(&app, json!({ "match": true })).await;
    let item = |(place, job): (usize, &Value)| {
        with(
            pro_capture(text(&job["source_asset_id"])),
            json!({ "adjust": { "tint": if place == 0 { 0.5 } else { 0.0 } } }),
        )
    };
    let items: Vec<_> = jobs(&batch).into_iter().enumerate().map(item).collect();
    let tinted = app.post(BATCH).json(&json!({ "items": items, "match": true })).await.ok();
    app.drain().await;

    let tint = app.reread(jobs(&tinted)[0]).await["outputs"][0]["corrections"]["tint_stops"].as_f64().unwrap();
    assert!((tint - plain[0] - 0.5).abs() < 0.05, "{tint} beside {plain:?}");
}

#[tokio::test]
async fn jobs_wait_for_a_slow_one_but_not_for_ever() {
    let app = TestApp::start().await;
    let batch = listing(&app, json!({ "match": true })).await;
    let slow = text(&jobs(&batch)[2]["job_id"]);
    let pass_without_it = async |minutes| {
        app.stack.clock.advance(Duration::from_mins(minutes));
        app.stack.sweep().await.unwrap();
        let is_slow = |body: &str| serde_json::from_str::<Task>(body).is_ok_and(|task| task.id() == slow);
        app.stack.queues.with_messages("WorkQueue", |messages| messages.retain(|message| !is_slow(&message.body)));
        app.drain().await;
        let stages = app.reread(&batch).await;
        jobs(&stages).iter().map(|job| job["progress"]["stage"].clone()).collect::<Vec<_>>()
    };

    assert_eq!(pass_without_it(0).await, ["matching", "matching", "queued"]);
    assert_eq!(pass_without_it(9).await, ["matching", "matching", "queued"]);
    assert_eq!(pass_without_it(3).await, ["done", "done", "queued"]);
    app.advance(Duration::from_mins(5)).await;

    assert!(jobs(&app.reread(&batch).await).iter().all(|job| job["status"] == "succeeded"));
}

#[tokio::test]
async fn a_job_that_is_canceled_holds_nobody_up() {
    let app = TestApp::start().await;
    let batch = listing(&app, json!({ "match": true })).await;

    app.act_on(jobs(&batch)[1], "cancel").await.ok();
    app.drain().await;

    let item = |status| json!({ "job": { "status": status } });
    assert_shows(&app.reread(&batch).await, json!({ "items": [item("succeeded"), item("failed"), item("succeeded")] }));
}

fn codes(job: &Value) -> Vec<&str> {
    assert_eq!(job["status"], "succeeded");
    list(&job["outputs"][0]["checks"]).iter().map(|check| text(&check["code"])).collect()
}

#[tokio::test]
async fn checks_warn_of_a_small_blurred_or_blown_out_picture_and_fail_nothing() {
    let app = TestApp::start().await;
    let sharp = photos::room_image(1600, 1200);
    let blurred = restage_imaging::resize(&photos::room_image(100, 75), 1600, 1200);
    let glare = |x, y| (200..900).contains(&x) && (200..700).contains(&y);
    let blown = Image::from_fn(1600, 1200, |x, y| if glare(x, y) { [255; 3] } else { sharp.pixel(x, y) });
    let checked = async |photo: &Image| app.run(&pro_capture(&app.source_of(&app, photos::jpeg(photo)).await)).await;

    assert_eq!(codes(&checked(&sharp).await), [""; 0]);
    assert_eq!(codes(&checked(&photos::room_image(400, 300)).await), ["too_small"]);
    assert_eq!(codes(&checked(&blurred).await), ["blurred"]);
    assert_eq!(codes(&checked(&blown).await), ["windows_clipped"]);
}

#[tokio::test]
async fn a_retake_is_named_within_its_batch_and_not_in_a_later_job() {
    let app = TestApp::start().await;
    let shots =
        [(0, 0.0), (2, 0.0), (0, 0.1)].map(|(view, stops)| photos::exposed(&photos::view(view, 320), [stops; 3]));
    let items: Vec<_> = app.sources_of(&app, shots).await.iter().map(|source| pro_capture(source)).collect();
    let batch = app.post(BATCH).json(&json!({ "items": items })).await.ok();
    app.drain().await;

    let batch = app.reread(&batch).await;
    let [first, other, retake] = jobs(&batch)[..] else { unreachable!() };

    assert_eq!([first, other, retake].map(|job| codes(job).contains(&"near_copy")), [true, false, true]);
    assert!(retake["outputs"][0]["checks"].to_string().contains(text(&first["job_id"])));
    assert!(!codes(&app.run(&items[2]).await).contains(&"near_copy"));
}

#[tokio::test]
async fn another_size_of_a_matched_picture_still_matches() {
    let app = TestApp::start().await;
    let batch = listing(&app, json!({ "match": true })).await;
    app.drain().await;
    let parent = app.reread(jobs(&batch)[2]).await;

    let child = app.act_on(&parent, "regenerate").json(&json!({ "output": { "max_edge": 200 } })).await.ok();
    app.drain().await;

    let same = json!({ "width": 200, "corrections": parent["outputs"][0]["corrections"] });
    assert_shows(&app.reread(&child).await, json!({ "matched": true, "outputs": [same] }));
}

#[tokio::test]
async fn a_job_is_not_regenerated_before_its_match_is_known() {
    let app = TestApp::start().await;
    let batch = listing(&app, json!({ "match": true })).await;
    let [waiting, canceled, slow] = jobs(&batch)[..] else { unreachable!() };
    app.act_on(canceled, "cancel").await.ok();
    let is_slow = |body: &str| serde_json::from_str::<Task>(body).is_ok_and(|task| task.id() == slow["job_id"]);
    app.stack.queues.with_messages("WorkQueue", |messages| messages.retain(|message| !is_slow(&message.body)));
    app.drain().await;
    assert_eq!(app.reread(waiting).await["progress"]["stage"], "matching");

    for parent in [waiting, slow] {
        app.act_on(parent, "regenerate").key("k").await.refused(409, "conflict", "matched");
    }
    let never_matched = app.act_on(canceled, "regenerate").await.ok();
    app.advance(Duration::from_mins(5)).await;

    assert_eq!(app.act_on(waiting, "regenerate").key("k").await.ok()["matched"], true);
    assert_eq!(never_matched["matched"], false);
    assert!(text(&never_matched["warnings"][0]).contains("not matched"), "{never_matched}");
}
