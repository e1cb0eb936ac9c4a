//! What the review approves and rejects, on drawn pictures.

use restage_imaging::Rejection::*;
use restage_imaging::ReviewMode::*;
use restage_imaging::{
    Image, Rejection, ReviewMode, close_up, composite, explain, inspect, resize, review, sample_room,
};

use crate::alter::*;
use crate::scenes::*;

#[track_caller]
fn assert_reasons(original: &Image, candidate: &Image, mode: ReviewMode, reasons: &[Rejection]) {
    let verdict = review(original, candidate, mode);
    assert_eq!(verdict.reasons, reasons, "{verdict:?}");
    assert_eq!(verdict.approved, reasons.is_empty());
    assert_eq!(verdict.score > 0.0, verdict.approved);
}

#[test]
fn furniture_is_approved_in_any_kind_of_picture_size_and_tint() {
    let rooms = [room(), bare_room(), gradient(), sample_room()].map(|room| (room, Refurnish));
    for (original, mode) in rooms.into_iter().chain([(panorama(), Panorama), (plan(), Floorplan)]) {
        let staged = furnish(&original, SOFA);
        assert_reasons(&original, &staged, mode, &[]);
        assert_reasons(&original, &recompress(&resize(&cool(&staged), 640, 640), 70), mode, &[]);
    }
}

#[test]
fn the_measures_are_those_of_the_change_made() {
    let verdict = review(&room(), &reframe(&furnish(&room(), SOFA), 1.0, [0.02, 0.0]), Refurnish);
    assert!(verdict.approved && verdict.structure > 0.9, "{verdict:?}");
    assert!((verdict.framing - 0.98).abs() < 0.004, "{verdict:?}");
    assert!((verdict.change - 0.42 * 0.28).abs() < 0.015, "{verdict:?}");
    assert!(verdict.score < review(&room(), &furnish(&room(), SOFA), Refurnish).score);
}

#[test]
fn a_small_shift_or_zoom_is_undone_even_in_a_bare_room() {
    for original in [room(), bare_room()] {
        let truth = furnish(&original, SOFA);
        for (how, candidate) in reframings(&truth) {
            let verdict = review(&original, &candidate, Refurnish);
            assert!(verdict.approved, "{how}: {verdict:?}");
            let delivered = composite(&original, &candidate, &verdict);
            let off = distance(&delivered, &truth, SOFA);
            // A pixel or two of its checks. Left where the model drew it, it would be off by over 25.
            assert!(off < 12.0, "{how}: the sofa is off by {off} levels: {verdict:?}");
            assert!(MARGINS.iter().all(|&margin| distance(&delivered, &original, margin) == 0.0), "{how}");
        }
    }
}

#[test]
fn a_large_shift_or_zoom_is_rejected() {
    let staged = furnish(&room(), SOFA);
    for candidate in [reframe(&staged, 1.12, [0.0, 0.0]), reframe(&staged, 1.0, [0.09, -0.09])] {
        assert_reasons(&room(), &candidate, Refurnish, &[Reframed]);
    }
}

#[test]
fn another_shape_may_add_or_cut_margins_but_not_cut_furniture_off() {
    let staged = furnish(&room(), SOFA);
    let wider = Image::from_fn(900, 600, |x, y| staged.pixel(x.clamp(50, 849) - 50, y));
    let cut = |picture: &Image| Image::from_fn(800, 528, |x, y| picture.pixel(x, y + 36));
    assert_reasons(&room(), &wider, Refurnish, &[]);
    assert_reasons(&room(), &cut(&staged), Refurnish, &[]);
    assert_reasons(&room(), &cut(&furnish(&room(), [28, 66, 70, 100])), Refurnish, &[Reframed]);
}

#[test]
fn another_room_a_mirror_image_and_a_blank_are_rejected() {
    assert_reasons(&room(), &furnish(&other_room(), SOFA), Renovate, &[StructureChanged]);
    assert_reasons(&gradient(), &room(), Refurnish, &[StructureChanged]);
    assert_reasons(&room(), &mirror(&furnish(&room(), SOFA)), Refurnish, &[Mirrored]);
    assert_reasons(&room(), &Image::from_fn(64, 64, |_, _| [128; 3]), Clean, &[Blank]);
}

#[test]
fn a_window_must_stay_in_every_mode() {
    let (staged, casing) = (furnish(&room(), SOFA), [29, 23, 47, 51]);
    for mode in [Refurnish, Renovate, Clean] {
        assert_reasons(&room(), &paint_out(&staged, casing), mode, &[OpeningLost]);
        let moved = review(&room(), &slide(&staged, casing, 19), mode);
        assert!(moved.reasons.contains(&OpeningMoved), "{moved:?}");
    }
    assert_reasons(&room(), &furnish(&staged, casing), Refurnish, &[OpeningLost]);
    assert_reasons(&room(), &paint_out(&staged, [67, 27, 80, 57]), Refurnish, &[OpeningLost]);
}

#[test]
fn furniture_may_stand_before_a_window_or_a_door() {
    assert_reasons(&room(), &furnish(&room(), [24, 43, 52, 80]), Refurnish, &[]);
    assert_reasons(&room(), &furnish(&room(), [58, 48, 90, 84]), Refurnish, &[]);
}

#[test]
fn a_wall_may_gain_a_picture_but_not_a_window() {
    let (staged, place) = (furnish(&room(), SOFA), [51, 24, 65, 50]);
    assert_reasons(&room(), &hang(&staged, place, [70, 110, 160]), Refurnish, &[]);
    assert_reasons(&room(), &glaze(&staged, place), Refurnish, &[OpeningAdded]);
}

#[test]
fn a_copy_is_unchanged_in_any_colour_size_and_quality() {
    for original in [room(), sample_room()] {
        let copies = [original.clone(), recompress(&warm(&original), 40), resize(&cool(&original), 300, 300)];
        for copy in copies {
            assert_reasons(&original, &copy, Clean, &[Unchanged]);
        }
    }
}

#[test]
fn clearing_may_take_furniture_and_pictures() {
    let cluttered = furnish(&furnish(&room(), SOFA), [52, 26, 63, 42]);
    assert_reasons(&cluttered, &room(), Clean, &[]);
    let television = hang(&furnish(&room(), SOFA), [49, 28, 66, 42], [12; 3]);
    assert_reasons(&television, &room(), Clean, &[]);
}

#[test]
fn renovation_may_change_every_finish() {
    let repainted = room_in([[90, 120, 140], [120, 150, 170], [240; 3], [200, 195, 190]]);
    assert_reasons(&room(), &repainted, Renovate, &[]);
}

#[test]
fn a_plan_may_gain_colour_but_not_lose_a_wall() {
    let floor = draw(&plan(), [10, 11, 90, 89], |_, _| [215, 180, 140]);
    let coloured = furnish(&plan_on(&floor), [72, 60, 86, 80]);
    assert_reasons(&plan(), &coloured, Floorplan, &[]);
    let opened = draw(&coloured, PARTITION, |_, _| [215, 180, 140]);
    assert_reasons(&plan(), &opened, Floorplan, &[WallLost]);
}

#[test]
fn any_two_sizes_give_a_verdict_and_a_composite() {
    let sizes = [(0, 0), (1, 1), (3, 2000), (2000, 2), (97, 64)];
    let noise = |(width, height)| Image::from_fn(width, height, |x, y| [((x * 37 + y * 91) % 251) as u8; 3]);
    let modes = [Panorama, Refurnish, Floorplan].into_iter().cycle();
    let pairs = sizes.iter().flat_map(|&a| sizes.map(|b| (noise(a), noise(b))));
    let mut close_ups = 0;
    for ((original, candidate), mode) in pairs.zip(modes) {
        let inspection = inspect(&original, &candidate, mode);
        assert!(explain(&original, &candidate, &inspection).width() > 0);
        assert!(
            inspection.findings.iter().all(|finding| close_up(&original, &candidate, &inspection, finding).width() > 0)
        );
        close_ups += inspection.findings.len();
        let verdict = inspection.review;
        let shares = [verdict.score, verdict.framing, verdict.structure, verdict.change];
        assert!(shares.iter().all(|share| (0.0..=1.0).contains(share)), "{verdict:?}");
        let result = composite(&original, &candidate, &verdict);
        assert_eq!((result.width(), result.height()), (original.width(), original.height()));
    }
    assert!(close_ups >= 20, "only {close_ups} close-ups were drawn");
}
