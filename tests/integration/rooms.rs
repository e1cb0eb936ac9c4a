//! The room that a job saw, the room type `auto`, and what else a stack's weights change.

use std::time::Duration;

use restage_functions::processor::Weights;
use restage_shared::model::provider::ProviderName::OpenAi;
use serde_json::{Value, json};

use crate::staging::{assert_mentions, failure, outputs};
use crate::support::provider::{FakeProvider, Order};
use crate::support::shell::{folder_with, run_at, run_with};
use crate::support::{
    Client, TestApp, assert_shows, list, merging, models, photos, pro_capture, reference, refurnish, text, weights,
    with,
};

/// An interior that the engine alone takes for an exterior.
const MISTAKEN: &str = "corpus/houses/454_bedroom.jpg";

fn auto(source: &str) -> Value {
    with(refurnish(source), json!({ "room_types": ["auto"] }))
}

fn house(room: &str) -> Vec<u8> {
    std::fs::read(reference(&format!("corpus/houses/100_{room}.jpg"))).unwrap()
}

async fn estimate(app: &TestApp, request: &Value) -> Value {
    app.post("/api/v1/generations/estimate").json(request).await.ok()
}

async fn regenerate(app: &TestApp, parent: &Value, changes: Value) -> Value {
    let job = app.act_on(parent, "regenerate").json(&changes).await.ok();
    app.drain().await;
    app.reread(&job).await
}

#[tokio::test]
async fn without_weights_auto_fails_before_any_provider_is_asked_and_a_regenerate_can_name_the_room() {
    let provider = FakeProvider::start(OpenAi).await;
    let app = TestApp::staging_with(&[&provider], &[]).await;
    let request = with(refurnish(&app.ready_source().await), json!({ "room_types": " AUTO" }));

    let job = app.run(&request).await;

    assert_mentions(&failure(&app, &job, "weights_unavailable").await, &["name the room", "restage models fetch"]);
    assert_shows(&job, json!({ "auto_room": true, "room_types": [], "seen": null, "review": null }));
    assert_mentions(text(&estimate(&app, &request).await["warnings"][0]), &["would fail"]);
    assert_eq!(regenerate(&app, &job, json!({})).await["failure"], job["failure"]);
    assert_eq!(provider.orders().len(), 0);
    let named = regenerate(&app, &job, json!({ "room_types": ["Bedroom"] })).await;
    assert_shows(&named, json!({ "status": "succeeded", "auto_room": false, "room_types": ["Bedroom"] }));
    assert_eq!(named["review"], app.get("/api/v1/review").await.ok());
    assert_eq!(named["review"]["method"], "geometry");
    assert_mentions(text(&named["review"]["advice"]), &["restage models fetch"]);
}

#[tokio::test]
async fn auto_stands_alone_and_is_ignored_where_rooms_are() {
    let app = TestApp::start().await;
    let request = auto(&app.ready_source().await);

    for rooms in [["auto", "Kitchen"], ["auto", "auto"]] {
        let both = with(request.clone(), json!({ "room_types": rooms }));
        app.create(&both).await.refused(422, "validation_error", "auto only by itself");
    }
    assert_eq!(app.create(&with(request, json!({ "mode": "clean" }))).await.ok()["auto_room"], false);
}

#[tokio::test]
async fn damaged_weights_fail_jobs_unbilled_and_never_give_the_weaker_review() {
    let (provider, folder) = (FakeProvider::start(OpenAi).await, folder_with(&[(Weights::FILE, vec![0; 100])]));
    let mut app = TestApp::staging_with(&[&provider], &[]).await;
    let source = app.ready_source().await;
    let earlier = app.run(&refurnish(&source)).await;
    app.restart_with(Weights::in_folder(folder.path())).await;

    for request in [refurnish(&source), pro_capture(&source)] {
        let message = failure(&app, &app.run(&request).await, "weights_unavailable").await;

        assert_mentions(&message, &["damaged", "restage models fetch"]);
    }
    assert_eq!((outputs(&earlier).len(), provider.orders().len()), (1, 1));
    app.assert_books_balance().await;
}

#[tokio::test]
async fn the_backbones_memory_is_not_offered_to_a_photo() {
    let folder = folder_with(&[(Weights::FILE, vec![])]);
    let app = TestApp::with(|options| {
        options.env.insert("RESTAGE_PROCESSOR_MEMORY".into(), "512".into());
        options.weights = Weights::in_folder(folder.path());
    })
    .await;
    let photo = photos::jpeg(&restage_imaging::Image::new(6000, 4000, vec![128; 6000 * 4000 * 3]));

    assert_mentions(text(&app.ingest(&app, photo).await["failure"]["message"]), &["24 megapixels", "for 16."]);
}

#[tokio::test]
#[ignore = "needs the backbone's weights"]
async fn real_weights_and_their_absence_never_share_a_cached_picture() {
    let mut app = TestApp::start().await;
    let request = pro_capture(&app.ready_source().await);
    for (weights, method, cached) in [
        (Weights::default(), "geometry", false),
        (weights(), "backbone", false),
        (Weights::default(), "geometry", true),
        (weights(), "backbone", true),
    ] {
        app.restart_with(weights).await;

        assert_eq!(estimate(&app, &request).await["cached"], cached);
        let job = app.run(&request).await;

        assert_eq!(app.get("/api/v1/review").await.ok()["method"], method);
        assert_eq!(outputs(&job)[0]["cached"], cached);
        assert_eq!(job["seen"]["scene"].as_str(), (method == "backbone").then_some("interior"));
    }
}

#[tokio::test]
#[ignore = "needs the backbone's weights"]
async fn real_weights_stage_the_room_that_was_seen_through_the_cache_a_regenerate_and_an_erasure() {
    let provider = FakeProvider::start(OpenAi).await;
    let mut app = TestApp::staging_with(&[&provider], &[("RESTAGE_MAX_CANDIDATES", "1")]).await;
    app.restart_with(weights()).await;
    let source = app.ready_source().await;

    let (job, again) = (app.run(&auto(&source)).await, app.run(&auto(&source)).await);
    let smaller = regenerate(&app, &job, json!({ "output": { "max_edge": 200 } })).await;

    let review = json!({ "method": "backbone", "advice": null });
    for job in [&job, &again, &smaller] {
        assert_shows(job, json!({ "status": "succeeded", "auto_room": true, "room_types": ["Living Room"] }));
        assert_eq!((text(&job["seen"]["room"]), &job["review"]), ("living_room", &review));
    }
    assert_eq!((&outputs(&again)[0]["cached"], provider.orders().len()), (&json!(true), 1));
    assert_mentions(&Order::read(OpenAi, &provider.orders()[0]).prompt, &["- Living Room: a sofa"]);
    assert!(app.ledger().await.iter().all(|line| line["room_types"] == json!(["Living Room"])));

    let waiting = app.act_on(&job, "regenerate").await.ok();
    app.delete(&format!("/api/v1/source-assets/{source}")).await.ok();
    app.advance(Duration::from_hours(2)).await;
    assert_shows(&app.reread(&waiting).await, json!({ "status": "failed", "seen": null }));
    assert_eq!((app.stack.objects(), provider.orders().len()), (vec![], 1));
    app.assert_books_balance().await;
}

#[tokio::test]
#[ignore = "needs the backbone's weights and the reference material"]
async fn real_photos_of_a_test_keys_batch_each_get_their_room_after_their_blurs_or_the_reason_why_not() {
    let app = TestApp::with(|options| options.weights = weights()).await;
    let (sandbox, kitchen) = (app.sandbox(), photos::decode(&house("kitchen")));
    let plans = std::fs::read_dir(reference("corpus/floorplans")).unwrap().map(|entry| entry.unwrap().path());
    let plan = std::fs::read(plans.filter(|file| file.extension().is_some_and(|it| it != "md")).min().unwrap());
    let singles = app.sources_of(&sandbox, [house("bathroom"), plan.unwrap()]).await;
    let frames = app.sources_of(&sandbox, [-3.0, 0.0].map(|stops| photos::exposed(&kitchen, [stops; 3]))).await;
    let hidden = json!([{ "action": "blur", "polygon": [[0, 0], [1, 0], [1, 1], [0, 1]] }]);
    let items = json!([
        { "source_asset_id": singles[0] },
        { "source_asset_ids": frames },
        { "source_asset_id": singles[1] },
        { "source_asset_id": singles[0], "regions": hidden },
        { "source_asset_ids": frames, "regions": hidden },
    ]);
    let settings = json!({ "workflow": "staging", "capture_type": "photo", "mode": "renovate", "room_types": "auto" });

    let batch = sandbox.post("/api/v1/generations/batch").json(&with(settings, json!({ "items": items }))).await.ok();
    app.drain().await;

    let mut jobs = Vec::new();
    for item in list(&batch["items"]) {
        jobs.push(sandbox.get(&Client::path_of(&item["job"])).await.ok());
    }
    assert_shows(&jobs[0], json!({ "status": "succeeded", "room_types": ["Bathroom"] }));
    assert_shows(&jobs[1], json!({ "status": "succeeded", "room_types": ["Kitchen"] }));
    assert_mentions(&failure(&app, &jobs[2], "room_not_recognized").await, &["floor plan"]);
    for blurred in &jobs[3..] {
        assert_mentions(&failure(&app, blurred, "room_not_recognized").await, &["Name the room"]);
        assert_eq!(blurred["room_types"], json!([]));
    }
}

#[tokio::test]
#[ignore = "needs the backbone's weights and the reference material"]
async fn real_weights_give_the_engine_its_scene_in_a_job_a_bracket_and_a_matched_batch_alike() {
    let app = TestApp::with(|options| options.weights = weights()).await;
    let photo = std::fs::read(reference(MISTAKEN)).unwrap();
    let image = photos::decode(&photo);
    let frames = app.sources_of(&app, [photos::exposed(&image, [-2.0; 3]), photo.clone()]).await;
    let unaided = restage_imaging::correct(image, &restage_imaging::CorrectOptions::default()).report.scene;
    assert_ne!(unaided.name(), "interior", "choose an interior that the engine alone mistakes");

    let items = json!({ "match": true, "items": [pro_capture(&frames[1]), merging(&frames)] });
    let batch = app.post("/api/v1/generations/batch").json(&items).await.ok();
    app.drain().await;

    for item in list(&batch["items"]) {
        let job = app.reread(&item["job"]).await;
        assert_eq!([&job["seen"]["scene"], &outputs(&job)[0]["corrections"]["scene"]], ["interior"; 2]);
    }
    let overruled = app.run(&with(pro_capture(&frames[1]), json!({ "adjust": { "scene": "dusk" } }))).await;
    assert_eq!([&overruled["seen"]["scene"], &outputs(&overruled)[0]["corrections"]["scene"]], ["interior", "dusk"]);
    let (home, folder) = (folder_with(&[("a", photo)]), models());
    for (files, scene) in [("a", "interior"), ("a a", "interior"), ("a --scene dusk", "dusk")] {
        let line = format!("enhance {files} -o b.jpg");
        let ran = run_with(home.path(), &line, &[("RESTAGE_MODELS", folder.to_str().unwrap())]).await;
        assert_eq!(ran.json()["scene"], scene);
    }
}

#[tokio::test]
async fn the_command_and_the_doctor_pass_on_what_the_service_lacks() {
    let (app, home) = (TestApp::live().await, folder_with(&[("a.jpg", photos::room())]));

    run_at(&app, home.path(), "generate a.jpg --room auto").await.failed(1, "(weights_unavailable)");
    run_at(&app, home.path(), "generate a.jpg --room auto,kitchen").await.failed(2, "--room may hold auto only by");
    assert_mentions(&run_at(&app, home.path(), "doctor").await.out, &["the service reviews by geometry"]);
}
