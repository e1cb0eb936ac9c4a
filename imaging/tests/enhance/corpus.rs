//! Real rooms, spoiled on purpose, come back as their originals do.
//!
//! This compares the engine with itself, so it shows steadiness and not accuracy.

use std::path::PathBuf;
use std::sync::LazyLock;

use restage_imaging::{EncodeOptions, Image, decode, encode, shrink};

use crate::camera::{Tilt, corrected, developed, distance, lit, mean};

static ROOMS: LazyLock<Vec<(String, Image)>> =
    LazyLock::new(|| photos("rooms", "").into_iter().map(|(name, room)| (name, shrink(room, 1000))).collect());

pub fn folder(path: &str) -> PathBuf {
    let beside = || PathBuf::from(env!("CARGO_MANIFEST_DIR")).join("../../shared");
    std::env::var_os("RESTAGE_REFERENCE").map_or_else(beside, PathBuf::from).join("corpus").join(path)
}

pub fn open(path: &str) -> Image {
    decode(&std::fs::read(folder(path)).expect("a reference photo")).expect("a photo").image
}

/// Those of a folder whose names contain `part`.
pub fn photos(within: &str, part: &str) -> Vec<(String, Image)> {
    let files = std::fs::read_dir(folder(within)).expect("the reference photos");
    let mut names: Vec<_> = files.map(|file| file.expect("a listing").file_name().display().to_string()).collect();
    names.retain(|name| name.contains(part));
    names.sort();
    assert!(!names.is_empty());
    names.into_iter().map(|name| (name.clone(), open(&format!("{within}/{name}")))).collect()
}

pub fn assert_within(what: &str, mut errors: Vec<(f64, String)>, median_limit: f64, worst_limit: f64) {
    errors.sort_by(|a, b| a.0.total_cmp(&b.0));
    let (median, (worst, case)) = (errors[errors.len() / 2].0, &errors[errors.len() - 1]);
    println!("{what}: {} cases, median {median:.2}, worst {worst:.2} ({case})", errors.len());
    assert!(median <= median_limit && *worst <= worst_limit, "{what}");
}

/// A line through `point` that the engine takes for vertical, as a second point further down.
fn plumb_line(photo: &Image) -> impl Fn([f64; 2]) -> [f64; 2] + use<> {
    let report = corrected(photo, |_| {}).report;
    let pitch = (report.corrections.keystone_degrees + report.keystone_held_back_degrees).to_radians();
    let roll = report.corrections.roll_degrees.to_radians();
    let (width, height) = (photo.width() as f64, photo.height() as f64);
    let converge = pitch.tan() / (width.max(height) * 24.0 / 36.0);
    move |[x, y]| [x + roll.sin() + (x - width / 2.0) * converge, y + roll.cos() + (y - height / 2.0) * converge]
}

#[test]
#[ignore = "needs the reference rooms"]
fn tilted_rooms_get_the_same_verticals() {
    let lean = |[x0, y0]: [f64; 2], [x1, y1]: [f64; 2]| (x1 - x0).atan2(y1 - y0).to_degrees();
    let mut errors = Vec::new();
    for (name, room) in ROOMS.iter() {
        let expected = plumb_line(room);
        for (roll, pitch) in [
            (4.0, 6.0),
            (-4.0, 6.0),
            (4.0, -6.0),
            (-4.0, -6.0),
            (2.0, -3.0),
            (-1.0, 2.0),
            (3.0, 0.0),
            (0.0, 5.0),
            (0.0, -4.0),
            (-2.5, -2.0),
        ] {
            let tilt = Tilt::new(room, roll, pitch);
            let found = plumb_line(&tilt.view(room));
            let [left, right] = [0.15, 0.85].map(|across| {
                let point = [across * room.width() as f64, 0.5 * room.height() as f64];
                let (top, bottom) = (tilt.source(point), tilt.source(found(point)));
                (lean(top, bottom) - lean(top, expected(top))).abs()
            });
            errors.push((left.max(right), format!("{name}, roll {roll}, pitch {pitch}")));
        }
    }
    assert_within("degrees from the untilted verticals", errors, 0.2, 1.0);
}

/// As it would arrive: compression blurs the flat highlights that give a tint away.
fn saved(image: &Image) -> Image {
    decode(&encode(image, &EncodeOptions::default()).expect("a JPEG").bytes).expect("a photo").image
}

/// How much of the damage that a change of light does is still there after enhancing.
fn damage_left(light: [f64; 3], deliver: fn(&Image) -> Image) -> Vec<(f64, String)> {
    let left = |(name, room): &(String, Image)| {
        let [room, spoiled] = [deliver(room), deliver(&lit(room, light))];
        let after = distance(&developed(&room).image, &developed(&spoiled).image);
        (after / distance(&room, &spoiled), name.clone())
    };
    ROOMS.iter().map(left).collect()
}

#[test]
#[ignore = "needs the reference rooms"]
fn darkened_rooms_come_back() {
    assert_within("share of 2 stops left", damage_left([0.25; 3], Image::clone), 0.05, 0.15);
    assert_within("share of 2 stops left, as JPEG", damage_left([0.25; 3], saved), 0.08, 0.2);
}

#[test]
#[ignore = "needs the reference rooms"]
fn tinted_rooms_come_back() {
    for (name, light) in [("amber", [1.0, 0.8, 0.58]), ("blue", [0.65, 0.8, 1.0]), ("green", [0.8, 1.0, 0.8])] {
        assert_within(&format!("share of {name} left"), damage_left(light, Image::clone), 0.1, 0.5);
        assert_within(&format!("share of {name} left, as JPEG"), damage_left(light, saved), 0.25, 0.5);
    }
}

#[test]
#[ignore = "needs the reference rooms"]
fn rooms_tinted_until_a_channel_clips_come_most_of_the_way_back() {
    for (name, light) in [("amber", [1.3, 1.0, 0.7]), ("blue", [0.75, 1.0, 1.35])] {
        assert_within(&format!("share of clipping {name} left, as JPEG"), damage_left(light, saved), 0.25, 0.55);
    }
}

#[test]
#[ignore = "needs the reference rooms"]
fn well_lit_rooms_change_little() {
    let is_well_lit = |room: &Image| mean(room, [0.0, 0.0, 1.0, 1.0])[1] > 150.0;
    let finished = ROOMS.iter().map(|(name, room)| (name, developed(&shrink(room.clone(), 500)).image));
    let changes: Vec<_> = finished
        .filter(|(_, room)| is_well_lit(room))
        .map(|(name, room)| (distance(&room, &developed(&room).image), name.clone()))
        .collect();
    assert!(4 * changes.len() >= 3 * ROOMS.len(), "only {} rooms come out well lit", changes.len());
    assert_within("levels by which a finished, well-lit room changes", changes, 2.5, 7.5);
}

#[test]
#[ignore = "needs the reference rooms"]
fn finished_rooms_change_less() {
    let changes = ROOMS.iter().map(|(name, room)| {
        let room = shrink(room.clone(), 500);
        let once = developed(&room).image;
        (distance(&once, &developed(&once).image) / distance(&room, &once), name.clone())
    });
    assert_within("change on a second pass, against the first", changes.collect(), 0.1, 0.55);
}

#[test]
#[ignore = "needs the reference rooms"]
fn dark_rooms_get_visibly_brighter() {
    let brightness = |image: &Image| mean(image, [0.0, 0.0, 1.0, 1.0])[1];
    let dark: Vec<_> = ROOMS.iter().filter(|(_, room)| brightness(room) < 100.0).collect();
    assert!(!dark.is_empty());
    for (name, room) in dark {
        assert!(brightness(&developed(room).image) > brightness(room) + 30.0, "{name}");
    }
}
