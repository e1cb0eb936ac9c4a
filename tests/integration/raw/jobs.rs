//! A RAW file as a job's photo.

use restage_imaging::Image;
use restage_shared::clock::days;
use restage_shared::model::provider::ProviderName::OpenAi;
use serde_json::{Value, json};

use super::dng_writer::{BAYER, Light};
use super::{dark_room, of_an_unknown_camera, raw};
use crate::edits::area;
use crate::edits::blur::{SECRET, with_secret};
use crate::support::provider::{FakeProvider, Order};
use crate::support::{Server, TestApp, assert_shows, http, merging, photos, pro_capture, refurnish, text, with};

const SOURCES: &str = "/api/v1/source-assets";
/// A room is well lit above this mean value, and the dark one is below the other as it was shot.
const LIT: f64 = 110.0;
const DARK: f64 = 50.0;

async fn brightness(app: &TestApp, link: &Value) -> f64 {
    photos::brightness(&photos::decode(&app.download(link).await))
}

/// Half of the secret's stripes. Nothing in the room comes near that colour, however it is developed.
fn magenta_in(image: &Image) -> usize {
    let pixels = image.pixels().as_chunks::<3>().0.iter();
    pixels.filter(|[red, green, blue]| red.min(blue).saturating_sub(*green) > 70).count()
}

#[tokio::test]
async fn a_raw_file_is_one_source_however_it_arrives_and_one_photo_on_the_bill() {
    let app = TestApp::start().await;
    let host = Server::hosting(dark_room()).await;
    let fields = [("workflow", "pro_capture"), ("capture_type", "photo")];

    let by_file = app.post("/api/v1/generations").form(&fields, Some(dark_room())).await.ok();
    app.drain().await;
    let by_url = app.run(&json!({ "workflow": "pro_capture", "capture_type": "photo", "source_url": host.url })).await;
    let ingest = app.ingest(&app, dark_room()).await;

    let (job, source) = (app.reread(&by_file).await, &ingest["source_asset_id"]);
    assert_shows(&job, json!({ "status": "succeeded", "source_asset_id": source, "source_asset_ids": [] }));
    assert_shows(&by_url, json!({ "source_asset_id": source, "outputs": [{ "cached": true }] }));
    assert!(job["outputs"][0]["corrections"]["merge"].is_null(), "{job}");
    assert!(brightness(&app, &ingest["original_url"]).await < DARK);
    assert!(brightness(&app, &job["outputs"][0]["image_url"]).await > LIT);
    assert_eq!(app.usage().await["usage"]["consumed"], 1);
    app.assert_books_balance().await;
}

#[tokio::test]
async fn a_raw_file_of_sixty_megabytes_is_taken_by_a_presigned_upload() {
    let app = TestApp::start().await;
    let mut file = dark_room();
    file.resize(60_000_000, 0);

    let ingest = app.post(SOURCES).json(&json!({ "upload": { "size": file.len() } })).await.ok();
    http().put(text(&ingest["upload"]["url"])).body(file).send().await.unwrap().error_for_status().unwrap();
    app.drain().await;

    assert_shows(&app.reread(&ingest).await, json!({ "status": "ready", "width": 320, "height": 240 }));
}

#[tokio::test]
async fn a_raw_file_that_cannot_be_developed_fails_with_its_cause() {
    let app = TestApp::start().await;
    let bomb = [256, 257].map(|tag| super::tiff_writer::number(tag, 30_000));

    for (file, code, cause) in [
        (of_an_unknown_camera(), "unsupported_format", "Nikon Q1"),
        (dark_room()[..50_000].to_vec(), "corrupt_image", "truncated"),
        (Light { size: (64, 64), at: |_, _| [0.1; 3] }.dng(BAYER, &bomb), "image_too_large", "110 megapixels"),
    ] {
        let failure = &app.ingest(&app, file).await["failure"];
        assert_shows(failure, json!({ "code": code, "retryable": false }));
        assert!(text(&failure["message"]).contains(cause), "{failure}");
    }
    assert_eq!(app.stack.objects(), Vec::<String>::new());
}

#[tokio::test]
async fn a_dark_raw_bracket_counts_its_files_and_shows_one_of_them() {
    let app = TestApp::start().await;
    let frames = app.sources_of(&app, [-4.0, -6.0, -5.0].map(|stops| raw(&photos::view(0, 320), 0, stops))).await;

    let job = app.run(&with(merging(&frames), json!({ "public_original": true }))).await;

    let merged = json!({ "corrections": { "merge": { "frames": 3 } } });
    assert_shows(&job, json!({ "source_asset_id": frames[0], "outputs": [merged] }));
    assert!(brightness(&app, &job["outputs"][0]["image_url"]).await > LIT);
    assert!(app.open(&job["disclosure_url"]).await.text().contains("3 exposures"));
    assert_eq!(app.ledger().await.len(), 1);
}

#[tokio::test]
async fn a_blur_covers_both_developments_in_every_picture_and_for_a_provider() {
    let provider = FakeProvider::start(OpenAi).await;
    let app = TestApp::staging_with(&[&provider], &[]).await;
    let room = with_secret(&photos::view(0, 640), 0);
    let frames = app.sources_of(&app, [-4.0, -5.5].map(|stops| raw(&room, 0, stops))).await;
    // Demosaicing spreads a colour by a few pixels.
    let [left, top, right, bottom] = SECRET;
    let blurring = json!({ "regions": [area("blur", [left - 0.01, top - 0.01, right + 0.01, bottom + 0.01])] });
    let showing = async |job: &Value| magenta_in(&photos::decode(&app.download(&job["outputs"][0]["image_url"]).await));

    for request in [pro_capture(&frames[0]), merging(&frames)] {
        assert!(showing(&app.run(&request).await).await > 2000);
        let job = app.run(&with(request, blurring.clone())).await;
        let again = app.act_on(&job, "regenerate").json(&json!({ "include_alternates": true })).await.ok();
        app.drain().await;

        assert_eq!([showing(&job).await, showing(&app.reread(&again).await).await], [0; 2]);
    }
    let staged = app.run(&with(with(refurnish(&frames[0]), blurring), json!({ "enhance": true }))).await;

    let sent = Order::read(OpenAi, &provider.orders()[0]).photo();
    assert_eq!((text(&staged["status"]), magenta_in(&sent)), ("succeeded", 0));
    assert!(photos::brightness(&sent) > LIT);
}

#[tokio::test]
async fn a_raw_file_is_staged_as_it_was_shot_and_a_test_key_only_stamps_it() {
    let provider = FakeProvider::start(OpenAi).await;
    let app = TestApp::staging_with(&[&provider], &[]).await;
    let source = app.source_of(&app, raw(&photos::view(0, 320), 0, -1.0)).await;

    let (live, tried) = (app.run(&refurnish(&source)).await, app.run_as(&app.sandbox(), &refurnish(&source)).await);

    assert_eq!((text(&live["status"]), provider.orders().len()), ("succeeded", 1));
    assert!(photos::is_stamped(&app.download(&tried["outputs"][0]["image_url"]).await));
    assert_eq!(app.usage().await["usage"]["consumed"], 1);
}

#[tokio::test]
async fn nothing_of_a_raw_file_outlasts_its_erasure_or_its_retention() {
    for is_erased in [true, false] {
        let app = TestApp::start().await;
        let source = app.source_of(&app, dark_room()).await;
        let job = app.run(&with(pro_capture(&source), json!({ "public_original": is_erased }))).await;

        if is_erased {
            assert!(!app.open(&job["disclosure_url"]).await.text().contains("exposures"));
            app.delete(&format!("{SOURCES}/{source}")).await.ok();
            app.drain().await;
        } else {
            app.advance(days(91)).await;
        }

        assert_shows(&app.reread(&job).await, json!({ "status": "succeeded", "outputs_expired": true }));
        assert_eq!(app.stack.objects(), Vec::<String>::new());
    }
}
