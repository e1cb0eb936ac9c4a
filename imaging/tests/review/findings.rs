//! Where the review says that a fault is, how sure it is, and how it shows that.

use restage_imaging::Rejection::*;
use restage_imaging::ReviewMode::Refurnish;
use restage_imaging::{Finding, Image, close_up, explain, inspect, resize};

use crate::alter::*;
use crate::scenes::*;

fn walled_up() -> Image {
    paint_out(&furnish(&room(), SOFA), [29, 23, 47, 51])
}

/// The area that a finding's box shares with the true one, over the area that they cover together.
fn overlap(finding: &Finding, truth: Area) -> f32 {
    let [left, top, right, bottom] = truth.map(|percent| percent as f32 / 100.0);
    let found = finding.area;
    let across = (right.min(found.x + found.width) - left.max(found.x)).max(0.0);
    let down = (bottom.min(found.y + found.height) - top.max(found.y)).max(0.0);
    across * down / ((right - left) * (bottom - top) + found.width * found.height - across * down)
}

#[test]
fn a_finding_boxes_the_fault_in_the_originals_frame() {
    let invented = [51, 24, 65, 50];
    let faults =
        [(walled_up(), OpeningLost, WINDOW), (glaze(&furnish(&room(), SOFA), invented), OpeningAdded, invented)];
    for (candidate, kind, truth) in faults {
        for candidate in [resize(&reframe(&candidate, 1.0, [0.04, 0.0]), 640, 640), candidate] {
            let findings = inspect(&room(), &candidate, Refurnish).findings;
            assert_eq!(findings.len(), 1, "{findings:?}");
            assert_eq!(findings[0].kind, kind);
            assert!(overlap(&findings[0], truth) > 0.7, "{findings:?}");
            assert_eq!(findings[0].place(), "in the middle");
        }
    }
}

#[test]
fn a_box_takes_in_the_whole_of_a_wide_window() {
    let window = [15, 15, 40, 55];
    let scene = |extras: &[(Area, [u8; 3])]| {
        let fixed = [([50, 50, 85, 78], [44, 59, 52]), ([0, 70, 100, 100], [61, 44, 30])];
        Image::from_fn(480, 320, |x, y| {
            let within = |[left, top, right, bottom]: Area| {
                (left..right).contains(&(x * 100 / 480)) && (top..bottom).contains(&(y * 100 / 320))
            };
            extras.iter().chain(&fixed).find(|(area, _)| within(*area)).map_or([111, 102, 90], |(_, colour)| *colour)
        })
    };

    let found = inspect(&scene(&[(window, [207, 220, 234])]), &scene(&[([20, 82, 60, 94], [168, 50, 45])]), Refurnish);

    assert!(overlap(&found.findings[0], window) > 0.8, "{:?}", found.findings);
}

#[test]
fn only_a_doubtful_rejection_can_be_overruled() {
    let staged = furnish(&room(), SOFA);
    let mirrored = inspect(&room(), &mirror(&staged), Refurnish);
    assert_eq!(mirrored.findings[0].place(), "across the picture");
    assert!(!mirrored.is_doubtful() && mirrored.overruled().is_none());

    let approved = inspect(&room(), &staged, Refurnish);
    assert!(approved.findings.is_empty() && approved.overruled().is_none());

    let mut doubtful = inspect(&room(), &walled_up(), Refurnish);
    doubtful.findings.iter_mut().for_each(|finding| finding.confidence = 0.6);
    let overruled = doubtful.overruled().unwrap();
    assert!(overruled.approved && overruled.reasons.is_empty() && overruled.score > 0.0, "{overruled:?}");
}

#[test]
fn an_explanation_draws_the_box_on_both_pictures() {
    let inspection = inspect(&room(), &walled_up(), Refurnish);
    let drawn = explain(&room(), &walled_up(), &inspection);
    let (area, half) = (inspection.findings[0].area, (drawn.width() - 8) / 2);
    let (x, y) = ((area.x * half as f32) as usize + 1, ((area.y + area.height / 2.0) * drawn.height() as f32) as usize);
    for [red, _, blue] in [drawn.pixel(x, y), drawn.pixel(x + half + 8, y)] {
        assert!(red > 220 && blue < 50, "no box at {x}, {y}");
    }
}

#[test]
fn a_close_up_shows_the_window_and_then_the_wall() {
    let inspection = inspect(&room(), &walled_up(), Refurnish);
    let shown = close_up(&room(), &walled_up(), &inspection, &inspection.findings[0]);
    let sky =
        |columns: std::ops::Range<usize>| columns.filter(|&x| shown.pixel(x, shown.height() / 2)[2] > 240).count();
    let half = (shown.width() - 8) / 2;
    assert!(sky(0..half) > half / 4);
    assert_eq!(sky(half + 8..shown.width()), 0);
}
