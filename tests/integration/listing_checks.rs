//! What holds for most of a listing is said once, through every door.

use serde_json::{Value, json};

use crate::support::{Server, TestApp, assert_shows, list, photos, pro_capture, restage, with};

const SMALL: &str = "2 of 3 photos are small for a portal.";

/// Two small photos, and a large one that is blurred.
fn shoot() -> [Vec<u8>; 3] {
    let blurred = restage_imaging::resize(&photos::view(2, 80), 1100, 825);
    [photos::view(0, 320), photos::view(1, 320), blurred].map(|photo| photos::jpeg(&photo))
}

fn codes(checks: &Value) -> Vec<&Value> {
    list(checks).iter().map(|check| &check["code"]).collect()
}

#[tokio::test]
async fn a_batch_its_webhook_and_mcp_say_it_once_and_each_job_keeps_its_own() {
    let (app, receiver) = (TestApp::start().await, Server::answering(&[200]).await);
    let items: Vec<_> = app.sources_of(&app, shoot()).await.iter().map(|source| pro_capture(source)).collect();
    let settings = json!({ "adjust": { "max_crop": 0, "windows": -2 }, "webhook": { "url": receiver.url } });
    let started = app.post("/api/v1/generations/batch").json(&with(settings, json!({ "items": items }))).await.ok();
    app.drain().await;

    let batch = app.reread(&started).await;
    let event = receiver.received().iter().map(|it| it.json()).find(|event| event["event_type"] == "batch.completed");
    let told = crate::mcp::call(&app, "get_listing", json!({ "batch_id": batch["batch_id"] })).await;

    assert_eq!(started["checks"], json!([]));
    for answer in [&batch, &event.unwrap(), &told["structuredContent"]] {
        assert_eq!(answer["checks"], json!([{ "code": "too_small", "message": SMALL, "count": 2, "total": 3 }]));
        let own = json!([{ "checks": [] }, { "checks": [] }, { "checks": [{ "code": "blurred" }] }]);
        assert_shows(&answer["items"], own);
    }
    assert_eq!(codes(&batch["items"][0]["job"]["outputs"][0]["checks"]), ["too_small"]);
}

#[tokio::test]
async fn the_command_says_it_once_for_a_folder_even_one_that_was_done_before() {
    let (app, folder) = (TestApp::live().await, tempfile::tempdir().unwrap());
    for (name, photo) in ["a.jpg", "b.jpg", "c.jpg"].into_iter().zip(shoot()) {
        std::fs::write(folder.path().join(name), photo).unwrap();
    }
    let run = async |line: &str| {
        let line = format!("generate {line} --max-crop 0 --windows -2");
        let mut command = restage(folder.path(), &Vec::from_iter(line.split(' ')));
        let ran = command.env("RESTAGE_URL", &app.url).env("RESTAGE_API_KEY", &app.key).output().await.unwrap();
        (String::from_utf8(ran.stderr).unwrap(), serde_json::from_slice::<Value>(&ran.stdout).unwrap_or_default())
    };

    let (first, _) = run("a.jpg b.jpg c.jpg").await;
    let (again, outcomes) = run("a.jpg b.jpg c.jpg --json").await;

    for said in [first, again] {
        let expected = format!("{SMALL} Not among them: c.jpg.\nc.jpg: {}\n", restage_imaging::Check::Blurred);
        assert!(said.starts_with(&expected) && said.matches("small").count() == 1, "{said}");
    }
    assert_eq!(codes(&outcomes[0]["checks"]), ["too_small"]);
    assert!(run("a.jpg").await.0.starts_with(&format!("a.jpg: {}", restage_imaging::Check::TooSmall)));
}
