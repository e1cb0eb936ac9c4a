//! The pictures that users sent in.

use restage_imaging::{Image, resize};

use crate::camera::{chroma, developed, distance, mean, shot_unevenly};
use crate::corpus::open;
use crate::exposures::{merged, try_merging};
use crate::windows::rise_outwards;

fn sent(name: &str) -> Image {
    open(&format!("../inputs/{name}.jpg"))
}

#[test]
#[ignore = "needs the reference photos"]
fn real_white_cabinets_stay_white_against_a_green_wall() {
    let photo = sent("white-cabinets-green-wall");
    let result = developed(&photo).image;
    assert!(chroma(mean(&result, [0.09, 0.21, 0.16, 0.39])) < 3.0);
    for wall in [[0.45, 0.2, 0.55, 0.8], [0.85, 0.2, 0.98, 0.8]] {
        assert!(chroma(mean(&result, wall)) > 0.9 * chroma(mean(&photo, wall)), "{:?}", mean(&result, wall));
    }
}

#[test]
#[ignore = "needs the reference photos"]
fn real_glows_have_no_ring() {
    let frames = [1, 2, 3].map(|i| sent(&format!("hot-spot-{i}")));
    for result in frames.iter().map(|frame| developed(frame).image).chain([merged(&frames).corrected.image]) {
        assert!(rise_outwards(&result, [250, 110], 66) < 2.0, "{}", rise_outwards(&result, [250, 110], 66));
    }
}

#[test]
#[ignore = "needs the reference photos"]
fn real_frames_merge_though_one_is_tagged_as_turned() {
    let result = try_merging(&[1, 2, 3].map(|i| sent(&format!("turned-frame-{i}")))).expect("a bracket");
    assert!(result.corrected.image.width() > result.corrected.image.height() && result.report.moved_share == 0.0);
}

#[test]
#[ignore = "needs the reference photos"]
fn real_room_lit_from_two_sides_has_no_patches() {
    let room = resize(&open("retouched/12-reference.jpg"), 900, 600);
    let ambient = shot_unevenly(&room, |x, _| [1.0, 0.7, 0.4].map(|it| it * (0.8 - 0.6 * x)));
    let result = merged(&[ambient, shot_unevenly(&room, |x, _| [0.4 + 0.6 * x; 3])]);
    assert_eq!((result.report.flash_frames, result.report.moved_share), (1, 0.0));
    // The same light without its colour is the right answer.
    let neutral = developed(&shot_unevenly(&room, |x, _| [0.75 * (0.8 - 0.6 * x); 3])).image;
    assert!(distance(&result.corrected.image, &neutral) < 5.0, "{}", distance(&result.corrected.image, &neutral));
}
