//! A 360 photo keeps its frame, and what a viewer needs, in every flow.

use std::f32::consts::{PI, TAU};

use restage_imaging::Image;
use restage_shared::model::provider::ProviderName::OpenAi;
use serde_json::{Value, json};

use crate::support::provider::FakeProvider;
use crate::support::{TestApp, photos, pro_capture, refurnish, restage, with};

/// The inside of a box that is papered with the sample room.
fn sphere() -> Image {
    let room = photos::room_image(256, 256);
    Image::from_fn(640, 320, |x, y| {
        let (around, down) = ((x as f32 + 0.5) / 640.0 * TAU, (y as f32 + 0.5) / 320.0 * PI);
        let ray = [down.sin() * around.sin(), down.cos(), down.sin() * around.cos()];
        let reach = ray.iter().fold(0.0, |most: f32, part| most.max(part.abs()));
        let [across, up, ahead] = ray.map(|part| part / reach);
        room.pixel((127.5 + 80.0 * across + 45.0 * ahead) as usize, (127.5 - 120.0 * up + 6.0 * across) as usize)
    })
}

/// The sample room, whose walls lean, said to be `full_width` pixels' worth of a sphere.
fn tagged_room(full_width: usize) -> Vec<u8> {
    let packet = format!(
        r#"http://ns.adobe.com/xap/1.0/{}<rdf:Description GPano:ProjectionType="equirectangular"
        GPano:FullPanoWidthPixels="{full_width}" GPano:FullPanoHeightPixels="{}" GPano:PoseHeadingDegrees="271.5"
        GPano:CroppedAreaImageWidthPixels="640" GPano:CroppedAreaImageHeightPixels="320"/>"#,
        '\0',
        full_width / 2
    );
    let jpeg = photos::jpeg(&photos::room_image(640, 320));
    [&jpeg[..2], &[0xff, 0xe1], &(packet.len() as u16 + 2).to_be_bytes(), packet.as_bytes(), &jpeg[2..]].concat()
}

#[track_caller]
fn assert_kept(file: &[u8], full_width: usize) {
    let image = photos::decode(file);
    assert_eq!((image.width(), image.height()), (640, 320));
    assert!(photos::contains(file, &format!("<GPano:FullPanoWidthPixels>{full_width}<")));
    assert!(photos::contains(file, "<GPano:PoseHeadingDegrees>271.5<"));
}

async fn output(app: &TestApp, job: &Value) -> Vec<u8> {
    assert_eq!(job["status"], "succeeded", "{}", job["failure"]);
    app.download(&job["outputs"][0]["image_url"]).await
}

/// The mean step from the right edge to the left.
fn seam(image: &Image) -> f64 {
    let step = |y| f64::from(image.pixel(0, y)[1].abs_diff(image.pixel(image.width() - 1, y)[1]));
    (0..image.height()).map(step).sum::<f64>() / image.height() as f64
}

#[tokio::test]
async fn every_flow_keeps_a_panoramas_frame_and_heading() {
    let provider = FakeProvider::start(OpenAi).await;
    let app = TestApp::staging_with(&[&provider], &[]).await;
    let ingest = app.ingest(&app, tagged_room(640)).await;
    let source = ingest["source_asset_id"].as_str().unwrap();
    let as_360 = json!({ "workflow": "staging", "capture_type": "panorama360", "style_preset": "scandi", "source_asset_id": source });

    assert_kept(&app.download(&ingest["original_url"]).await, 640);
    for request in [pro_capture(source), refurnish(source), as_360] {
        for client in [&*app, &app.sandbox()] {
            let job = app.run_as(client, &with(request.clone(), json!({ "label": "Edited" }))).await;
            assert_kept(&output(&app, &job).await, 640);
            assert!(photos::contains(&app.download(&job["outputs"][0]["preview_url"]).await, ">271.5<"));
        }
    }
}

#[tokio::test]
async fn part_of_a_sphere_keeps_its_frame_and_its_place() {
    let app = TestApp::start().await;

    let job = app.run(&pro_capture(&app.source_of(&app, tagged_room(2000)).await)).await;

    assert_kept(&output(&app, &job).await, 2000);
}

#[tokio::test]
async fn a_roll_that_cannot_apply_is_said_so_by_a_job_its_cached_copy_and_the_command() {
    let (app, folder) = (TestApp::start().await, tempfile::tempdir().unwrap());
    let strip = photos::jpeg(&photos::room_image(640, 160));

    for (photo, keeps_its_frame) in [(tagged_room(640), true), (strip, true), (photos::room(), false)] {
        std::fs::write(folder.path().join("in.jpg"), &photo).unwrap();
        let request = with(pro_capture(&app.source_of(&app, photo).await), json!({ "adjust": { "roll": 5 } }));

        for job in [app.run(&request).await, app.run(&request).await] {
            assert_eq!(job["outputs"][0]["checks"].to_string().contains("not_turned"), keeps_its_frame, "{job}");
        }
        let ran = restage(folder.path(), &["enhance", "in.jpg", "-o", "out.jpg", "--roll", "5"]).output().await;
        assert_eq!(photos::contains(&ran.unwrap().stderr, "is not turned"), keeps_its_frame);
    }
}

#[tokio::test]
async fn a_360_photo_without_metadata_is_corrected_with_no_seam_and_a_plain_one_is_straightened() {
    let app = TestApp::start().await;
    let corrected = async |image: &Image| {
        output(&app, &app.run(&pro_capture(&app.source_of(&app, photos::jpeg(image)).await)).await).await
    };

    let (round, plain) = (corrected(&sphere()).await, corrected(&photos::room_image(640, 320)).await);

    let image = photos::decode(&round);
    assert_eq!((image.width(), image.height()), (640, 320));
    assert!(photos::contains(&round, "equirectangular") && seam(&image) < 4.0, "{}", seam(&image));
    assert!(photos::brightness(&image) > photos::brightness(&sphere()) + 10.0);
    assert!(photos::decode(&plain).width() < 640 && !photos::contains(&plain, "equirectangular"));
}

#[tokio::test]
async fn the_enhance_command_keeps_a_panorama() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("in.jpg"), tagged_room(640)).unwrap();

    restage(folder.path(), &["enhance", "in.jpg", "-o", "out.webp"]).output().await.unwrap();

    assert_kept(&std::fs::read(folder.path().join("out.webp")).unwrap(), 640);
}
