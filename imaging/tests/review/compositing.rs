//! What the composite keeps from the camera and what it takes from the model.

use restage_imaging::ReviewMode::{Clean, Panorama, Refurnish, Renovate};
use restage_imaging::{Image, ReviewMode, composite, is_equirectangular, pad_to_aspect, resize, review};

use crate::alter::*;
use crate::scenes::*;

const UPPER: Area = [0, 0, 100, 48];
const ALL: Area = [0, 0, 100, 100];

#[track_caller]
fn deliver(original: &Image, candidate: &Image, mode: ReviewMode) -> Image {
    let verdict = review(original, candidate, mode);
    assert!(verdict.approved, "{verdict:?}");
    composite(original, candidate, &verdict)
}

#[test]
fn a_small_tinted_shifted_answer_comes_back_true_on_the_cameras_pixels() {
    let sofa = [28, 66, 70, 88];
    let truth = draw(&room(), sofa, |_, _| [60, 110, 130]);
    let answer = resize(&reframe(&cool(&truth), 1.0, [0.015, 0.0]), 512, 512);
    let result = deliver(&room(), &answer, Refurnish);
    assert_eq!(distance(&result, &room(), UPPER), 0.0);
    assert!(distance(&result, &truth, [30, 68, 68, 86]) < 4.0);
    // The band of floor in which the two pictures meet.
    assert!(distance(&result, &truth, [24, 89, 74, 96]) < 0.5);
}

#[test]
fn pale_furniture_is_solid_and_keeps_its_shadow() {
    let original = bare_room();
    let shaded =
        draw(&original, [25, 80, 75, 94], |x, y| original.pixel(x, y).map(|level| level - ((564 - y) / 4) as u8));
    let truth = draw(&shaded, [25, 50, 75, 80], |_, _| [212; 3]);
    let result = deliver(&original, &truth, Refurnish);
    assert!(distance(&result, &truth, [25, 50, 75, 80]) < 1.0);
    assert!(distance(&result, &truth, [25, 80, 75, 94]) < 1.5);
}

#[test]
fn a_thin_cord_is_kept() {
    let staged = furnish(&room(), SOFA);
    let cord = |x, y| (440..442).contains(&x) && y < 200;
    let truth = Image::from_fn(800, 600, |x, y| if cord(x, y) { [30; 3] } else { staged.pixel(x, y) });
    let result = deliver(&room(), &truth, Refurnish);
    assert!((0..200).all(|y| result.pixel(440, y)[1] < 60));
}

#[test]
fn what_was_cleared_leaves_no_ghost() {
    let result = deliver(&furnish(&room(), SOFA), &warm(&room()), Clean);
    assert!(distance(&result, &room(), SOFA) < 3.0);
}

#[test]
fn furniture_that_runs_out_of_a_shifted_frame_reaches_the_edge() {
    let truth = draw(&room(), [70, 66, 100, 90], |_, _| [60, 110, 130]);
    let result = deliver(&room(), &reframe(&truth, 1.0, [0.03, 0.0]), Refurnish);
    assert!(distance(&result, &truth, [96, 68, 100, 88]) < 2.0);
}

#[test]
fn a_stretch_to_the_edge_breaks_no_line_beside_the_furniture() {
    let truth = draw(&room(), [70, 72, 100, 92], |_, _| [60, 110, 130]);
    let result = deliver(&room(), &reframe(&truth, 1.0, [0.04, 0.0]), Refurnish);
    // The floor meets the right wall just above the furniture, where the two pictures are blended.
    assert!(distance(&result, &truth, [84, 60, 95, 71]) < 0.25);
    assert!(distance(&result, &truth, [96, 75, 100, 89]) < 2.0);
}

#[test]
fn new_paint_is_not_matched_back_to_the_old() {
    let repainted = room_in([[150, 175, 190], [128, 150, 165], [215, 212, 205], [130, 95, 60]]);
    assert!(distance(&deliver(&room(), &repainted, Renovate), &repainted, ALL) < 0.5);
}

#[test]
fn a_panorama_wraps_though_the_answer_does_not() {
    let original = panorama();
    let left = draw(&original, [0, 62, 12, 85], |_, _| [60, 110, 130]);
    let answer = draw(&left, [90, 64, 100, 85], |_, _| [90, 130, 140]);
    let result = deliver(&original, &answer, Panorama);
    for y in 0..600 {
        let step = |image: &Image| i32::from(image.pixel(0, y)[0]) - i32::from(image.pixel(1199, y)[0]);
        assert!((step(&result) - step(&original)).abs() <= 1, "row {y}");
    }
    assert!(distance(&result, &answer, [4, 64, 11, 83]) < 2.0);
}

#[test]
fn only_about_two_to_one_is_equirectangular() {
    assert!(is_equirectangular(4096, 2048) && is_equirectangular(6080, 3041));
    assert!(!is_equirectangular(1920, 1080) && !is_equirectangular(2100, 1000));
    assert!(!is_equirectangular(0, 0));
}

#[test]
fn padding_comes_off_whatever_size_and_shape_the_answer_has() {
    let original = room();
    for (ratio, size) in [(1.0, (800, 800)), (21.0 / 9.0, (1400, 600)), (f32::NAN, (800, 600))] {
        let (padded, padding) = pad_to_aspect(&original, ratio);
        assert_eq!((padded.width(), padded.height()), size);
        assert_eq!(padding.crop(&padded), original);
        let (halved, stretched) = (resize(&padded, size.0 / 2, size.1 / 2), resize(&padded, 900, 500));
        for answer in [halved, stretched, resize(&original, 400, 300)] {
            assert!(distance(&resize(&padding.crop(&answer), 800, 600), &original, ALL) < 3.0);
        }
        assert_eq!(padding.crop(&resize(&padded, 1, 1)).width(), 1);
    }
}
