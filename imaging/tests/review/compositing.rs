//! What the composite keeps from the camera and what it takes from the model.

use restage_imaging::ReviewMode::{Clean, Panorama, Refurnish, Renovate};
use restage_imaging::{Composition, Image, Mask, ReviewMode, Task, is_equirectangular, pad_to_aspect, resize};

use crate::alter::*;
use crate::scenes::*;

const UPPER: Area = [0, 0, 100, 48];
const ALL: Area = [0, 0, 100, 100];

#[track_caller]
fn deliver(original: &Image, candidate: &Image, mode: ReviewMode) -> Image {
    made(original, candidate, mode).0
}

#[track_caller]
fn made(original: &Image, candidate: &Image, mode: ReviewMode) -> (Image, Composition) {
    let delivery = restage_imaging::deliver(original, candidate, Task::Room(mode), None);
    assert!(delivery.inspection.review.approved, "{:?}", delivery.inspection);
    delivery.picture.zip(delivery.composition).unwrap()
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
fn a_candidate_whose_furniture_runs_into_a_margin_is_delivered_unbent() {
    let truth = furnish(&room(), [70, 72, 100, 92]);
    let zoomed = reframe(&truth, 1.04, [0.0, 0.0]);
    // What a shifted answer has beyond the photo's left edge was never reviewed, and stays out.
    let shifted = (reframe(&truth, 1.0, [0.04, 0.0]), reframe(&truth, 1.0 / 0.96, [0.02 / 0.96, 0.0]));
    for (answer, enlarged) in [(zoomed.clone(), zoomed), shifted] {
        let (result, composition) = made(&room(), &answer, Refurnish);
        assert_eq!(composition, Composition::Whole);
        assert!(distance(&result, &enlarged, ALL) < 2.0);
    }
}

#[test]
fn under_a_mask_such_a_candidate_stays_in_the_photos_frame() {
    let truth = draw(&room(), [70, 72, 100, 92], |_, _| [60, 110, 130]);
    let mask = Mask::new(vec![outline([60, 55, 100, 100])], vec![]);
    let answer = reframe(&truth, 1.0, [0.04, 0.0]);
    let result = restage_imaging::deliver(&room(), &answer, Task::Room(Refurnish), Some(&mask)).picture.unwrap();
    // The floor meets the right wall just above the furniture.
    assert!(distance(&result, &truth, [84, 60, 95, 71]) < 0.25);
    assert!(distance(&result, &truth, [66, 75, 100, 89]) < 2.0);
}

/// Adds levels to each pixel.
fn lit(image: &Image, light: impl Fn(f32, f32) -> f32) -> Image {
    draw(image, ALL, |x, y| image.pixel(x, y).map(|level| (f32::from(level) + light(x as f32, y as f32)).round() as u8))
}

#[test]
fn a_window_stays_bright_behind_a_lamp_in_a_room_that_the_model_brightened() {
    let dim = glaze(&tint(&room(), [0.55; 3], 1.0), WINDOW);
    let (result, composition) = made(&dim, &furnish(&room(), [35, 34, 41, 86]), Refurnish);
    assert_eq!(composition, Composition::Whole);
    // The room's own gain would darken it by about 100 levels.
    assert!(distance(&result, &dim, [42, 36, 45, 48]) < 20.0);
    assert!(distance(&result, &dim, [48, 30, 66, 60]) < 8.0);
}

#[test]
fn a_faint_cord_is_kept_to_its_end() {
    let lamp = furnish(&room(), [52, 40, 60, 48]);
    let truth = lit(&lamp, |x, y| if x == 448.0 && y < 240.0 { -14.0 } else { 0.0 });
    let result = deliver(&room(), &truth, Refurnish);
    assert!((0..240).all(|y| result.pixel(448, y)[1].abs_diff(truth.pixel(448, y)[1]) < 4));
}

#[test]
fn a_pale_thing_beside_the_clutter_goes_with_it() {
    let pale = |x: f32, y: f32| (430.0..500.0).contains(&x) && (250.0..330.0).contains(&y);
    let cluttered = lit(&furnish(&room(), SOFA), |x, y| if pale(x, y) { 7.0 } else { 0.0 });
    assert!(distance(&deliver(&cluttered, &room(), Clean), &room(), [53, 41, 63, 56]) < 0.5);
}

#[test]
fn a_view_that_was_only_lit_otherwise_stays_the_cameras() {
    let view = |green: u8| {
        draw(&room(), [31, 25, 45, 49], |x, y| [120, green, 90].map(|it| it + (x / 5 + y / 7) as u8 % 2 * 60))
    };
    let (result, composition) = made(&view(140), &furnish(&view(158), [28, 66, 70, 88]), Refurnish);
    assert_eq!((composition, distance(&result, &view(140), UPPER)), (Composition::Composited, 0.0));
}

#[test]
fn the_check_passes_a_clean_join_and_refuses_one_that_would_smear_the_light() {
    let cluttered = furnish(&bare_room(), SOFA);
    assert_eq!(made(&cluttered, &bare_room(), Clean).1, Composition::Composited);

    let dappled = lit(&cluttered, |x, y| 3.0 * ((x / 25.0).sin() + (y / 25.0).sin()));
    let otherwise = lit(&bare_room(), |x, y| -3.0 * ((x / 25.0).sin() + (y / 25.0).sin()));
    let (result, composition) = made(&dappled, &otherwise, Clean);
    assert_eq!(composition, Composition::Whole);
    assert!(distance(&result, &otherwise, ALL) < 1.5);
}

#[test]
fn a_soft_photo_is_not_patched_with_a_sharp_picture() {
    let textured = lit(&room(), |x, y| 9.0 * (x / 1.3).sin() * (y / 1.3).sin());
    assert_eq!(made(&room(), &furnish(&textured, SOFA), Refurnish).1, Composition::Whole);
    assert_eq!(made(&textured, &furnish(&textured, SOFA), Refurnish).1, Composition::Composited);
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
