//! Previews: what a job would make, small, stamped and free, and gone without a trace.

use std::time::Duration;

use base64::prelude::{BASE64_STANDARD, Engine};
use restage_imaging::Image;
use serde_json::{Value, json};

use crate::edits::area;
use crate::edits::blur::{SECRET, secret_pixels, with_secret};
use crate::support::{
    Client, Request, Server, TestApp, assert_shows, merging, photos, pro_capture, refurnish, text, with,
};

fn ask(client: &Client, request: &Value) -> Request {
    client.post("/api/v1/generations/preview").without_key().json(request)
}

async fn finished(app: &TestApp, request: Request) -> Value {
    let preview = request.await.ok();
    app.drain().await;
    app.reread(&preview).await
}

fn file(preview: &Value) -> Vec<u8> {
    assert_eq!(preview["status"], "succeeded", "{}", preview["failure"]);
    BASE64_STANDARD.decode(text(&preview["picture"]["image_base64"])).unwrap()
}

fn picture(preview: &Value) -> Image {
    photos::decode(&file(preview))
}

/// Looks above the stamp, whose red is as vivid.
pub fn secret_in(preview: &Value) -> usize {
    let picture = picture(preview);
    secret_pixels(&Image::from_fn(picture.width(), picture.height() / 3, |x, y| picture.pixel(x, y)))
}

fn stored_pictures(app: &TestApp) -> usize {
    let buckets = std::fs::read_dir(app.folder.path().join("s3")).unwrap().map(|entry| entry.unwrap().path());
    let folders = buckets.filter_map(|bucket| bucket.join("outputs").join(app.org_id().as_str()).read_dir().ok());
    folders.flatten().count()
}

#[tokio::test]
async fn it_is_small_and_stamped_whatever_is_asked_and_with_either_key() {
    let app = TestApp::start().await;
    let source = app.source_of(&app, photos::jpeg(&photos::room_image(1200, 900))).await;
    let request = with(pro_capture(&source), json!({ "output": { "max_edge": 4000, "format": "png" } }));

    for client in [&*app, &app.sandbox()] {
        let preview = finished(&app, ask(client, &request)).await;

        assert!(file(&preview).starts_with(b"\xff\xd8") && photos::is_stamped(&file(&preview)));
        assert_eq!((picture(&preview).width(), &preview["picture"]["width"]), (640, &json!(640)));
        assert!(!preview["picture"]["checks"].to_string().contains("too_small"));
    }
}

#[tokio::test]
async fn it_applies_what_the_job_would_to_a_photo_a_bracket_and_a_regenerate_of_a_matched_job() {
    let app = TestApp::start().await;
    let frames = app.sources_of(&app, photos::bracket(0)).await;
    app.post("/api/v1/style-profiles").json(&json!({ "name": "p", "adjust": { "look": "warm" } })).await.ok();
    let wishes = json!({ "style_profile": "p", "adjust": { "roll": 2, "tint": 0.3, "strength": 0.7 } });
    let assert_alike = |preview: &Value, job: &Value| {
        assert_eq!(preview["adjust"], job["adjust"]);
        assert_eq!(preview["picture"]["corrections"], job["outputs"][0]["corrections"]);
    };

    for photo in [pro_capture(&frames[1]), merging(&frames)] {
        let request = with(photo, wishes.clone());
        let (preview, job) = (finished(&app, ask(&app, &request)).await, app.run(&request).await);
        assert_alike(&preview, &job);
        assert_eq!(job["outputs"][0]["cached"], false);
    }
    let items: Vec<_> = frames.iter().map(|frame| pro_capture(frame)).collect();
    let batch =
        finished(&app, app.post("/api/v1/generations/batch").json(&json!({ "items": items, "match": true }))).await;
    let (parent, change) = (&batch["items"][0]["job"], json!({ "adjust": { "shadows": 0.5 } }));
    let preview = finished(&app, app.act_on(parent, "preview").json(&change)).await;
    assert_alike(&preview, &finished(&app, app.act_on(parent, "regenerate").json(&change)).await);
}

#[tokio::test]
async fn it_hides_what_its_request_or_its_parent_blurs() {
    let app = TestApp::start().await;
    let secret = with_secret(&photos::room_image(480, 360), 0);
    let frames = app.sources_of(&app, [-1.0, 0.0, 1.0].map(|stops| photos::exposed(&secret, [stops; 3]))).await;

    for plain in [pro_capture(&frames[1]), merging(&frames)] {
        let blurring = with(plain.clone(), json!({ "regions": [area("blur", SECRET)] }));
        let parent = app.run(&blurring).await;
        let of_parent = app.act_on(&parent, "preview").json(&json!({ "regions": [], "adjust": { "roll": 4 } }));

        assert!(secret_in(&finished(&app, ask(&app, &plain)).await) > 1000);
        assert_eq!(secret_in(&finished(&app, ask(&app, &blurring)).await), 0);
        assert_eq!(secret_in(&finished(&app, of_parent).await), 0);
    }
}

#[tokio::test]
async fn it_needs_no_quota_is_no_job_tells_nobody_and_is_soon_gone() {
    let (app, receiver) = (TestApp::start().await, Server::answering(&[200]).await);
    let source = app.ready_source().await;
    app.set(&[("included", "0"), ("max_overage", "0"), ("webhook_url", &receiver.url)]).await;
    let extras = json!({ "public_original": true, "reference": "r", "include_alternates": true });
    let (request, before) = (with(pro_capture(&source), extras), app.usage().await);
    app.create(&request).await.refused(402, "insufficient_credits", "");

    let preview = finished(&app, ask(&app, &request)).await;

    assert!(!file(&preview).is_empty() && stored_pictures(&app) > 0);
    assert_eq!(app.usage().await, before);
    for list in ["generations?", "generations?reference=r", "billing/events?", "webhooks/deliveries?"] {
        assert_eq!(app.all(&format!("/api/v1/{list}")).await, [] as [Value; 0], "{list}");
    }
    let inner = restage_shared::ids::PreviewId::parse(text(&preview["preview_id"])).unwrap().of_job();
    app.delete(&format!("/api/v1/generations/{inner}")).await.refused(404, "not_found", "job");
    app.advance(Duration::from_mins(7)).await;
    app.get(&Client::path_of(&preview)).await.refused(404, "not_found", "expired");
    assert_eq!((stored_pictures(&app), receiver.received().len()), (0, 0));
    app.assert_books_balance().await;
}

#[tokio::test]
async fn one_that_waited_too_long_is_never_made() {
    let app = TestApp::start().await;
    ask(&app, &pro_capture(&app.ready_source().await)).await.ok();

    app.advance(Duration::from_mins(6)).await;

    assert_eq!(stored_pictures(&app), 0);
}

#[tokio::test]
async fn an_erasure_takes_it_at_once_and_sending_the_photo_again_does_not_bring_it_back() {
    let app = TestApp::start().await;
    let frames = app.sources_of(&app, photos::bracket(0)).await;
    let made = finished(&app, ask(&app, &merging(&frames))).await;
    let (waiting, stored) = (ask(&app, &merging(&frames)).await.ok(), stored_pictures(&app));
    app.stack.clock.advance(Duration::from_secs(1));

    app.delete(&format!("/api/v1/source-assets/{}", frames[2])).await.ok();

    ask(&app, &merging(&frames)).await.refused(422, "validation_error", "erased");
    let gone = json!({ "status": "failed", "picture": null, "failure": { "code": "source_unavailable" } });
    assert_shows(&app.reread(&made).await, gone.clone());
    app.sources_of(&app, photos::bracket(0)).await;
    for preview in [made, waiting] {
        assert_shows(&app.reread(&preview).await, gone.clone());
    }
    assert_eq!(stored_pictures(&app), stored);
}

#[tokio::test]
async fn it_shows_nothing_of_another_organization_or_past_retention() {
    let app = TestApp::start().await;
    let (request, other) = (pro_capture(&app.ready_source().await), app.other_org().await);
    let (job, preview) = (app.run(&request).await, finished(&app, ask(&app, &request)).await);

    ask(&other, &request).await.refused(422, "validation_error", "no source of this organization");
    other.act_on(&job, "preview").await.refused(404, "not_found", "job");
    other.get(&Client::path_of(&preview)).await.refused(404, "not_found", "preview");
    app.stack.clock.advance(Duration::from_hours(91 * 24));
    ask(&app, &request).await.refused(422, "validation_error", "expired");
    app.act_on(&job, "preview").await.refused(422, "source_not_ready", "expired");
}

#[tokio::test]
async fn both_routes_share_one_rate_limit_that_is_not_the_jobs() {
    let app = TestApp::start().await;
    let request = pro_capture(&app.source_of(&app, photos::tiny(1)).await);
    let job = app.run(&request).await;
    app.set(&[("preview_per_minute", "2"), ("regenerate_generation_per_minute", "1")]).await;

    ask(&app, &request).await.ok();
    app.act_on(&job, "preview").await.ok();

    ask(&app, &request).await.refused(429, "rate_limited", "preview_per_minute of 2");
    app.act_on(&job, "preview").await.refused(429, "rate_limited", "preview_per_minute of 2");
    assert_eq!(app.stack.queues.with_messages("WorkQueue", |messages| messages.len()), Some(2));
    app.act_on(&job, "regenerate").await.ok();
    assert_eq!(app.usage().await["rate_limits"]["preview_per_minute"], 2);
}

#[tokio::test]
async fn what_cannot_be_previewed_is_told_why() {
    let app = TestApp::start().await;
    let views = app.sources_of(&app, [photos::room(), photos::tiny(1)]).await;
    let by_url = json!({ "workflow": "pro_capture", "capture_type": "photo", "source_url": "https://example.com/a" });

    for (request, mention) in [
        (refurnish(&views[0]), "must be pro_capture"),
        (by_url, "send the photo to /source-assets first"),
        (with(pro_capture(&views[0]), json!({ "adjust": { "roll": 16 } })), "adjust.roll"),
    ] {
        ask(&app, &request).await.refused(422, "validation_error", mention);
    }
    let unmatched = finished(&app, ask(&app, &merging(&views))).await;
    assert_shows(&unmatched, json!({ "status": "failed", "failure": { "code": "brackets_do_not_match" } }));
}
