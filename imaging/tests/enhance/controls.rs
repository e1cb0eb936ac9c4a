//! Each control moves what it names, and leaves the rest.

use restage_imaging::{Adjustments, Corrected, Image, merge};

use crate::camera::{chroma, corrected, corrected_in_place, distance, mean, shot_under, tilted};
use crate::exposures::{bracket, in_place};
use crate::scene::{ALCOVE, CEILING, FLOOR, VIEW, WALL, WHITE_PAINT, room};

fn lamplit() -> Image {
    shot_under(&room(WHITE_PAINT), [0.45, 0.33, 0.2])
}

fn with(set: impl FnOnce(&mut Adjustments)) -> Image {
    corrected_in_place(&lamplit(), |options| set(&mut options.adjust)).image
}

#[test]
fn strength_runs_from_the_photo_to_the_whole_correction() {
    let (photo, [none, half, full]) = (lamplit(), [0.0, 0.5, 1.0].map(|strength| with(|it| it.strength = strength)));
    assert_eq!(none, photo);
    assert_eq!(full, with(|_| {}));
    let share = distance(&photo, &half) / distance(&photo, &full);
    assert!((0.35..0.65).contains(&share), "{share}");
}

#[test]
fn other_controls_work_in_full_at_no_strength() {
    let brighter = with(|it| (it.strength, it.brightness) = (0.0, 1.0));
    assert!(mean(&brighter, FLOOR)[1] > 1.25 * mean(&lamplit(), FLOOR)[1]);
}

#[test]
fn keeping_the_colour_lights_the_room_and_leaves_its_cast() {
    let result = corrected_in_place(&lamplit(), |options| options.adjust.keep_colour = true);
    let (before, after, report) = (mean(&lamplit(), WALL), mean(&result.image, WALL), &result.report.corrections);
    assert!(after[1] > before[1] + 40.0 && chroma(after) > 0.9 * chroma(before), "{before:?} became {after:?}");
    assert_eq!([report.warmth_stops, report.tint_stops], [0.0; 2]);
}

#[test]
fn tint_moves_green_against_the_rest() {
    let pinkness = |tint: f32| {
        let [red, green, blue] = mean(&with(|it| it.tint = tint), WALL);
        red.midpoint(blue) - green
    };
    assert!(pinkness(-0.3) < -8.0 && pinkness(0.0).abs() < 3.0 && pinkness(0.3) > 8.0);
}

#[test]
fn contrast_parts_the_light_from_the_dark() {
    let [flat, usual, hard] = [-1.0, 0.0, 1.0].map(|contrast| {
        let result = with(|it| it.contrast = contrast);
        mean(&result, CEILING)[1] - mean(&result, ALCOVE)[1]
    });
    assert!(flat < usual - 12.0 && hard > usual + 12.0, "{flat} {usual} {hard}");
}

#[test]
fn shadows_and_windows_leave_the_walls_alone() {
    let plain = with(|_| {});
    for sign in [-1.0, 1.0] {
        let results = [(with(|it| it.shadows = sign), ALCOVE, 12.0), (with(|it| it.windows = 2.0 * sign), VIEW, 8.0)];
        for (result, area, least) in results {
            let change = |area| (mean(&result, area)[1] - mean(&plain, area)[1]) * f64::from(sign);
            assert!(change(area) > least && change(WALL).abs() < 2.0, "{} and {}", change(area), change(WALL));
        }
    }
}

#[test]
fn windows_moves_all_of_a_merged_view() {
    const TREES: [f64; 4] = [0.53, 0.44, 0.73, 0.53];
    let frames = bracket(1);
    let [darker, plain] = [-1.0, 0.0].map(|stops| {
        let mut options = in_place();
        options.adjust.windows = stops;
        merge(3, |index| Ok::<_, ()>(frames[index].clone()), &options).expect("a bracket").corrected.image
    });
    let change = |area| mean(&darker, area)[1] - mean(&plain, area)[1];
    assert!(change(TREES) < -15.0 && change(WALL).abs() < 2.0, "{} and {}", change(TREES), change(WALL));
}

fn framed(roll: f64, pitch: f64, set: impl FnOnce(&mut Adjustments)) -> Corrected {
    corrected(&tilted(&room(WHITE_PAINT), roll, pitch), |options| set(&mut options.adjust))
}

fn lost(result: &Corrected) -> f64 {
    1.0 - (result.image.width() * result.image.height()) as f64 / (720.0 * 480.0)
}

#[test]
fn keystone_is_corrected_only_as_far_as_a_fifth_of_the_frame_allows() {
    let (usual, whole) = (framed(3.8, 16.0, |_| {}), framed(3.8, 16.0, |it| it.max_crop = Some(0.5)));
    assert!((0.19..=0.2).contains(&lost(&usual)) && lost(&whole) > 0.2, "{} {}", lost(&usual), lost(&whole));
    let [usual, whole] = [usual.report, whole.report];
    assert!((usual.corrections.roll_degrees - 3.8).abs() < 0.15 && usual.keystone_held_back_degrees > 1.0, "{usual:?}");
    let found = usual.corrections.keystone_degrees + usual.keystone_held_back_degrees;
    assert!((found - whole.corrections.keystone_degrees).abs() < 0.02 && whole.keystone_held_back_degrees == 0.0);
}

#[test]
fn a_photo_is_levelled_whatever_it_costs_unless_a_limit_is_given() {
    let usual = framed(7.0, 3.0, |_| {});
    assert!(lost(&usual) > 0.2 && (usual.report.corrections.roll_degrees - 7.0).abs() < 0.2, "{:?}", usual.report);
    assert_eq!(usual.report.corrections.keystone_degrees, 0.0);
    for limit in [0.0, 0.05, 0.2] {
        let limited = framed(7.0, 3.0, |it| it.max_crop = Some(limit));
        let (roll, held) = (limited.report.corrections.roll_degrees, limited.report.roll_held_back_degrees);
        assert!(lost(&limited) <= f64::from(limit) && held > 0.5 && (roll + held - 7.0).abs() < 0.2, "{limit}: {roll}");
    }
}

#[test]
fn roll_is_added_to_the_engines_own_or_stands_alone() {
    let roll = |result: Corrected| result.report.corrections.roll_degrees;
    assert!((roll(framed(2.0, 0.0, |it| it.roll = -0.5)) - 1.5).abs() < 0.1);
    let by_hand =
        framed(2.0, 0.0, |it| (it.straighten, it.lens, it.roll, it.max_crop) = (false, false, 2.0, Some(0.0)));
    assert!(roll(corrected(&by_hand.image, |_| {})).abs() < 0.1);
    assert_eq!(roll(by_hand), 2.0);
}

#[test]
fn a_control_that_is_not_a_number_is_ignored() {
    let nonsense = framed(2.0, 12.0, |it| {
        [it.strength, it.tint, it.contrast, it.shadows, it.windows, it.roll] = [f32::NAN; 6];
        it.max_crop = Some(f32::NAN);
    });
    assert_eq!(nonsense.image, framed(2.0, 12.0, |_| {}).image);
}
