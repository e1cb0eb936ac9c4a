//! Verticals come back upright, and only on good evidence.

use restage_imaging::Image;

use crate::camera::{corrected, enhanced, through_lens, tilted};
use crate::scene::{WHITE_PAINT, grainy, panelled, room};

/// The lean in degrees of the edge on the left of the door, read straight from the pixels.
fn door_lean(image: &Image) -> f64 {
    let edge = |y: usize| {
        let green = |x: usize| f64::from(image.pixel(x, y)[1]);
        let x = (1..image.width()).find(|&x| green(x) < 150.0).expect("the door");
        x as f64 - (150.0 - green(x)) / (green(x - 1) - green(x))
    };
    let (top, bottom) = (image.height() * 38 / 100, image.height() * 66 / 100);
    ((edge(bottom) - edge(top)) / (bottom - top) as f64).atan().to_degrees()
}

#[test]
fn a_tilted_room_is_made_upright() {
    for (roll, pitch) in [(2.0, 0.0), (-3.0, 3.0), (0.0, -6.0), (1.5, 5.0), (-0.7, 0.0)] {
        let photo = tilted(&room(WHITE_PAINT), roll, pitch);
        let result = enhanced(&photo);
        let report = &result.corrections;
        assert!(door_lean(&photo).abs() > 0.5);
        assert!(door_lean(&result.image).abs() < 0.2, "{}", door_lean(&result.image));
        assert!((report.roll_degrees - roll).abs() < 0.1, "{report:?}");
        // The zoom that hides the tilt's empty corners also lengthens the lens.
        assert!((report.keystone_degrees - pitch).abs() < 0.2 + 0.2 * pitch.abs(), "{report:?}");

        let (width, height) = (result.image.width() as f64, result.image.height() as f64);
        assert!((width / height - 1.5).abs() < 0.01);
        assert!((1.0 - width * height / (720.0 * 480.0) - report.cropped_share).abs() < 0.01);
    }
}

#[test]
fn the_crop_never_reaches_past_the_source() {
    for (roll, pitch) in [(4.0, 6.0), (-4.0, 6.0), (4.0, -6.0), (0.0, 6.0)] {
        let photo = tilted(&room(WHITE_PAINT), roll, pitch);
        let bordered = Image::from_fn(720, 480, |x, y| {
            let inside = (2..718).contains(&x) && (2..478).contains(&y);
            if inside { photo.pixel(x, y) } else { [0, 255, 0] }
        });
        let result = enhanced(&bordered);
        assert!(result.corrections.cropped_share > 0.05);
        let pixels = result.image.pixels().as_chunks::<3>().0;
        assert!(pixels.iter().all(|&[r, g, _]| g.saturating_sub(r) < 40));
    }
}

#[test]
fn weak_evidence_leaves_the_frame_alone() {
    let drawn = |dark: &dyn Fn(f64, f64) -> bool| {
        Image::from_fn(720, 480, |x, y| if dark(x as f64, y as f64) { [70; 3] } else { [190; 3] })
    };
    let mut random = fastrand::Rng::with_seed(3);
    let sticks: Vec<[f64; 3]> =
        (0..40).map(|_| [random.f64() * 720.0, random.f64() * 480.0, random.f64() - 0.5]).collect();
    let on_a_stick = |x: f64, y: f64| {
        sticks.iter().any(|[x0, y0, slope]| (y - y0).abs() < 50.0 && (x - x0 - slope * (y - y0)).abs() < 3.0)
    };
    let photos = [
        ("already upright", room(WHITE_PAINT)),
        ("grain", grainy(&drawn(&|_, _| false), 40)),
        ("one leaning pole", drawn(&|x, y| (x - 300.0 - 0.06 * y).abs() < 6.0)),
        ("rings", drawn(&|x, y| ((x - 360.0).hypot(y - 240.0) / 40.0).fract() < 0.5)),
        ("floorboards", drawn(&|x, y| ((x - 360.0) / (y + 60.0) * 6.0).rem_euclid(1.0) < 0.5)),
        ("scattered sticks", drawn(&on_a_stick)),
    ];
    for (name, photo) in photos {
        let result = enhanced(&photo);
        assert_eq!((result.image.width(), result.image.height()), (720, 480), "{name}");
        assert_eq!(result.corrections.roll_degrees, 0.0, "{name}");
    }
}

#[test]
fn the_focal_length_gives_the_true_pitch() {
    let (sin, cos) = 7.0_f64.to_radians().sin_cos();
    for millimetres in [14.0, 24.0, 50.0] {
        let focal = f64::from(millimetres) / 21.63;
        let photo = through_lens(900, 600, [0.0; 2], |x, y| {
            let depth = (sin * y + cos * focal) / focal;
            panelled(x / depth, (cos * y - sin * focal) / depth)
        });
        let report = corrected(&photo, |options| options.focal_length_35mm = Some(millimetres)).report.corrections;
        assert!((report.keystone_degrees - 7.0).abs() < 0.2, "{millimetres} mm: {report:?}");
    }
}

#[test]
fn leaning_things_do_not_outvote_the_walls() {
    // Curtains at one side, and rafters or a stair's rails right across, with several times the walls' length of line.
    for (name, from, to, slope) in [("curtains", 0.76, 0.99, 0.12), ("rails", 0.25, 0.99, -0.14)] {
        let level = room(WHITE_PAINT);
        let photo = Image::from_fn(720, 480, |x, y| {
            let along = x as f64 - slope * (y as f64 - 240.0);
            let within = (from..to).contains(&(along / 720.0)) && (110..360).contains(&y);
            if within { [(150.0 + 50.0 * (along / 3.0).sin()) as u8; 3] } else { level.pixel(x, y) }
        });
        let report = enhanced(&photo).corrections;
        assert!(report.roll_degrees.abs() < 0.2 && report.keystone_degrees.abs() < 0.5, "{name}: {report:?}");
    }
}

#[test]
fn a_photo_with_bars_keeps_its_frame_and_says_what_was_held_back() {
    let photo = tilted(&room(WHITE_PAINT), 2.0, 0.0);
    let bars: [fn(usize, usize) -> Option<u8>; 2] =
        [|_, y| (!(20..460).contains(&y)).then_some(255), |x, _| (!(40..680).contains(&x)).then_some(0)];
    for bar in bars {
        let padded = Image::from_fn(720, 480, |x, y| bar(x, y).map_or(photo.pixel(x, y), |grey| [grey; 3]));
        let report = corrected(&padded, |_| {}).report;
        assert_eq!(report.corrections.cropped_share, 0.0);
        assert!((report.roll_held_back_degrees - 2.0).abs() < 0.2, "{report:?}");
    }
}
