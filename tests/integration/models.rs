//! `restage models fetch`, against a Hugging Face on loopback, and the commands that look for its weights.

use std::fs;
use std::path::{Path, PathBuf};
use std::time::Duration;

use axum::http::StatusCode;
use axum::response::{IntoResponse, Redirect};
use restage_functions::processor::Weights;
use restage_imaging::Backbone;
use serde_json::{Value, json};
use tempfile::tempdir;
use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::net::TcpListener;

use crate::support::provider::staged;
use crate::support::shell::{folder_with, run, run_with};
use crate::support::{Server, assert_shows, eventually, models, photos, reference, restage, text, workspace};

const TOKEN: &str = "hf_Zq4Xw71PbN";
const STORED: &str = ".cache/restage/models/dinov2-small.safetensors";

fn real_weights() -> PathBuf {
    models().join(Weights::FILE)
}

/// What the folder of the weights holds, but for its lock.
fn left_in(home: &Path) -> Vec<String> {
    let entries = fs::read_dir(home.join(STORED).parent().unwrap()).unwrap();
    entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).filter(|name| name != ".lock").collect()
}

/// Answers one request with the weights' first bytes, and then goes silent.
async fn stalling_hub() -> (String, impl Sized) {
    let listener = TcpListener::bind("127.0.0.1:0").await.unwrap();
    let (url, mut task) = (format!("http://{}", listener.local_addr().unwrap()), tokio::task::JoinSet::new());
    task.spawn(async move {
        let (mut connection, _) = listener.accept().await.unwrap();
        connection.read_u8().await.unwrap();
        let head = format!("HTTP/1.1 200 OK\r\ncontent-length: {}\r\n\r\nbegun", Backbone::BYTES);
        connection.write_all(head.as_bytes()).await.unwrap();
        tokio::time::sleep(Duration::from_hours(1)).await;
    });
    (url, task)
}

#[tokio::test]
async fn the_token_goes_only_to_the_endpoint_and_another_file_is_never_kept() {
    let storage = Server::start(|request| match request.number {
        0 => Redirect::temporary("/blob").into_response(),
        _ => "<html>Sign in</html>".into_response(),
    })
    .await;
    let elsewhere = format!("{}/signed?signature=s3cr3t", storage.url);
    let hub = Server::start(move |request| Redirect::to(if request.number == 0 { "/moved" } else { &elsewhere })).await;
    let (home, endpoint) = (tempdir().unwrap(), format!("{}/mirror/", hub.url));

    let ran = run_with(home.path(), "models fetch", &[("HF_ENDPOINT", &endpoint), ("HF_TOKEN", TOKEN)]).await;

    ran.failed(2, "it has 20 bytes, not the 88249960");
    assert!(!ran.err.contains(TOKEN) && !ran.err.contains("s3cr3t"), "{}", ran.err);
    let pinned = format!("/mirror/facebook/dinov2-small/resolve/{}/model.safetensors", Backbone::REVISION);
    assert_eq!(hub.received()[0].uri.path(), pinned);
    let has_token = |server: &Server| -> Vec<_> {
        server.received().iter().map(|request| request.headers.contains_key("authorization")).collect()
    };
    assert_eq!([&hub, &storage].map(has_token), [[true, true], [false, false]]);
    assert_eq!(left_in(home.path()), [""; 0]);
}

#[tokio::test]
async fn a_fetch_that_cannot_succeed_names_the_cause() {
    let home = folder_with(&[("clone/model.safetensors", b"version https://git-lfs".into()), ("empty/a", vec![])]);
    let refusing = Server::start(|_| StatusCode::UNAUTHORIZED).await;
    let (silent, _server) = stalling_hub().await;
    for (flags, setting, cause) in [
        ("", ("HF_HUB_OFFLINE", "Yes"), "HF_HUB_OFFLINE is set"),
        ("", ("HF_ENDPOINT", "localhost:1"), "HF_ENDPOINT must be"),
        ("", ("HF_HUB_DOWNLOAD_TIMEOUT", "soon"), "HF_HUB_DOWNLOAD_TIMEOUT must be"),
        ("", ("RESTAGE_MODELS", "empty/a"), "must name a folder"),
        ("", ("HF_TOKEN", TOKEN), "401 Unauthorized; check HF_TOKEN"),
        (" --from clone", ("HF_TOKEN", ""), "it has 23 bytes"),
        (" --from empty", ("HF_TOKEN", ""), "holds neither"),
        (" --from nowhere", ("HF_TOKEN", ""), "No such file"),
    ] {
        let env = [("HF_ENDPOINT", refusing.url.as_str()), setting];
        run_with(home.path(), &format!("models fetch{flags}"), &env).await.failed(2, cause);
    }
    let impatient = [("HF_ENDPOINT", silent.as_str()), ("HF_HUB_DOWNLOAD_TIMEOUT", "0.2")];
    run_with(home.path(), "models fetch", &impatient).await.failed(2, "raise HF_HUB_DOWNLOAD_TIMEOUT");
    assert_eq!((refusing.received().len(), left_in(home.path())), (1, vec![]));
}

#[tokio::test]
async fn without_weights_each_command_says_how_to_get_them_and_with_damaged_ones_how_to_mend_them() {
    let after = photos::jpeg(&staged(&photos::decode(&photos::room()), 0));
    let home = folder_with(&[("a.jpg", photos::room()), ("b.jpg", after)]);

    let review = run(home.path(), "review a.jpg b.jpg").await.json();
    assert_shows(&review, json!({ "approved": true, "assurance": "sure", "doubts": [], "method": "geometry" }));
    assert!(text(&review["advice"]).contains("restage models fetch"));
    run(home.path(), "describe a.jpg")
        .await
        .failed(2, "needs the vision backbone's weights; run `restage models fetch`");
    let doctor = run(home.path(), "doctor").await;
    assert!(doctor.code == 0 && doctor.out.contains("by geometry; for a better review, run"), "{}", doctor.out);

    fs::create_dir_all(home.path().join(STORED).parent().unwrap()).unwrap();
    fs::write(home.path().join(STORED), [0; 100]).unwrap();
    for line in ["review a.jpg b.jpg", "describe a.jpg", "enhance a.jpg -o c.jpg", "generate a.jpg", "serve --port 0"] {
        run(home.path(), line).await.failed(2, "has 100 of 88249960 bytes; `restage models fetch` mends them");
    }
    let doctor = run(home.path(), "doctor --live").await;
    assert!(doctor.code == 1 && doctor.out.contains("mends them"), "{}", doctor.out);
}

#[test]
fn the_layer_packs_the_file_that_the_processor_opens() {
    let makefile = fs::read_to_string(workspace().join("layer/Makefile")).unwrap();

    assert!(makefile.contains(Backbone::SHA256) && makefile.contains(Weights::FILE));
}

#[tokio::test]
#[ignore = "needs the backbone's weights"]
async fn real_weights_are_fetched_once_after_an_interruption_and_by_two_at_a_time_and_are_mended() {
    let (home, (silent, _server)) = (tempdir().unwrap(), stalling_hub().await);
    let mut interrupted = restage(home.path(), &["models", "fetch"]);
    let mut interrupted = interrupted.env("HF_ENDPOINT", silent).env("HF_HUB_DOWNLOAD_TIMEOUT", "600").spawn().unwrap();
    let partial = home.path().join(STORED).with_extension("partial");
    eventually("a partial file", async || partial.exists().then_some(())).await;
    interrupted.kill().await.unwrap();
    let file = bytes::Bytes::from(fs::read(real_weights()).unwrap());
    let served = file.clone();
    let hub = Server::start(move |_| served.clone()).await;
    let fetch = async || run_with(home.path(), "models fetch", &[("HF_ENDPOINT", &hub.url)]).await;

    let (one, other) = tokio::join!(fetch(), fetch());

    assert_eq!((one.code, other.code, hub.received().len()), (0, 0, 1), "{}{}", one.err, other.err);
    assert_eq!(
        (Path::new(one.out.trim()), left_in(home.path())),
        (&*home.path().join(STORED), vec![Weights::FILE.into()])
    );
    let mut damaged = file.to_vec();
    damaged[50_000_000] ^= 1;
    fs::write(home.path().join(STORED), damaged).unwrap();
    assert_eq!((fetch().await.code, hub.received().len()), (0, 2));
    assert!(fs::read(home.path().join(STORED)).unwrap() == file);
}

#[cfg(unix)]
#[tokio::test]
#[ignore = "needs the backbone's weights"]
async fn real_weights_come_from_a_folder_or_from_the_hubs_cache_with_no_network() {
    let home = tempdir().unwrap();
    let snapshot = home.path().join("hf/hub/models--facebook--dinov2-small/snapshots").join(Backbone::REVISION);
    fs::create_dir_all(&snapshot).unwrap();
    std::os::unix::fs::symlink(real_weights(), snapshot.join(Backbone::FILE)).unwrap();
    for (folder, flags, setting) in
        [("a", "", ("HF_HOME", "~/hf")), ("b", "", ("HF_HUB_CACHE", "hf/hub")), ("c", " --from a", ("HF_HOME", ""))]
    {
        let env = [("HF_HUB_OFFLINE", "1"), ("RESTAGE_MODELS", folder), setting];

        run_with(home.path(), &format!("models fetch{flags}"), &env).await.failed(0, "ready");

        assert_eq!(home.path().join(folder).join(Weights::FILE).metadata().unwrap().len(), Backbone::BYTES);
    }
}

#[tokio::test]
#[ignore = "needs the backbone's weights and the reference material"]
async fn real_photos_are_described_in_order_and_the_other_commands_find_the_weights_too() {
    let house = |room: &str| fs::read(reference(&format!("corpus/houses/100_{room}.jpg"))).unwrap();
    let home = folder_with(&[("a", house("kitchen")), ("b", b"notes".into()), ("c", house("frontal"))]);
    let folder = models();
    let run = async |line| run_with(home.path(), line, &[("RESTAGE_MODELS", folder.to_str().unwrap())]).await;

    let ran = run("describe a b missing c").await;

    let lines: Vec<Value> = ran.out.lines().map(|line| line.parse().unwrap()).collect();
    assert_eq!((ran.code, lines.len()), (1, 4));
    assert_shows(&lines[0], json!({ "file": "a", "scene": "interior", "room": "kitchen", "sure": true }));
    assert!(text(&lines[1]["error"]).contains("cannot use b") && text(&lines[2]["error"]).contains("cannot read"));
    assert_shows(&lines[3], json!({ "file": "c", "scene": "dusk", "room": "exterior" }));
    assert!((0.5..=1.0).contains(&lines[3]["confidence"].as_f64().unwrap()));
    assert_shows(
        &run("review a c").await.json(),
        json!({ "assurance": "rejected", "method": "backbone", "advice": null }),
    );
}
