//! The command line, through the real binary.

use std::fs;
use std::path::Path;

use serde_json::json;
use tempfile::tempdir;

use crate::support::shell::{folder_with, run, run_at, run_with};
use crate::support::{Served, Server, TestApp, assert_shows, list, photos, text};

#[tokio::test]
async fn generate_with_nothing_corrects_the_sample_room_on_a_stack_of_its_own() {
    let folder = tempdir().unwrap();

    let ran = run(folder.path(), "generate").await;

    assert_eq!(
        (ran.code, ran.out.trim()),
        (0, "restaged/sample-room.jpg -> restaged/sample-room-corrected.jpg"),
        "{}",
        ran.err
    );
    let brightness =
        |name: &str| photos::brightness(&photos::decode(&fs::read(folder.path().join("restaged").join(name)).unwrap()));
    assert!(brightness("sample-room-corrected.jpg") > brightness("sample-room.jpg") + 25.0);
    assert_eq!(names_in(&folder.path().join(RUNS)), [""; 0]);
}

/// Under the home folder, which in these tests is the working one.
const RUNS: &str = ".local/state/restage/runs";

fn names_in(folder: &Path) -> Vec<String> {
    let entries = fs::read_dir(folder).into_iter().flatten();
    let mut names: Vec<_> = entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
    names.sort();
    names
}

#[tokio::test]
async fn only_the_photos_are_taken_from_a_folder_as_cameras_and_sync_tools_leave_it() {
    let app = TestApp::live().await;
    let dng = b"II*\0\x08\0\0\0\x01\0\x12\xc6\x01\0\x04\0\0\0\x01\x04\0\0\0\0\0\0".to_vec();
    let folder = folder_with(&[
        ("in/a.jpg", photos::tiny(1)),
        ("in/a.DNG", dng),
        ("in/a.nef", b"MM\0*\0\0\0\x08\0\0".to_vec()),
        ("in/a.xmp", b"<x:xmpmeta/>".to_vec()),
        ("in/a.jpg_original", photos::tiny(2)),
        ("in/b.jpg.crdownload", photos::room()[..900].to_vec()),
        ("in/.c.jpg.icloud", b"bplist00".to_vec()),
        ("in/icon.jpg", photos::jpeg(&photos::room_image(32, 32))),
        ("in/MVI_1.THM", photos::tiny(3)),
        ("in/Thumbs.db", vec![0xd0; 9]),
        ("in/@eaDir/a.jpg/SYNOPHOTO_THUMB_XL.jpg", photos::tiny(4)),
        ("in/#recycle/old.jpg", photos::tiny(5)),
        ("in/$RECYCLE.BIN/old.jpg", photos::tiny(6)),
        ("in/Catalog Previews.lrdata/1.jpg", photos::tiny(7)),
    ]);

    let first = run_at(&app, folder.path(), "generate in --out in/done --json").await;
    let second = run_at(&app, folder.path(), "generate in --out elsewhere --json").await;

    for ran in [first, second] {
        assert_eq!(
            (ran.code, ran.statuses().iter().filter(|status| *status != "skipped").count()),
            (0, 1),
            "{}",
            ran.err
        );
        for note in [
            "a.DNG was skipped: in/a.jpg is the same photo",
            "a.nef was skipped: it is named as a camera RAW",
            "iCloud",
            "32x32",
        ] {
            assert!(ran.err.contains(note), "{}", ran.err);
        }
    }
    assert_eq!(app.ledger().await.len(), 1);
}

#[tokio::test]
async fn a_run_that_fails_leaves_no_originals_and_no_keys_among_its_results() {
    let folder = folder_with(&[
        ("in/a.jpg", photos::tiny(1)),
        ("in/cut.jpg", photos::room()[..900].to_vec()),
        ("out/.restage-run/local.json", b"left by the first release".to_vec()),
    ]);

    run(folder.path(), "generate in --out out").await.failed(1, "cut.jpg");

    assert_eq!(names_in(&folder.path().join("out")), [".restage-done.jsonl", "a-corrected.jpg"]);
    assert_eq!(names_in(&folder.path().join(RUNS)), [""; 0]);
}

#[tokio::test]
async fn a_picture_that_could_not_be_saved_waits_outside_the_results_for_the_next_run() {
    let folder = folder_with(&[("in/up/a.jpg", photos::tiny(1)), ("out/up", b"a file in the folder's way".to_vec())]);
    run(folder.path(), "generate in --out out").await.failed(1, RUNS);
    assert_eq!(names_in(&folder.path().join("out")), ["up"]);
    let data = format!("{RUNS}/{}", names_in(&folder.path().join(RUNS))[0]);
    let org = run(folder.path(), &format!("admin org list --data {data} --json")).await.json()[0]["org_id"].take();
    let audit = run(folder.path(), &format!("admin audit {} --data {data} --json", text(&org))).await.json();
    assert_eq!(audit["ledger_lines"], 1);
    fs::remove_file(folder.path().join("out/up")).unwrap();

    assert_eq!(run(folder.path(), "generate in --out out --json").await.statuses(), ["succeeded"]);
    assert_eq!(names_in(&folder.path().join(RUNS)), [""; 0]);
}

#[tokio::test]
async fn a_folder_is_done_once_with_non_photos_skipped_and_nothing_overwritten() {
    let app = TestApp::live().await;
    let large = [photos::tiny(4), vec![0; 5_000_000]].concat();
    let folder = folder_with(&[
        ("in/a.jpg", photos::tiny(1)),
        ("in/a.JPEG", photos::tiny(2)),
        ("in/a-corrected.jpg", photos::tiny(3)),
        ("in/upstairs/large", large),
        ("in/notes.txt", b"Keys are under the mat.".to_vec()),
        ("in/._a.jpg", b"resource fork".to_vec()),
    ]);

    let first = run_at(&app, folder.path(), "generate in --out in --json").await;
    let second = run_at(&app, folder.path(), "generate in --out in --json").await;

    assert_eq!(first.statuses(), ["skipped", "succeeded", "succeeded", "succeeded", "succeeded"]);
    assert_eq!(second.statuses(), ["skipped", "already_done", "already_done", "already_done", "already_done"]);
    assert_eq!((first.code, app.ledger().await.len()), (0, 4));
    assert_eq!(fs::read(folder.path().join("in/a-corrected.jpg")).unwrap(), photos::tiny(3));
    for name in ["a-corrected-2.jpg", "a-corrected-3.jpg", "upstairs/large-corrected.jpg"] {
        assert!(folder.path().join("in").join(name).is_file(), "{name}");
    }
}

#[tokio::test]
async fn a_run_that_lost_its_results_finds_its_jobs_again_and_pays_nothing() {
    let app = TestApp::live().await;
    let (folder, host) = (folder_with(&[("a.jpg", photos::tiny(1))]), Server::hosting(photos::tiny(2)).await);
    let line = format!("generate a.jpg {}/b.jpg?signed=1 --alternates --format webp --json", host.url);
    let first = run_at(&app, folder.path(), &line).await.json();
    fs::remove_dir_all(folder.path().join("restaged")).unwrap();

    let second = run_at(&app, folder.path(), &line).await.json();

    assert_eq!((&first, app.ledger().await.len()), (&second, 2));
    assert_eq!(second[1]["files"], json!(["restaged/b-corrected.webp", "restaged/b-corrected-alternate.webp"]));
}

#[tokio::test]
async fn generate_waits_out_a_limit() {
    let app = TestApp::live().await;
    app.set(&[("create_generation_per_minute", "1")]).await;
    app.post("/api/v1/source-assets").json(&json!({ "upload": { "size": 1 } })).await.ok();
    app.stack.clock.advance(std::time::Duration::from_secs(45));
    let folder = folder_with(&[("a.jpg", photos::tiny(1))]);

    let ran = run_at(&app, folder.path(), "generate a.jpg --json").await;

    assert_eq!(ran.statuses(), ["succeeded"]);
    let refusals = app.all("/api/v1/requests?").await.into_iter().filter(|request| request["status"] == 429).count();
    assert_eq!(refusals, 1, "it must meet the limit, and not ask again before Retry-After has passed");
}

#[tokio::test]
async fn errors_name_the_cause_and_the_next_step() {
    let app = TestApp::live().await;
    let room = photos::room();
    let folder = folder_with(&[
        ("cut.jpg", room[..room.len() / 2].to_vec()),
        ("empty.jpg", vec![]),
        ("a.txt", b"words".to_vec()),
        ("room.jpg", room),
    ]);
    let path = folder.path();

    for (line, code, mention) in [
        ("generate cut.jpg", 1, "corrupt_image"),
        ("generate empty.jpg", 1, "empty"),
        ("generate a.txt", 2, "text"),
        ("generate missing.jpg", 2, "missing.jpg"),
        ("generate room.jpg --style modern", 2, "--room is required"),
        ("generate room.jpg --room living-room", 1, "RESTAGE_PROVIDERS"),
        ("status job_1", 2, "restage list"),
        ("enhance room.jpg -o room.jpg", 2, "overwrite"),
        ("enhance room.jpg -o room.gif", 2, ".webp"),
        ("review room.jpg room.jpg --mode refurnish", 1, "Rejected"),
        ("review room.jpg a.txt --mode clean", 2, "a.txt"),
        ("admin org create X --set speed=1 --data d", 2, "retention_days"),
    ] {
        run_at(&app, path, line).await.failed(code, mention);
    }
    run(path, "usage").await.failed(2, "restage serve");
    run_with(path, "usage", &[("RESTAGE_URL", &app.url), ("RESTAGE_API_KEY", "wrong")])
        .await
        .failed(2, "restage auth set");
}

#[tokio::test]
async fn a_sign_in_saved_by_a_windows_editor_is_read() {
    let app = TestApp::live().await;
    let marked = format!("\u{FEFF}{}\r\n", json!({ "url": app.url, "api_key": app.key }));
    let usage_with = async |bytes: Vec<u8>| {
        let folder = folder_with(&[("restage/auth.json", bytes)]);
        run_with(folder.path(), "usage --json", &[("XDG_CONFIG_HOME", folder.path().to_str().unwrap())]).await
    };
    for bytes in [marked.clone().into_bytes(), marked.encode_utf16().flat_map(u16::to_le_bytes).collect()] {
        assert_eq!(usage_with(bytes).await.json()["usage"]["consumed"], 0);
    }
    usage_with(b"{".to_vec()).await.failed(2, "restage auth set");
}

#[tokio::test]
async fn a_saved_sign_in_serves_every_command() {
    let app = TestApp::live().await;
    let folder = folder_with(&[("a.jpg", photos::tiny(1))]);
    let path = folder.path();
    run(path, &format!("auth set {} --key wrong", app.url)).await.failed(2, "nothing was saved");
    assert_eq!(run(path, &format!("auth set {} --key {}", app.url, app.key)).await.code, 0);

    let job = run(path, "generate a.jpg --reference \u{1b}[2Jflat --json").await.json()[0]["job_id"].take();
    let again = run(path, &format!("regenerate {} --json", text(&job))).await.json();
    let key = run(path, "keys create CRM --scope jobs:read --json").await.json();

    assert!(path.join(text(&again["files"][0])).is_file());
    assert_eq!(run(path, &format!("status {} --wait --json", text(&job))).await.json()["status"], "succeeded");
    let table = run(path, "list --status succeeded").await.out;
    assert!(table.lines().count() == 3 && table.contains(text(&job)) && !table.contains('\u{1b}'), "{table}");
    assert!(run(path, "usage").await.out.contains("consumed: 2"));
    run(path, &format!("cancel {}", text(&job))).await.failed(2, "already succeeded");
    assert_eq!(run(path, &format!("keys revoke {} --json", text(&key["key_id"]))).await.json()["status"], "revoked");
    assert_eq!(run(path, "doctor --json").await.json()[0]["level"], "ok");
    assert!(run(path, "completions zsh").await.out.contains("regenerate"));
    run(path, "auth clear").await;
    run(path, "keys").await.failed(2, "no API");
}

#[tokio::test]
async fn admin_works_on_a_stopped_stack_and_on_a_running_one() {
    let folder = tempdir().unwrap();
    let admin = async |line: &str| run(folder.path(), &format!("admin {line} --data .restage --json")).await.json();
    let org = admin("org create Acme --set included=7 --set unit_price_usd=0.50").await;

    let served = Served::start(folder.path()).await;
    admin("org update Acme --set plan=agency").await;
    let key = admin(&format!("key create {} --test", text(&org["org_id"]))).await;
    admin(&format!("key revoke {}", text(&org["key_id"]))).await;

    let usage = served.client.with_key(text(&key["api_key"])).usage().await;
    assert_shows(&usage, json!({ "usage": { "included": 7 }, "access": { "plan": "agency" } }));
    assert_eq!(served.client.with_key(text(&org["api_key"])).get("/api/v1/usage/summary").await.status, 401);
    assert_eq!((list(&admin("org list").await).len(), admin("stuck").await), (2, json!([])));
    assert_eq!(run(folder.path(), "usage --json").await.json()["usage"]["included"], 100);
    run(folder.path(), "serve --port 0").await.failed(2, "another restage");
    #[cfg(unix)]
    assert_eq!(
        std::os::unix::fs::MetadataExt::mode(&fs::metadata(folder.path().join(".restage/local.json")).unwrap()) & 0o777,
        0o600
    );
}

#[tokio::test]
async fn doctor_says_what_a_provider_lacks_and_shows_no_key() {
    let folder = tempdir().unwrap();
    let env = [("RESTAGE_PROVIDERS", "openai,gemini"), ("OPENAI_API_KEY", "sk-hush")];

    let ran = run_with(folder.path(), "doctor --json", &env).await;

    let findings = ran.json();
    assert_eq!((ran.code, &findings[1]["level"], &findings[2]["level"]), (1, &json!("ok"), &json!("problem")));
    assert!(text(&findings[2]["detail"]).contains("GEMINI_API_KEY") && !ran.out.contains("hush"), "{findings}");
}
