//! What a client may ask of its picture: a portal's limits, and a label.

use serde_json::json;

use crate::support::{TestApp, photos, pro_capture, with};

#[tokio::test]
async fn an_output_keeps_to_a_portals_limits() {
    let app = TestApp::start().await;
    let source = app.ready_source().await;

    for (format, media_type) in [("JPG", "image/jpeg"), ("png", "image/png"), ("webp", "image/webp")] {
        let output = json!({ "format": format, "max_edge": 200, "max_bytes": 9000 });
        let job = app.run(&with(pro_capture(&source), json!({ "output": output }))).await;

        let file = app.open(&job["outputs"][0]["image_url"]).await;
        assert_eq!(file.header("content-type"), Some(media_type));
        let photo = restage_imaging::decode_any_size(&file.bytes).unwrap();
        assert_eq!(photo.format.media_type(), media_type);
        assert!(
            file.bytes.len() <= 9000 && photo.image.width() <= 200,
            "{format}: {:?}, {} bytes",
            photo.image,
            file.bytes.len()
        );
    }
}

#[tokio::test]
async fn a_limit_that_no_picture_can_meet_fails_the_job() {
    let app = TestApp::start().await;
    let output = json!({ "output": { "format": "png", "max_bytes": 1000 } });

    let job = app.run(&with(pro_capture(&app.ready_source().await), output)).await;

    assert_eq!(job["failure"]["code"], "output_too_large");
}

#[tokio::test]
async fn a_label_is_printed_on_the_picture() {
    let app = TestApp::start().await;
    let request = with(pro_capture(&app.ready_source().await), json!({ "output": { "format": "png" } }));

    let mut pictures = Vec::new();
    for label in [json!(null), json!("Virtually staged")] {
        let job = app.run(&with(request.clone(), json!({ "label": label }))).await;
        pictures.push(photos::decode(&app.download(&job["outputs"][0]["image_url"]).await));
    }

    let half = pictures[0].pixels().len() / 2;
    assert_eq!(pictures[0].pixels()[..half], pictures[1].pixels()[..half]);
    assert_ne!(pictures[0].pixels()[half..], pictures[1].pixels()[half..]);
    app.create(&with(request, json!({ "label": "虚拟" }))).await.refused(422, "validation_error", "label");
}
