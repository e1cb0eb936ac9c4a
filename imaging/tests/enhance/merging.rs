//! A bracket becomes one picture that shows both the room and its view.

use restage_imaging::{
    Image, MergeError, Mismatch, Polygon, Signature, group_brackets, merge, merge_blurring, merge_sparing, shrink,
};

use crate::camera::{Area, distance, mean, pixels, spread};
use crate::exposures::{Shaking, bracket, in_place, merged, scenery, shot, try_merging};
use crate::scene::WALL;

const SKY: Area = [0.53, 0.32, 0.73, 0.4];
const TREES: Area = [0.53, 0.44, 0.73, 0.53];
const SHADOW: Area = [0.86, 0.3, 0.94, 0.65];

#[test]
fn the_room_is_bright_and_the_view_keeps_its_colour() {
    let result = merged(&bracket(1));
    let [wall, sky, trees] = [WALL, SKY, TREES].map(|area| mean(&result.corrected.image, area));
    assert!(wall[1] > 185.0, "{wall:?}");
    assert!(sky[2] > sky[0] + 40.0 && sky[1] > 150.0, "{sky:?}");
    assert!(trees[1] > trees[2] + 40.0 && spread(&result.corrected.image, TREES) > 12.0, "{trees:?}");
    assert!((result.report.range_stops - 4.0).abs() < 0.1, "{:?}", result.report);
    assert_eq!((result.report.shake_pixels, result.report.moved_share, result.best_frame), (0.0, 0.0, 2));
}

#[test]
fn the_wall_beside_a_window_neither_glows_nor_darkens() {
    let image = merged(&bracket(1)).corrected.image;
    let far = mean(&image, WALL)[1];
    let column = |x: i32| mean(&image, [f64::from(x) / 720.0, 0.3, (f64::from(x) + 1.5) / 720.0, 0.55])[1];
    // Up to three pixels from the glass.
    let near: Vec<_> = (290..364).map(column).collect();
    assert!(near.iter().all(|green| (green - far).abs() < 4.0), "{near:.0?} beside the window, {far} away from it");
}

#[test]
fn shadows_are_cleaner_than_in_any_frame() {
    let frames = bracket(1);
    let noise = |image: &Image| spread(image, SHADOW) / mean(image, SHADOW)[1];
    let (ours, cleanest) = (noise(&merged(&frames).corrected.image), frames.iter().map(noise).fold(1.0, f64::min));
    assert!(ours < 0.8 * cleanest, "{ours} against {cleanest}");
}

#[test]
fn order_threads_and_spare_memory_change_no_pixel() {
    let frames = bracket(1);
    let (mut options, mut asked) = (in_place(), 0);
    options.threads = 3;
    let supply = |index: usize| {
        asked += 1;
        Ok::<_, ()>(frames[[1, 2, 0][index]].clone())
    };
    let other = merge_sparing(720 * 480 * 3, 3, supply, &options).expect("a bracket");
    assert!(other.corrected.image == merged(&frames).corrected.image);
    assert_eq!((other.best_frame, asked), (1, 5));
}

#[test]
fn a_hand_held_bracket_gives_the_tripods_picture() {
    let Shaking { distance, drift, sharpness } = Shaking::of(&bracket(1));
    assert!(distance < 0.5 && drift < 0.1 && sharpness > 0.98, "{distance} {drift} {sharpness}");
}

#[test]
fn someone_who_walks_through_appears_once() {
    let light = scenery(1);
    let walking = |left: usize, stops: f64| {
        let within = |x: usize, y: usize| (left..left + 30).contains(&x) && (150..300).contains(&y);
        shot(&|x, y| if within(x, y) { [0.1, 0.015, 0.015] } else { light(x, y) }, stops)
    };
    let result = merged(&[walking(190, -3.5), walking(245, -1.5), walking(300, 0.5)]);
    let image = &result.corrected.image;
    let [red, green, _] = mean(image, [305.0 / 720.0, 0.35, 325.0 / 720.0, 0.6]);
    assert!(red > green + 60.0 && result.report.moved_share > 0.02, "{red} {green} {:?}", result.report);
    for [red, green, _] in pixels(image, [0.26, 0.3, 0.39, 0.64]) {
        assert!(green > 200.0 && (red - green).abs() < 3.0, "a ghost of {red}, {green}");
    }
}

#[test]
fn the_same_frame_twice_is_that_photo() {
    let frame = shot(&scenery(1), 0.5);
    let result = merged(&[frame.clone(), frame.clone()]);
    assert_eq!(result.report.range_stops, 0.0);
    assert!(distance(&result.corrected.image, &restage_imaging::correct(frame, &in_place()).image) < 1.5);
}

#[test]
fn the_frame_that_does_not_belong_is_named() {
    let flat = |grey| Image::from_fn(720, 480, |_, _| [grey; 3]);
    let other = scenery(2);
    let mirrored = shot(&|x, y| other(x, 479 - y), -1.0);
    let strangers = [
        (mirrored, Mismatch::View),
        (flat(0), Mismatch::View),
        (flat(255), Mismatch::View),
        (shrink(bracket(1).remove(1), 600), Mismatch::Size),
    ];
    let frames = bracket(1);
    for (odd, (stranger, reason)) in strangers.into_iter().enumerate() {
        let mut frames = frames.clone();
        frames.insert(odd, stranger);
        assert_eq!(try_merging(&frames).err(), Some(MergeError::Mismatch { odd, reason }));
    }
}

#[test]
fn a_wrong_count_and_the_callers_failure_are_reported() {
    let failing = |count| merge(count, |_| Err("gone"), &in_place()).err();
    let expected = [MergeError::Count(1), MergeError::Frame("gone"), MergeError::Count(10)];
    assert_eq!([1, 2, 10].map(failing), expected.map(Some));
}

#[test]
fn frames_of_any_shape_are_merged_or_refused() {
    let mut merged_shapes = Vec::new();
    for (width, height) in [(1, 1), (2, 300), (300, 3), (17, 13), (40, 40), (1500, 20)] {
        let frames = [1, 3].map(|gain| Image::from_fn(width, height, |x, y| [((x * 7 + y * y) % 80 * gain) as u8; 3]));
        match try_merging(&frames) {
            Ok(result) => {
                assert!(result.corrected.image.width() <= width && !result.corrected.image.pixels().is_empty());
                merged_shapes.push((width, height));
            }
            Err(error) => assert!(matches!(error, MergeError::Mismatch { reason: Mismatch::View, .. })),
        }
    }
    assert!(merged_shapes.ends_with(&[(17, 13), (40, 40), (1500, 20)]), "only {merged_shapes:?} were merged");
}

/// A quarter turn clockwise.
fn turned(image: &Image) -> Image {
    Image::from_fn(image.height(), image.width(), |x, y| image.pixel(y, image.height() - 1 - x))
}

#[test]
fn a_frame_that_lies_another_way_is_turned_to_fit() {
    let expected = merged(&bracket(1)).corrected.image;
    for (odd, quarters) in [(0, 1), (1, 2), (2, 3)] {
        let mut frames = bracket(1);
        (0..quarters).for_each(|_| frames[odd] = turned(&frames[odd]));
        assert!(merged(&frames).corrected.image == expected, "frame {odd}");
        assert_eq!(group_brackets(&Vec::from_iter(frames.iter().map(Signature::of))), [[0, 1, 2]]);
    }
}

#[test]
fn a_blur_drawn_on_a_turned_frame_hides_that_place_in_all() {
    const LEAVES: Area = [0.56, 0.45, 0.7, 0.52];
    let mut frames = bracket(1);
    frames[2] = turned(&frames[2]);
    let on_the_turned = [[0.44, 0.52], [0.58, 0.52], [0.58, 0.74], [0.44, 0.74]];
    let supply = |index: usize| Ok::<_, ()>(frames[index].clone());
    let result = merge_blurring(&[Polygon::new(on_the_turned)], 0, 3, supply, &in_place()).expect("a bracket");
    assert!(spread(&result.corrected.image, LEAVES) < 0.5 * spread(&merged(&frames).corrected.image, LEAVES));
    // The best frame is shown as it was sent, with these blurs.
    assert!(result.best_frame == 2 && result.blurred.contains(&Polygon::new(on_the_turned)), "{:?}", result.blurred);
}
