//! `restage review`, through the real binary.

use std::fs;

use serde_json::{Value, json};
use tempfile::{TempDir, tempdir};

use crate::support::provider::vision::{self, APPROVAL, OBJECTION};
use crate::support::provider::{faults, mirrored, staged};
use crate::support::{photos, restage};

/// Geometry approves 01 and 04, and is sure that 02 and 03 are wrong.
const LABELS: &str = "pair\tmode\tlabel\tconfidence\twhy\n\
    01\trefurnish\tkept\tclear\ta 55\" screen, café chairs\n\
    02\trefurnish\tchanged\tclear\t\"mirrored\n\
    03\trenovate\tkept\tclear\tlabelled wrongly\n\
    04\trefurnish\tchanged\tborderline\tlabelled wrongly\n";

fn pairs() -> TempDir {
    let (folder, sofa) = (tempdir().unwrap(), staged(&photos::decode(&photos::room()), 0));
    let (good, bad) = (photos::jpeg(&sofa), photos::jpeg(&mirrored(&sofa)));
    for (pair, after) in [("01", &good), ("02", &bad), ("03", &bad), ("04", &good), ("05", &faults::walled_up())] {
        fs::write(folder.path().join(format!("{pair}-before.jpg")), photos::room()).unwrap();
        fs::write(folder.path().join(format!("{pair}-after.JPG")), after).unwrap();
    }
    folder
}

/// The exit status, and what was printed to each stream.
async fn review(folder: &TempDir, line: &str, env: &[(&str, &str)]) -> (i32, String, String) {
    let arguments: Vec<_> = std::iter::once("review").chain(line.split(' ')).collect();
    let ran = restage(folder.path(), &arguments).envs(env.iter().copied()).output().await.unwrap();
    (ran.status.code().unwrap(), String::from_utf8(ran.stdout).unwrap(), String::from_utf8(ran.stderr).unwrap())
}

async fn score(folder: &TempDir, table: impl AsRef<[u8]>, env: &[(&str, &str)]) -> (i32, String, String) {
    fs::write(folder.path().join("labels.tsv"), table).unwrap();
    review(folder, "--labels labels.tsv --json", env).await
}

fn rates(review: &str, confidence: &str, [changed_approved, changed, kept_rejected, kept]: [u32; 4]) -> Value {
    json!({
        "review": review,
        "confidence": confidence,
        "changed": changed,
        "changed_approved": changed_approved,
        "changed_sure": changed_approved,
        "kept": kept,
        "kept_rejected": kept_rejected,
        "kept_sure": kept - kept_rejected,
    })
}

#[tokio::test]
async fn a_rejection_has_its_findings_and_a_drawing_of_them() {
    let folder = pairs();

    let (code, out, err) = review(&folder, "05-before.jpg 05-after.JPG --explain why.png", &[]).await;

    let printed: Value = out.parse().unwrap();
    assert_eq!(
        (code, &printed["approved"], &printed["findings"][0]["kind"]),
        (1, &json!(false), &json!("opening_lost"))
    );
    assert!(printed["findings"][0]["box"]["x"].as_f64() < Some(0.3) && err.contains("left was removed."), "{out}{err}");
    let drawing = restage_imaging::decode(&fs::read(folder.path().join("why.png")).unwrap()).unwrap();
    assert!(drawing.format.media_type() == "image/png" && drawing.image.width() > 2 * drawing.image.height());
    for (out, cause) in [("05-before.jpg", "overwrite"), ("why.gif", ".png")] {
        let (code, _, err) = review(&folder, &format!("05-before.jpg 05-after.JPG --explain {out}"), &[]).await;
        assert!(code == 2 && err.contains(cause), "{err}");
    }
}

#[tokio::test]
async fn one_pair_goes_to_the_vision_model_only_when_asked() {
    let (folder, vision) = (pairs(), vision::start(200, &[OBJECTION]).await);
    let env = [("REVIEW_BASE_URL", vision.url.as_str()), ("REVIEW_MODEL", "eyes")];

    assert_eq!((review(&folder, "01-before.jpg 01-after.JPG", &env).await.0, vision.received().len()), (0, 0));
    let (code, out, _) = review(&folder, "01-before.jpg 01-after.JPG --second-opinion", &env).await;

    let printed: Value = out.parse().unwrap();
    assert_eq!((code, &printed["findings"][0]["kind"]), (1, &json!("opening_added")));
    assert_eq!(printed["second_opinion"]["model"], "eyes");
    assert_eq!(review(&folder, "01-before.jpg 01-after.JPG --second-opinion", &[]).await.0, 2);
}

#[tokio::test]
async fn labels_give_both_error_rates_however_the_table_was_saved() {
    let folder = pairs();
    let excel = "sep=;\r\nMy pairs\r\n\r\n Label ;Pair;Confidence\r\nKept;1;\r\nCHANGED;2.0;clear\r\n;;\r\n\
        \"kept\";3;clear\r\nchanged;4;Borderline";
    let saved: [Vec<u8>; 5] = [
        LABELS.into(),
        format!("\u{FEFF}{}", LABELS.replace(',', "").replace('\t', ",").replace('\n', "\r")).into(),
        format!("\u{FEFF}{LABELS}").encode_utf16().flat_map(u16::to_le_bytes).collect(),
        LABELS.chars().map(|letter| letter as u8).collect(),
        excel.into(),
    ];

    for table in saved {
        let (code, out, err) = score(&folder, &table, &[]).await;

        assert_eq!(code, 0, "{err}");
        let expected = [rates("geometry", "clear", [0, 1, 1, 2]), rates("geometry", "borderline", [1, 1, 0, 0])];
        assert_eq!(out.parse::<Value>().unwrap()["rates"], json!(expected), "{}", String::from_utf8_lossy(&table));
    }
    let table = review(&folder, "--labels labels.tsv", &[]).await.1;
    assert!(table.contains("1 of 2 (50.0%)") && table.contains("mirrored"), "{table}");
}

#[tokio::test]
async fn labels_measure_the_vision_model_beside_geometry_or_say_why_not() {
    let folder = pairs();
    let (strict, down) = (vision::start(200, &[OBJECTION]).await, vision::start(401, &[APPROVAL]).await);

    let (_, out, _) = score(&folder, LABELS, &[("REVIEW_BASE_URL", &strict.url), ("REVIEW_MODEL", "eyes")]).await;
    let (code, _, err) = score(&folder, LABELS, &[("REVIEW_BASE_URL", &down.url), ("REVIEW_MODEL", "eyes")]).await;

    let expected = [
        rates("geometry", "clear", [0, 1, 1, 2]),
        rates("geometry", "borderline", [1, 1, 0, 0]),
        rates("with_second_opinion", "clear", [0, 1, 2, 2]),
        rates("with_second_opinion", "borderline", [0, 1, 0, 0]),
    ];
    assert_eq!((&out.parse::<Value>().unwrap()["rates"], strict.received().len()), (&json!(expected), 2));
    assert!(code == 2 && err.contains("401"), "{err}");
}

#[tokio::test]
async fn a_wrong_table_is_refused_with_its_line() {
    let folder = pairs();

    for (table, cause) in [
        ("pair,label\n01,kept\n02,maybe", "line 3: the label cannot be \"maybe\""),
        ("pair,label\n01,", "line 2: it has no label"),
        ("pair,label\n09,kept", "line 2: there is no picture such as 09-before.jpg"),
        ("pair,label,mode\n01,kept,pro_capture", "line 2: the mode"),
        ("pair,label\n01,kept\n1,changed", "line 3: the pair 01 is listed twice"),
        ("pair,label\n", "no pair"),
        ("01,kept", "pair and label"),
    ] {
        let (code, _, err) = score(&folder, table, &[]).await;
        assert!(code == 2 && err.contains(cause), "{table}: {err}");
    }
}
