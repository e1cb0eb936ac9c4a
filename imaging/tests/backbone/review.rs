//! The review with the backbone, on real pairs. The shipped weights have seen these; `fit-review` measures the errors.

use restage_imaging::Rejection::*;
use restage_imaging::ReviewMode::{Panorama, Refurnish, Renovate};
use restage_imaging::*;

use crate::{BACKBONE, open};

fn pair(number: u32) -> [Image; 2] {
    ["before", "after"].map(|side| open(&format!("pairs/{number}-{side}.jpg")))
}

fn inspected([before, after]: [&Image; 2], mode: ReviewMode) -> Inspection {
    Reviewer::new(Some(&BACKBONE), 2).inspect(before, after, Task::Room(mode))
}

fn sentences(findings: &[Finding]) -> Vec<String> {
    findings.iter().map(Finding::sentence).collect()
}

/// `onto`, with the box (left, top, right and bottom, in percent) filled from `from`, that far to the right in it.
fn pasted(onto: &Image, from: &Image, [left, top, right, bottom]: [usize; 4], by: isize) -> Image {
    let (width, height) = (onto.width(), onto.height());
    let from = resize(from, width, height);
    Image::from_fn(width, height, |x, y| {
        let is_inside = (left..right).contains(&(100 * x / width)) && (top..bottom).contains(&(100 * y / height));
        if is_inside { from.pixel(x.saturating_add_signed(by * width as isize / 100), y) } else { onto.pixel(x, y) }
    })
}

#[test]
#[ignore = "needs the weights and the reference corpus"]
fn real_door_that_geometry_misses_is_named_and_placed() {
    let [before, after] = pair(221);
    let by_geometry = inspect(&before, &after, Refurnish);
    assert!(by_geometry.review.approved && by_geometry.method == ReviewMethod::Geometry);

    let found = inspected([&before, &after], Refurnish);

    assert_eq!((found.assurance, found.method), (Assurance::Rejected, ReviewMethod::Backbone));
    assert!(sentences(&found.findings).contains(&"A door on the left was removed.".into()), "{found:?}");
}

#[test]
#[ignore = "needs the weights and the reference corpus"]
fn real_window_is_added_one_way_and_lost_the_other() {
    let [bare, glazed] = pair(130);
    for (pictures, kind) in [([&bare, &glazed], OpeningAdded), ([&glazed, &bare], OpeningLost)] {
        let found = inspected(pictures, Refurnish);
        let window = found.findings.iter().find(|finding| finding.part == Some(Fixture::Window));
        assert_eq!(window.map(|it| (it.kind, it.place())), Some((kind, "in the middle")), "{found:?}");
    }
}

#[test]
#[ignore = "needs the weights and the reference corpus"]
fn real_furniture_in_front_of_a_window_is_sure_on_any_number_of_threads() {
    let [before, after] = ["pairs/139-before.jpg", "pairs/139-after.webp"].map(open);
    let found = inspected([&before, &after], Refurnish);
    assert_eq!(found.assurance, Assurance::Sure, "{found:?}");
    assert_eq!(Reviewer::new(Some(&BACKBONE), 0).inspect(&before, &after, Task::Room(Refurnish)), found);
}

#[test]
#[ignore = "needs the weights and the reference corpus"]
fn real_new_cabinets_count_against_a_furnishing_and_not_a_renovation() {
    let [before, after] = ["staged/02-before.jpg", "staged/02-after.png"].map(open);
    let adds_cabinets = |mode| inspected([&before, &after], mode).review.reasons.contains(&FixtureAdded);
    assert_eq!([Refurnish, Renovate].map(adds_cabinets), [true, false]);
}

#[test]
#[ignore = "needs the weights and the reference corpus"]
fn real_window_that_slid_along_its_wall_was_moved() {
    let room = open("rooms/12-empty-underexposed.jpg");
    let slid = pasted(&pasted(&room, &room, [61, 4, 89, 26], -30), &room, [31, 4, 59, 26], 30);
    let found = inspected([&room, &slid], Refurnish);
    let is_moved = |finding: &Finding| (finding.kind, finding.part) == (OpeningMoved, Some(Fixture::Window));
    assert!(found.findings.iter().any(is_moved), "{found:?}");
}

#[test]
#[ignore = "needs the weights and the reference corpus"]
fn real_new_floor_is_a_doubt_unless_it_was_asked_for() {
    let room = open("pairs/139-before.jpg");
    let tiled = pasted(&room, &open("rooms/05-empty-bay-window-dim.jpg"), [0, 82, 100, 100], 0);
    let doubts = |mode| inspected([&room, &tiled], mode).doubts;
    assert_eq!(sentences(&doubts(Refurnish)), ["The floor at the bottom may have been changed."]);
    assert!(doubts(Renovate).is_empty());
}

#[test]
#[ignore = "needs the weights and the reference corpus"]
fn real_new_view_is_a_doubt() {
    let room = open("pairs/153-before.jpg");
    let found = inspected([&room, &pasted(&room, &open("amateur/blue-sky-pines.jpg"), [2, 14, 30, 56], 0)], Refurnish);
    assert!(found.review.approved && found.doubts.iter().any(|doubt| doubt.kind == ViewChanged), "{found:?}");
}

#[test]
#[ignore = "needs the weights and the reference corpus"]
fn real_fault_outside_a_mask_is_none() {
    let [before, after] = pair(221);
    let delivered = |[left, right]: [f32; 2]| {
        let area = Polygon::new([[left, 0.0], [right, 0.0], [right, 1.0], [left, 1.0]]);
        let mask = Mask::new(vec![area], Vec::new());
        Reviewer::new(Some(&BACKBONE), 2).deliver(&before, &after, Task::Room(Refurnish), Some(&mask)).inspection
    };
    let (with_door, without) = (delivered([0.0, 0.5]), delivered([0.5, 1.0]));
    assert!(with_door.review.reasons.contains(&OpeningLost) && !without.review.reasons.contains(&OpeningLost));
    assert_eq!([with_door.method, without.method], [ReviewMethod::Backbone; 2]);
}

#[test]
#[ignore = "needs the weights and the reference corpus"]
fn real_blur_is_no_fixture_and_hides_no_fault_beside_it() {
    let blurs = [Polygon::new([[0.68, 0.2], [0.95, 0.2], [0.95, 0.6], [0.68, 0.6]])];
    let assurance = |mut pictures: [Image; 2]| {
        pictures.iter_mut().for_each(|picture| blur(picture, &blurs));
        let reviewer = Reviewer::new(Some(&BACKBONE), 2).ignoring(&blurs);
        reviewer.inspect(&pictures[0], &pictures[1], Task::Room(Refurnish)).assurance
    };
    let faithful = ["pairs/166-before.webp", "pairs/166-after.webp"].map(open);
    assert_eq!([faithful, pair(221)].map(assurance), [Assurance::Sure, Assurance::Rejected]);
}

#[test]
#[ignore = "needs the weights"]
fn real_backbone_takes_pictures_of_any_size_and_leaves_panoramas_to_geometry() {
    let room = sample_room();
    for [width, height] in [[2, 2], [3000, 3]] {
        assert!(!inspected([&room, &resize(&room, width, height)], Refurnish).review.approved);
    }
    assert_eq!(inspected([&room, &Image::new(0, 0, Vec::new())], Refurnish).review.reasons, [Blank]);
    assert_eq!(inspected([&room, &room], Panorama).method, ReviewMethod::Geometry);
}
