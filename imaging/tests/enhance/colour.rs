//! The light's colour goes and the room's colour stays.

use restage_imaging::Image;

use crate::camera::{
    Area, chroma, corrected_in_place, developed, distance, lit, mean, shot_under, shot_unevenly, to_value,
};
use crate::scene::{CEILING, FLOOR, GLARE, WALL, WHITE_PAINT, room};

#[test]
fn a_cast_is_cleared() {
    let lights = [("lamp", [1.0, 0.75, 0.48]), ("shade", [0.66, 0.8, 1.0]), ("tube", [0.82, 1.0, 0.76])];
    for (name, light) in lights {
        for photo in [lit(&room(WHITE_PAINT), light), shot_under(&room(WHITE_PAINT), light)] {
            let result = developed(&photo).image;
            let (before, after) = (chroma(mean(&photo, CEILING)), chroma(mean(&result, CEILING)));
            assert!(after < before / 3.0, "{name}: {before} became {after}");
            assert!(chroma(mean(&result, GLARE)) < 3.0, "{name}: the window is {:?}", mean(&result, GLARE));
            let [red, _, blue] = mean(&result, FLOOR);
            assert!(red > blue + 60.0, "{name}: the wood turned grey");
        }
    }
}

#[test]
fn a_tint_on_top_of_a_lamps_cast_is_cleared_too() {
    let photo = shot_under(&room(WHITE_PAINT), [1.0, 0.72, 0.45]);
    let tinted = lit(&photo, [1.0, 0.8, 0.58]);
    let left = distance(&developed(&photo).image, &developed(&tinted).image) / distance(&photo, &tinted);
    assert!(left < 0.06, "{left}");
}

#[test]
fn clearing_a_cast_does_not_overexpose_a_bright_room() {
    let photo = room([215; 3]);
    let [expected, found] = [photo.clone(), lit(&photo, [1.3, 1.0, 0.7])].map(|it| mean(&developed(&it).image, FLOOR));
    assert!((found[1] - expected[1]).abs() < 2.0, "{expected:?} became {found:?}");
}

#[test]
fn paint_keeps_its_colour() {
    for paint in [
        [200, 176, 140],
        [150, 180, 205],
        [160, 190, 155],
        [205, 160, 160],
        [215, 200, 130],
        [208, 198, 174],
        [186, 198, 180],
    ] {
        let result = developed(&room(paint)).image;
        let (before, after) = (chroma(paint.map(f64::from)), chroma(mean(&result, WALL)));
        assert!((0.8..1.3).contains(&(after / before)), "{paint:?}: {before} became {after}");
        assert!(chroma(mean(&result, CEILING)) < 5.0, "{paint:?}: {:?}", mean(&result, CEILING));
    }
}

#[test]
fn a_room_of_nothing_but_wood_stays_wooden() {
    let planks = [[176, 128, 82], [160, 112, 70], [190, 142, 92]];
    let cabin = Image::from_fn(600, 400, |_, y| planks[y / 25 % 3]);
    let all = [0.0, 0.0, 1.0, 1.0];
    assert!(chroma(mean(&developed(&cabin).image, all)) > 0.9 * chroma(mean(&cabin, all)));
}

#[test]
fn a_wall_of_one_paint_is_not_taken_for_a_tint() {
    for paint in [[0.45, 1.0, 0.5], [1.0, 0.45, 0.6]] {
        // A lamp's pool of light, with nothing blown out.
        let wall = Image::from_fn(600, 400, |x, y| {
            let light = 0.12 + 0.6 * (-(x as f64 - 300.0).hypot(y as f64 - 120.0) / 120.0).exp();
            paint.map(|share| to_value(light * share))
        });
        let (before, after) = (chroma(mean(&wall, WALL)), chroma(mean(&developed(&wall).image, WALL)));
        assert!(after > 0.8 * before, "{paint:?}: {before} became {after}");
    }
}

#[test]
fn a_ceiling_is_clean_under_lamps_and_daylight_alike() {
    let photo = shot_unevenly(&room(WHITE_PAINT), |x, _| [0.6 - 0.22 * x, 0.45, 0.28 + 0.26 * x]);
    let result = developed(&photo).image;
    for (name, area) in [("lamps", [0.02, 0.02, 0.2, 0.14]), ("daylight", [0.8, 0.02, 0.98, 0.14])] {
        let (before, after) = (chroma(mean(&photo, area)), chroma(mean(&result, area)));
        assert!(before > 15.0 && after < before / 2.0, "{name}: {before} became {after}");
    }
}

#[test]
fn paint_keeps_its_colour_when_the_lamps_is_cleared() {
    // The lamp makes the blue look grey, and only a little of it can be told from white paint in daylight.
    for (paint, kept) in [([208, 198, 174], 0.6), ([160, 190, 155], 0.65), ([150, 180, 205], 0.2)] {
        let result = developed(&shot_under(&room(paint), [0.5, 0.39, 0.27])).image;
        let [wall, ceiling] = [WALL, CEILING].map(|area| mean(&result, area));
        assert!(chroma(wall) > kept * chroma(paint.map(f64::from)), "{paint:?} became {wall:?}");
        assert!(chroma(ceiling) < 5.0, "{paint:?}: {ceiling:?}");
    }
}

#[test]
fn warmth_moves_red_against_blue_by_as_much_as_it_says() {
    let photo = room(WHITE_PAINT);
    for warmth in [-1.0, -0.3, 0.3, 1.0] {
        let [plain, warmed] = [0.0, warmth].map(|it| corrected_in_place(&photo, |options| options.adjust.warmth = it));
        let [before, after] = [&plain, &warmed].map(|it| mean(&it.image, WALL)).map(|[r, _, b]| 2.2 * (r / b).log2());
        assert!((0.7..1.2).contains(&((after - before) / f64::from(warmth))), "{warmth}: {before} became {after}");
        let reported = warmed.report.corrections.warmth_stops - plain.report.corrections.warmth_stops;
        assert!((reported - f64::from(warmth)).abs() < 0.02, "{reported}");
        assert_eq!(mean(&warmed.image, GLARE), [255.0; 3]);
    }
}

/// The room with its door and floor in another colour.
fn with_wood(wood: [u8; 3]) -> Image {
    let plain = room(WHITE_PAINT);
    Image::from_fn(
        720,
        480,
        |x, y| if chroma(plain.pixel(x, y).map(f64::from)) > 40.0 { wood } else { plain.pixel(x, y) },
    )
}

#[test]
fn wood_keeps_its_hue_when_a_lamps_amber_is_cleared() {
    // From 0 for red to 1 for yellow, where wood turns olive.
    let hue = |[red, green, blue]: [f64; 3]| (green - blue) / (red - blue);
    for wood in [[200, 130, 30], [150, 70, 12], [205, 160, 90]] {
        let photo = shot_under(&with_wood(wood), [0.6, 0.45, 0.28]);
        let result = developed(&photo).image;
        let [before, after] = [&photo, &result].map(|image| mean(image, FLOOR));
        assert!((hue(after) - hue(before)).abs() < 0.05, "{before:?} became {after:?}");
        assert!(chroma(mean(&result, CEILING)) < 6.0);
    }
}

#[test]
fn lifted_wood_grows_no_more_vivid() {
    let photo = shot_under(&with_wood([170, 90, 20]), [0.25; 3]);
    let vividness = |image: &Image| chroma(mean(image, FLOOR)) / mean(image, FLOOR)[0];
    assert!(vividness(&developed(&photo).image) < 0.95 * vividness(&photo));
}

#[test]
fn white_cabinets_stay_white_against_walls_of_any_paint() {
    const CABINET: Area = [0.1, 0.62, 0.38, 0.82];
    for paint in [[140, 176, 152], [185, 150, 160], [140, 160, 190], [165, 150, 185]] {
        let kitchen = Image::from_fn(720, 480, |x, y| match (x, y) {
            (_, ..40) | (50..290, 90..200 | 280..410) => [176; 3],
            (_, 420..) => [130, 92, 56],
            _ => paint,
        });
        let result = developed(&kitchen).image;
        let [cabinet, wall] = [CABINET, [0.6, 0.2, 0.9, 0.8]].map(|area| mean(&result, area));
        assert!(chroma(cabinet) < 4.0 && chroma(wall) > 0.8 * chroma(paint.map(f64::from)), "{cabinet:?} {wall:?}");
    }
}

#[test]
fn beige_walls_stay_beige_beside_whiter_things() {
    // No ceiling is in view, and a white bed is all that tells the paint from a lamp.
    let paint = [170, 150, 124];
    let bedroom = Image::from_fn(720, 480, |x, y| match (x, y) {
        (260..460, 300..400) => [186; 3],
        (_, 420..) => [120, 92, 66],
        _ => paint,
    });
    let result = developed(&bedroom).image;
    let [wall, bed] = [[0.05, 0.05, 0.95, 0.5], [0.4, 0.66, 0.6, 0.8]].map(|area| mean(&result, area));
    assert!(chroma(wall) > 0.55 * chroma(paint.map(f64::from)) && chroma(bed) < 8.0, "{wall:?} {bed:?}");
}
