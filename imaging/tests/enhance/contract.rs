//! What callers rely on: any size, any thread count, distinct looks and an honest report.

use restage_imaging::{EnhanceOptions, Image, Look, enhance};

use crate::camera::{corrected, developed, distance, enhanced, lit, tilted};
use crate::scene::{WHITE_PAINT, grainy, room, sized_room};

#[test]
fn any_size_and_shape_is_enhanced() {
    let sides = [1, 2, 3, 5, 16, 17, 63, 65, 120, 247, 249];
    let small = sides.into_iter().flat_map(|width| sides.map(|height| (width, height)));
    for (width, height) in small.chain([(300_000, 1), (1, 30_000), (5000, 7), (7, 5000), (1501, 3)]) {
        let dark = lit(&sized_room(width, height, WHITE_PAINT), [0.25; 3]);
        let result = enhanced(&dark).image;
        assert_eq!((result.width(), result.height()), (width, height));
        let (x, y) = (width - 1, height - 1);
        assert!(result.pixel(x, y)[0] > dark.pixel(x, y)[0], "{width}x{height}");
    }
}

#[test]
fn black_stays_black_and_white_stays_white() {
    for value in [0, 255] {
        let flat = Image::from_fn(300, 200, |_, _| [value; 3]);
        assert_eq!(enhanced(&flat).image, flat);
    }
}

#[test]
fn pixels_do_not_depend_on_the_thread_count() {
    let upright = grainy(&sized_room(1100, 1600, WHITE_PAINT), 6);
    let photos = [(tilted(&upright, 7.0, -9.0), true), (tilted(&upright, -1.0, 9.0), true), (upright, false)];
    for (photo, is_warped) in photos {
        let alone = enhanced(&photo);
        assert_eq!(alone.corrections.cropped_share > 0.0, is_warped, "{:?}", alone.corrections);
        // With this many threads nothing is overwritten until all is read.
        for threads in [0, 2, 3, 64] {
            let shared = enhance(photo.clone(), &EnhanceOptions { threads, ..Default::default() });
            assert_eq!(shared.image, alone.image, "{threads} threads");
            assert_eq!(shared.corrections, alone.corrections);
        }
    }
}

#[test]
fn looks_are_distinct_and_cycle() {
    assert_eq!(Look::nth(0), Look::default());
    assert_eq!(Look::nth(5), Look::nth(1));
    for photo in [room(WHITE_PAINT), lit(&room(WHITE_PAINT), [0.25; 3])] {
        let results =
            [0, 1, 2, 3].map(|n| enhance(photo.clone(), &EnhanceOptions { look: Look::nth(n), ..Default::default() }));
        let names = results.each_ref().map(|result| result.corrections.look);
        assert_eq!(names, ["natural", "airy", "warm", "crisp"]);
        for (i, a) in results.iter().enumerate() {
            for (b, name) in results[..i].iter().zip(names) {
                let apart = distance(&a.image, &b.image);
                assert!(apart > 4.0, "{} and {name} are {apart} apart", names[i]);
            }
        }
    }
}

#[test]
fn the_frame_is_kept_on_request() {
    let kept = developed(&tilted(&room(WHITE_PAINT), 3.0, 4.0));
    assert_eq!((kept.image.width(), kept.image.height()), (720, 480));
    let report = kept.corrections;
    assert_eq!([report.roll_degrees, report.keystone_degrees, report.cropped_share], [0.0; 3]);
}

#[test]
fn a_panorama_keeps_its_frame_whatever_else_is_asked() {
    let kept = corrected(&tilted(&room(WHITE_PAINT), 3.0, 4.0), |options| options.panorama = true);
    assert_eq!((kept.image.width(), kept.report.corrections.roll_degrees), (720, 0.0));
}

#[test]
fn both_ways_in_give_the_same_photo() {
    let photo = tilted(&lit(&room(WHITE_PAINT), [0.4; 3]), 3.0, 4.0);
    let (short, full) = (enhanced(&photo), corrected(&photo, |_| {}));
    assert_eq!((short.image, short.corrections), (full.image, full.report.corrections));
}

#[test]
fn a_look_is_found_by_its_name() {
    assert_eq!(["natural", "crisp", "sepia"].map(Look::named), [Some(Look::nth(0)), Some(Look::nth(3)), None]);
}

#[test]
fn numbers_out_of_range_are_held_and_nonsense_is_ignored() {
    let photo = tilted(&room(WHITE_PAINT), 3.0, 4.0);
    let with = |brightness, warmth, focal| {
        let result = corrected(&photo, |options| {
            (options.adjust.brightness, options.adjust.warmth, options.focal_length_35mm) = (brightness, warmth, focal);
        });
        (result.image, result.report)
    };
    assert_eq!(with(f32::INFINITY, -7.0, Some(0.0)), with(2.0, -1.0, None));
    assert_eq!(with(f32::NAN, f32::NAN, Some(f32::NAN)), with(0.0, 0.0, None));
}

#[test]
fn no_picture_gives_a_figure_that_is_not_a_number() {
    let colours = [[0; 3], [1; 3], [255; 3], [255, 0, 0], [0, 255, 0], [0, 0, 255]];
    for (a, b) in colours.into_iter().flat_map(|a| colours.map(|b| (a, b))) {
        let report =
            corrected(&Image::from_fn(160, 120, |x, y| if (x / 9 + y / 50) % 2 == 0 { a } else { b }), |_| {}).report;
        assert!(
            !format!("{report:?}").contains("NaN") && !format!("{report:?}").contains("inf"),
            "{a:?} {b:?}: {report:?}"
        );
    }
}
