//! RAW files on the command line, through the real binary.

use std::fs;

use serde_json::json;

use super::{of_an_unknown_camera, pair};
use crate::support::shell::{folder_with, run, run_at};
use crate::support::{TestApp, assert_shows, photos};

#[tokio::test]
async fn enhance_develops_a_file_of_any_name_and_leaves_twins_out() {
    let [[dark, dark_twin], [bright, renamed]] = [-4.0, -2.0].map(|stops| pair(0, stops));
    let files = [("a.NEF", dark), ("a.jpg", dark_twin), ("b.tif", bright), ("copy.jpg", renamed)];
    let folder = folder_with(&[&files[..], &[("q.nef", of_an_unknown_camera())]].concat());
    let written = |name: &str| fs::read(folder.path().join(name)).unwrap();

    let alone = run(folder.path(), "enhance a.NEF -o alone.jpg").await;
    let paired = run(folder.path(), "enhance a.jpg a.NEF -o paired.jpg").await;
    let merged = run(folder.path(), "enhance a.NEF a.jpg b.tif copy.jpg -o merged.jpg").await;

    assert!(alone.json()["merge"].is_null() && photos::brightness(&photos::decode(&written("alone.jpg"))) > 110.0);
    assert!(paired.err.contains("a.jpg was skipped: it is the same photo as the RAW file a.NEF"), "{}", paired.err);
    assert!(written("paired.jpg") == written("alone.jpg"));
    assert_shows(&merged.json(), json!({ "merge": { "frames": 2 } }));
    run(folder.path(), "enhance q.nef -o q.jpg").await.failed(2, "Nikon Q1");
}

#[tokio::test]
async fn generate_bills_a_pair_once_and_takes_the_jpeg_only_if_it_must() {
    let app = TestApp::live().await;
    let [[named, _], [renamed, its_twin], [reused, _], [_, later]] = [0, 1, 2, 3].map(|view| pair(view, -1.0));
    let folder = folder_with(&[
        ("in/IMG_1.CR2", named),
        ("in/img_1.Jpeg", photos::room()),
        ("in/DSC_2", renamed),
        ("in/jpegs/hall.jpg", its_twin),
        ("in/IMG_3.dng", reused),
        ("in/IMG_3.jpg", later),
        ("in/IMG_4.NEF", of_an_unknown_camera()),
        ("in/IMG_4.JPG", photos::tiny(1)),
        ("in/IMG_5.RAF", b"FUJIFILMCCD-RAW 0201".to_vec()),
    ]);

    let ran = run_at(&app, folder.path(), "generate in").await;

    for note in [
        "in/img_1.Jpeg was skipped: it is the same photo as the RAW file in/IMG_1.CR2",
        "in/jpegs/hall.jpg was skipped: it is the same photo as the RAW file in/DSC_2",
        "in/IMG_4.NEF was skipped: in/IMG_4.JPG is the same photo. The RAW file is from a camera whose",
        "in/IMG_5.RAF failed",
        "5 corrected, 0 done before, 3 skipped, 1 failed.",
    ] {
        assert!(ran.err.contains(note), "{note}: {}", ran.err);
    }
    assert_eq!(app.ledger().await.len(), 5);
}

#[tokio::test]
async fn three_pairs_are_one_bracket_of_three_however_they_are_grouped() {
    let app = TestApp::live().await;
    let names = ["in/1.ARW", "in/1.JPG", "in/2.ARW", "in/2.JPG", "in/3.ARW", "in/three.jpg"];
    let files = names.into_iter().zip([-2.0, -4.0, 0.0].into_iter().flat_map(|stops| pair(0, stops)));
    let folder = folder_with(&files.collect::<Vec<_>>());

    let listed = run_at(&app, folder.path(), "generate in --brackets list").await.out;
    let merged = run_at(&app, folder.path(), "generate in --brackets auto").await;

    assert!(listed.ends_with("\n\nin/2.ARW\nin/1.ARW\nin/3.ARW\n"), "{listed}");
    assert!(merged.out.contains("in/2.ARW + in/1.ARW + in/3.ARW -> restaged/1-corrected.jpg"), "{}", merged.err);
    let (both, jpegs) = ("in/2.ARW in/2.JPG in/1.JPG in/1.ARW in/3.ARW in/three.jpg", "in/2.JPG in/1.JPG in/three.jpg");
    for groups in [listed, both.replace(' ', "\n"), jpegs.replace(' ', "\n")] {
        fs::write(folder.path().join("groups.txt"), groups).unwrap();
        let again = run_at(&app, folder.path(), "generate in --brackets groups.txt --json").await;
        assert_eq!(again.statuses(), ["skipped", "skipped", "skipped", "already_done"], "{}", again.err);
    }
    assert_eq!(app.ledger().await.len(), 1);
}
