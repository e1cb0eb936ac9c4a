//! Rooms get brighter while windows, edges and shadows stay clean.

use restage_imaging::Image;

use crate::camera::{corrected, corrected_in_place, developed, distance, lit, mean, pixels, shot_unevenly, spread};
use crate::scene::{ALCOVE, CEILING, FLOOR, GLARE, VIEW, WALL, WHITE_PAINT, grainy, room};

/// A room exposed for its window.
fn backlit() -> Image {
    let bright = room(WHITE_PAINT);
    let dim = lit(&bright, [0.18; 3]);
    Image::from_fn(720, 480, |x, y| if bright.pixel(x, y)[2] > 240 { bright.pixel(x, y) } else { dim.pixel(x, y) })
}

#[test]
fn a_good_photo_changes_little() {
    let photo = room(WHITE_PAINT);
    let result = developed(&photo);
    assert!(distance(&photo, &result.image) < 4.0, "{:?}", result.corrections);
}

#[test]
fn an_underexposed_photo_comes_back() {
    let photo = room(WHITE_PAINT);
    let result = developed(&lit(&photo, [0.25; 3]));
    assert!((result.corrections.exposure_stops - 2.0).abs() < 0.1, "{:?}", result.corrections);
    assert!(distance(&developed(&photo).image, &result.image) < 1.5);
}

#[test]
fn shadows_open_and_the_view_comes_back() {
    let photo = backlit();
    let result = developed(&photo).image;
    let gain = |area| mean(&result, area)[1] / mean(&photo, area)[1];
    assert!(gain(WALL) > 2.1, "{}", gain(WALL));
    assert!(gain(ALCOVE) > 1.5 * gain(WALL));
    assert!(spread(&result, VIEW) > 2.0 * spread(&photo, VIEW), "{}", spread(&result, VIEW));
    let [view, wall] = [VIEW, WALL].map(|area| mean(&result, area)[1]);
    // The wall is lifted to about 202, and the view comes down to about 226 as its clouds are spread out.
    assert!(view > wall + 23.0, "a view of {view} beside a wall of {wall}");
    assert_eq!(mean(&result, GLARE), [255.0; 3]);
}

#[test]
fn a_window_has_no_halo() {
    let result = developed(&backlit()).image;
    let far = mean(&result, WALL)[1];
    // The wall, up to three pixels from the glass.
    for [_, green, _] in pixels(&result, [0.4, 0.3, 0.507, 0.55]) {
        assert!((green - far).abs() < 2.5, "{green} beside the window, {far} away from it");
    }
}

#[test]
fn a_panorama_gets_no_seam() {
    // A dim stretch of wall that ends just past the point where the edges meet.
    let panorama = Image::from_fn(800, 400, |x, _| match (x + 780) % 800 {
        0..300 => [100; 3],
        300..340 => [255; 3],
        x => [90 - (x as f32 / 800.0 * 25.0) as u8; 3],
    });
    for result in [developed(&panorama).image, corrected(&panorama, |options| options.panorama = true).image] {
        assert!(result.pixel(0, 200)[1] > 110);
        for y in 0..400 {
            let [first, last] = [0, 799].map(|x| result.pixel(x, y));
            assert!((0..3).all(|c| first[c].abs_diff(last[c]) <= 1), "row {y}: {first:?} meets {last:?}");
        }
    }
}

#[test]
fn lifted_shadows_are_no_noisier() {
    let photo = grainy(&backlit(), 4);
    let result = developed(&photo);
    for area in [WALL, ALCOVE] {
        let (before, after) = (spread(&photo, area), spread(&result.image, area));
        assert!(after < 1.15 * before, "{before} became {after}");
    }
    assert!(result.corrections.noise_reduction > 0.5);
}

#[test]
fn fine_detail_is_sharpened_modestly() {
    let weave = Image::from_fn(300, 200, |x, y| [if y > 150 && x % 4 < 2 { 180 } else { 200 }; 3]);
    let area = [0.1, 0.8, 0.9, 0.95];
    let gain = spread(&developed(&weave).image, area) / spread(&weave, area);
    assert!((1.1..1.6).contains(&gain), "{gain}");
}

#[test]
fn a_dim_side_comes_up_towards_the_rest() {
    let photo = shot_unevenly(&room(WHITE_PAINT), |x, _| [0.55 * (-2.0 * (1.0 - x)).exp2(); 3]);
    let falloff = |image: &Image| mean(image, [0.02, 0.02, 0.15, 0.14])[1] / mean(image, [0.7, 0.02, 0.85, 0.14])[1];
    let (before, after) = (falloff(&photo), falloff(&developed(&photo).image));
    assert!(before < 0.66 && (0.8..1.0).contains(&after), "{before} became {after}");
}

#[test]
fn a_lifted_room_keeps_its_depth() {
    let result = developed(&backlit()).image;
    let [ceiling, wall, floor, alcove] = [CEILING, WALL, FLOOR, ALCOVE].map(|area| mean(&result, area)[1]);
    assert!(ceiling > floor + 40.0 && wall > alcove + 60.0, "{ceiling} {wall} {floor} {alcove}");
}

#[test]
fn brightness_moves_the_room_and_leaves_white_white() {
    let results =
        [-2.0, -0.5, 0.0, 0.5, 2.0].map(|stops| corrected_in_place(&backlit(), |it| it.adjust.brightness = stops));
    for [darker, brighter] in results.array_windows() {
        assert!(mean(&brighter.image, FLOOR)[1] > mean(&darker.image, FLOOR)[1] + 10.0);
        assert!(brighter.report.corrections.exposure_stops > darker.report.corrections.exposure_stops + 0.1);
    }
    assert!(results.iter().all(|result| mean(&result.image, GLARE) == [255.0; 3]));
}

#[test]
fn a_white_basin_is_not_darkened_as_a_view_is() {
    const BASIN: [f64; 4] = [0.32, 0.72, 0.48, 0.8];
    let dim = lit(&room(WHITE_PAINT), [0.7; 3]);
    let photo = Image::from_fn(720, 480, |x, y| match (x, y) {
        (220..360, 335..395) => [if (x / 8 + y / 8) % 2 == 0 { 244 } else { 222 }; 3],
        _ => dim.pixel(x, y),
    });
    assert!(mean(&developed(&photo).image, BASIN)[1] >= mean(&photo, BASIN)[1]);
}
