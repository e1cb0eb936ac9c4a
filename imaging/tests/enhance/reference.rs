//! Real photos, held to what others have measured or finished. `--nocapture` prints the figures in the docs.

use restage_imaging::{Scene, shrink};

use crate::camera::{Area, Tilt, chroma, corrected, corrected_in_place, mean, remapped};
use crate::corpus::{assert_within, folder, open, photos};

#[test]
#[ignore = "needs the reference photos"]
fn roll_agrees_with_york_urban() {
    let truth = std::fs::read_to_string(folder("verticals/truth.tsv")).expect("the vanishing points");
    let errors = truth.lines().skip(1).map(|line| {
        let [name, x, y] = line.split('\t').collect::<Vec<_>>()[..] else { panic!("bad row: {line}") };
        let [x, y] = [x, y].map(|number| number.parse::<f64>().expect("a position"));
        let photo = open(&format!("verticals/{name}"));
        let roll = ((x - photo.width() as f64 / 2.0) / (y - photo.height() as f64 / 2.0)).atan().to_degrees();
        ((corrected(&photo, |_| {}).report.corrections.roll_degrees - roll).abs(), name.to_owned())
    });
    assert_within("degrees of roll from York Urban's", errors.collect(), 0.15, 0.75);
}

#[test]
#[ignore = "needs the reference photos"]
fn a_hand_held_roll_is_found_in_every_york_urban_photo() {
    let errors = photos("verticals", ".jpg").into_iter().flat_map(|(name, photo)| {
        let roll = |photo: &_| corrected(photo, |_| {}).report.corrections.roll_degrees;
        let own = roll(&photo);
        [-2.2, -1.2, 1.2, 2.2].map(|added| {
            ((roll(&Tilt::new(&photo, added, 0.0).view(&photo)) - own - added).abs(), format!("{name} at {added}"))
        })
    });
    assert_within("degrees from the roll that was added to York Urban's", errors.collect(), 0.1, 0.75);
}

#[test]
#[ignore = "needs the reference photos"]
fn a_retouchers_level_photo_is_found_again_when_tilted() {
    let (mut level, mut tilted) = (Vec::new(), Vec::new());
    for (name, photo) in photos("retouched", "-reference") {
        let photo = shrink(photo, 1000);
        let roll = |photo| corrected(photo, |_| {}).report.corrections.roll_degrees;
        level.push((roll(&photo).abs(), name.clone()));
        let views = [(4.0, 6.0), (-4.0, -6.0), (2.0, -3.0), (-1.0, 2.0)]
            .map(|it| (it, Tilt::new(&photo, it.0, it.1).view(&photo)));
        tilted.extend(views.iter().map(|(tilt, view)| ((roll(view) - tilt.0).abs(), format!("{name} at {tilt:?}"))));
    }
    assert_within("degrees by which a level photo is rolled", level, 0.1, 1.0);
    let astray: Vec<_> = tilted.iter().filter(|(error, _)| *error > 1.0).collect();
    println!("over a degree off: {astray:?}");
    assert!(astray.len() <= 3);
    assert_within("degrees from the roll that was added", tilted, 0.2, 1.4);
}

#[test]
#[ignore = "needs the reference photos"]
fn real_curtains_do_not_tilt_a_level_room() {
    let report = corrected(&open("amateur/level-already-leaning-curtains.jpg"), |_| {}).report.corrections;
    assert!(report.roll_degrees.abs() < 0.6 && report.keystone_degrees.abs() < 1.5, "{report:?}");
}

#[test]
#[ignore = "needs the reference photos"]
fn real_lenses_are_corrected_once() {
    for (name, photo) in photos("lens", "") {
        let once = corrected(&photo, |_| {});
        let left = corrected(&once.image, |_| {}).report.lens_distortion_percent;
        assert!(once.report.lens_distortion_percent > 0.0 && left == 0.0, "{name}: {:?}, then {left}", once.report);
    }
}

#[test]
#[ignore = "needs the reference photos"]
fn a_barrel_added_to_a_retouchers_room_is_measured() {
    const BARREL: f64 = 0.06;
    let (mut touched, mut errors, mut missed) = (Vec::new(), Vec::new(), Vec::new());
    for (name, photo) in photos("retouched", "-reference") {
        let photo = shrink(photo, 1000);
        if corrected(&photo, |_| {}).report.lens_distortion_percent > 0.0 {
            touched.push(name.clone());
        }
        let centre = [photo.width(), photo.height()].map(|side| (side as f64 - 1.0) / 2.0);
        let bent = remapped(&photo, |point| {
            let from = [0, 1].map(|i| point[i] - centre[i]);
            let square = (from[0].hypot(from[1]) / centre[0].hypot(centre[1])).powi(2);
            [0, 1].map(|i| centre[i] + from[i] * (1.0 + BARREL * square) / (1.001 + BARREL))
        });
        match corrected(&bent, |_| {}).report.lens_distortion_percent {
            0.0 => missed.push(name),
            found => errors.push(((found - 100.0 * BARREL / (1.0 + BARREL)).abs(), name)),
        }
    }
    println!("corrected with no barrel added: {touched:?}\nmissed with it: {missed:?}");
    assert!(touched.len() <= 2 && missed.len() <= 12);
    assert_within("percentage points from the barrel that was added", errors, 1.5, 7.5);
}

fn colour_after(path: &str, area: Area) -> [f64; 3] {
    mean(&corrected_in_place(&open(path), |_| {}).image, area)
}

#[test]
#[ignore = "needs the reference photos"]
fn a_dark_white_kitchen_comes_out_white() {
    for (what, area) in [("fridge", [0.02, 0.2, 0.12, 0.5]), ("island", [0.62, 0.74, 0.78, 0.84])] {
        let colour = colour_after("amateur/dark-kitchen.jpg", area);
        assert!(colour[1] > 170.0 && chroma(colour) < 12.0, "{what}: {colour:?}");
    }
}

#[test]
#[ignore = "needs the reference photos"]
fn a_deep_orange_cast_clears() {
    let areas = [("bath", [0.3, 0.7, 0.6, 0.76]), ("blind", [0.38, 0.2, 0.62, 0.5])];
    for (what, area) in areas {
        let colour = colour_after("amateur/deep-orange-bathroom.jpg", area);
        assert!(colour[1] > 160.0 && chroma(colour) < 25.0, "{what}: {colour:?}");
    }
}

#[test]
#[ignore = "needs the reference photos"]
fn real_skies_keep_their_colour_while_dark_houses_come_up() {
    let houses = [
        ("amateur/blown-sky-dark-house.jpg", [0.5, 0.02, 0.9, 0.15], [0.3, 0.42, 0.9, 0.55], 1.3),
        ("retouched/38-input.jpg", [0.2, 0.02, 0.45, 0.15], [0.25, 0.35, 0.5, 0.5], 1.3),
        ("retouched/04-input.jpg", [0.3, 0.02, 0.9, 0.12], [0.35, 0.25, 0.65, 0.45], 1.0),
    ];
    for (path, sky, house, least_gain) in houses {
        let photo = open(path);
        let result = corrected_in_place(&photo, |_| {});
        assert_ne!(result.report.scene, Scene::Interior, "{path}");
        let [before, after] = [&photo, &result.image].map(|image| (chroma(mean(image, sky)), mean(image, house)[1]));
        assert!(
            after.0 >= 0.85 * before.0 - 1.0 && after.1 >= least_gain * before.1,
            "{path}: {before:?} became {after:?}"
        );
    }
}

#[test]
#[ignore = "needs the reference photos"]
fn real_panoramas_gain_no_seam() {
    for (name, photo) in photos("panoramas", "") {
        let result = corrected(&photo, |options| options.panorama = true).image;
        let step = |left: usize, right: usize| {
            let rows = (0..result.height()).map(|y| result.pixel(left, y)[1].abs_diff(result.pixel(right, y)[1]));
            rows.map(f64::from).sum::<f64>() / result.height() as f64
        };
        let last = photo.width() - 1;
        let (join, beside) = (step(last, 0), step(0, 1).max(step(last - 1, last)));
        assert!(join < 1.5 * beside + 1.0, "{name}: {join} across the join, {beside} beside it");
    }
}
