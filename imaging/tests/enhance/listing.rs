//! A listing's photos are checked, and brought to one look.

use restage_imaging::{Check, Image, Scene, Shift, Signature, Tone, checks, match_tones, resize, shrink};

use crate::camera::{corrected, corrected_in_place, lit, mean, shot_under};
use crate::corpus::photos;
use crate::exposures::{bracket, cropped, scenery, shaken, shot};
use crate::scene::{WALL, WHITE_PAINT, room, sized_room};

/// Each pixel is the mean of so many across and down.
fn smeared(image: &Image, [across, down]: [usize; 2]) -> Image {
    Image::from_fn(image.width() + 1 - across, image.height() + 1 - down, |x, y| {
        let around = || (0..across * down).map(|i| image.pixel(x + i % across, y + i / across));
        [0, 1, 2].map(|c| (around().map(|pixel| usize::from(pixel[c])).sum::<usize>() / (across * down)) as u8)
    })
}

#[test]
fn each_fault_has_its_check() {
    let good = lit(&sized_room(1200, 800, WHITE_PAINT), [0.8; 3]);
    let blown = sized_room(1200, 800, WHITE_PAINT);
    assert_eq!(checks(&good, None), []);
    assert_eq!(checks(&smeared(&good, [7, 7]), None), [Check::Blurred]);
    assert_eq!(checks(&smeared(&good, [9, 1]), None), [Check::Blurred]);
    assert_eq!(checks(&shrink(good, 1023), None), [Check::TooSmall]);
    assert_eq!(checks(&blown, Some(Scene::Interior)), [Check::WindowsClipped]);
    assert_eq!(checks(&blown, Some(Scene::Exterior)), []);
}

#[test]
fn a_white_border_or_a_ceiling_light_is_no_window() {
    let room = lit(&sized_room(1200, 800, WHITE_PAINT), [0.8; 3]);
    let whites: [fn(usize, usize) -> bool; 2] =
        [|x, y| x.min(y) < 30 || x >= 1170, |x, y| (400..800).contains(&x) && y < 110];
    for white in whites {
        let photo = Image::from_fn(1200, 800, |x, y| if white(x, y) { [255; 3] } else { room.pixel(x, y) });
        assert_eq!(checks(&photo, None), []);
    }
}

#[test]
fn a_near_copy_is_the_same_view_at_the_same_exposure() {
    let (frames, light) = (bracket(1), scenery(2));
    let original = Signature::of(&shaken(&frames[2], 0.0, [0.0; 2]));
    let is_copy = |other: Image| original.is_near_copy_of(&Signature::of(&other));
    assert!(is_copy(shrink(shaken(&frames[2], 0.8, [0.02, 0.0]), 400)));
    assert!(!is_copy(shaken(&frames[1], 0.0, [0.0; 2])));
    assert!(!is_copy(shot(&|x, y| light(719 - x, y), 0.5)));
}

/// Each photo as it is corrected alone, and then as one of the listing.
fn matched(photos: &[Image]) -> [Vec<Image>; 2] {
    let alone: Vec<_> = photos.iter().map(|photo| corrected_in_place(photo, |_| {}).image).collect();
    let shifts = match_tones(&alone.iter().map(Tone::of).collect::<Vec<_>>());
    let again = |(photo, shift): (&Image, Shift)| corrected_in_place(photo, |options| options.shift = shift).image;
    [alone, photos.iter().zip(shifts).map(again).collect()]
}

/// How far apart some colours lie, out of 255: in green, and in red against blue.
fn disagreement(colours: &[[f64; 3]]) -> [f64; 2] {
    [|[_, green, _]: [f64; 3]| green, |[red, _, blue]: [f64; 3]| red - blue].map(|measure| {
        let all = || colours.iter().copied().map(measure);
        all().fold(f64::MIN, f64::max) - all().fold(f64::MAX, f64::min)
    })
}

#[test]
fn one_wall_is_one_colour_in_every_photo() {
    let lights = [[1.0; 3], [1.35, 1.3, 1.25], [0.5, 0.45, 0.38], [0.9, 0.95, 1.0]];
    let listing = lights.map(|light| shot_under(&room([200, 196, 188]), light));
    let [before, after] =
        matched(&listing).map(|all| disagreement(&all.iter().map(|it| mean(it, WALL)).collect::<Vec<_>>()));
    assert!(after[0] < before[0] / 3.0 && after[1] < before[1].min(4.0), "{before:?} became {after:?}");
}

#[test]
fn a_listing_of_one_or_none_needs_no_shift() {
    assert_eq!(match_tones(&[Tone::of(&room(WHITE_PAINT))]), [Shift::default()]);
    assert_eq!(match_tones(&[]), []);
}

#[test]
#[ignore = "needs the reference rooms"]
fn two_views_of_a_real_room_agree_better_once_matched() {
    let (mut before, mut after) = ([vec![], vec![]], [vec![], vec![]]);
    for (_, photo) in photos("rooms", "") {
        let photo = shrink(photo, 800);
        // They share the middle half of the room, and the camera chose another exposure and white for each.
        let (left, size) = (photo.width() / 4, [photo.width() * 3 / 4, photo.height()]);
        let views = [(0, [1.0; 3]), (left, [0.8, 0.7, 0.58])]
            .map(|(left, light)| shot_under(&cropped(&photo, [left, 0], size), light));
        for (results, errors) in matched(&views).iter().zip([&mut before, &mut after]) {
            let shared = [mean(&results[0], [1.0 / 3.0, 0.0, 1.0, 0.6]), mean(&results[1], [0.0, 0.0, 2.0 / 3.0, 0.6])];
            errors.iter_mut().zip(disagreement(&shared)).for_each(|(all, error)| all.push(error));
        }
    }
    for ((before, after), what) in before.into_iter().zip(after).zip(["brightness", "warmth"]) {
        let [unmatched, matched] = [&before, &after].map(|all| all.iter().sum::<f64>() / all.len() as f64);
        println!("mean difference in {what}: {unmatched:.1} alone, {matched:.1} matched");
        assert!(matched < 0.75 * unmatched, "{what}");
    }
}

#[test]
#[ignore = "needs the reference photos"]
fn real_photos_are_called_blurred_only_when_they_are() {
    let (mut called, mut missed, mut count) = (Vec::new(), Vec::new(), 0);
    for (name, photo) in photos("retouched", "-reference").into_iter().chain(photos("rooms", "")) {
        let photo = shrink(photo, 1100);
        let is_blurred = |photo: &Image| checks(&corrected(photo, |_| {}).image, None).contains(&Check::Blurred);
        let defocused = resize(&shrink(photo.clone(), 220), photo.width(), photo.height());
        called.extend(is_blurred(&photo).then(|| name.clone()));
        for (how, spoiled) in [("out of focus", defocused), ("shaken", smeared(&photo, [9, 1]))] {
            missed.extend((!is_blurred(&spoiled)).then(|| format!("{name}, {how}")));
        }
        count += 1;
    }
    println!("of {count} photos, called blurred: {called:?}\nof {} blurred, missed: {missed:?}", 2 * count);
    assert_eq!(called, ["10-empty-backlit.jpg"], "only that one was shot out of focus");
    assert!(missed.len() <= 1);
}

#[test]
#[ignore = "needs the reference rooms"]
fn real_rooms_are_near_copies_only_of_their_retakes() {
    let rooms: Vec<_> = photos("rooms", "").into_iter().map(|(name, room)| (name, shrink(room, 600))).collect();
    let retakes: Vec<_> =
        rooms.iter().map(|(_, room)| Signature::of(&lit(&shaken(room, 1.0, [0.02; 2]), [0.85; 3]))).collect();
    for (i, (name, room)) in rooms.iter().enumerate() {
        let ours = Signature::of(&shaken(room, 0.0, [0.0; 2]));
        let copies: Vec<_> = (0..rooms.len()).filter(|&j| ours.is_near_copy_of(&retakes[j])).collect();
        assert_eq!(copies, [i], "{name}");
    }
}
