//! The engine says when it is unsure of a result, and only then.

use restage_imaging::{Check, Doubt, Image, Scene, Signature, checks};

use crate::camera::{corrected, lit, shot_under, shot_unevenly};
use crate::corpus::photos;
use crate::exposures::{merged, scenery, shot};
use crate::scene::{WHITE_PAINT, house, room};

fn doubts(photo: &Image) -> Vec<Doubt> {
    corrected(photo, |_| {}).report.doubts
}

#[test]
fn an_ordinary_photo_raises_no_doubt() {
    let lamplit = shot_under(&room(WHITE_PAINT), [0.5, 0.4, 0.3]);
    for photo in [room(WHITE_PAINT), lamplit, house([120, 170, 230], [1.0; 3], false)] {
        assert_eq!(doubts(&photo), []);
    }
}

#[test]
fn a_deep_cast_is_doubted_unless_the_colour_is_kept() {
    let photo = shot_under(&room(WHITE_PAINT), [0.8, 0.45, 0.14]);
    assert_eq!(doubts(&photo), [Doubt::Colour]);
    assert_eq!(corrected(&photo, |options| options.adjust.keep_colour = true).report.doubts, []);
}

#[test]
fn a_room_that_was_nearly_black_is_doubted() {
    let photo = shot_unevenly(&room(WHITE_PAINT), |_, _| [0.03; 3]);
    assert_eq!(corrected(&photo, |options| options.scene = Some(Scene::Interior)).report.doubts, [Doubt::Exposure]);
    // So it is if nothing in it is white.
    let photo = lit(&room(WHITE_PAINT), [0.03; 3]);
    assert_eq!(corrected(&photo, |options| options.scene = Some(Scene::Interior)).report.doubts, [Doubt::Exposure]);
}

#[test]
fn a_merge_in_which_much_moved_is_doubted() {
    let light = scenery(1);
    let frames = [(20, -3.5), (120, -1.5), (220, 0.5)].map(|(left, stops)| {
        let within = |x: usize, y: usize| (left..left + 90).contains(&x) && (40..440).contains(&y);
        shot(&|x, y| if within(x, y) { [0.1, 0.015, 0.015] } else { light(x, y) }, stops)
    });
    let result = merged(&frames);
    assert!(result.corrected.report.doubts.contains(&Doubt::Movement), "{:?}", result.report);
}

#[test]
#[ignore = "needs the reference photos"]
fn real_listings_raise_few_alarms_and_keep_their_frames() {
    let (mut raised, mut costly, mut count) = (Vec::new(), Vec::new(), 0);
    let mut earlier: Vec<(String, Signature)> = Vec::new();
    for (name, photo) in photos("houses", "") {
        let signature = Signature::of(&photo);
        earlier.retain(|(other, _)| other.split('_').next() == name.split('_').next());
        for (other, _) in earlier.iter().filter(|(_, other)| other.is_near_copy_of(&signature)) {
            println!("{name} is a near copy of {other}");
            raised.push("near_copy");
        }
        earlier.push((name.clone(), signature));
        let result = corrected(&photo, |options| options.threads = 2);
        let found = checks(&result.image, Some(result.report.scene)).into_iter().map(Check::name);
        raised.extend(found.chain(result.report.doubts.iter().map(|doubt| doubt.name())));
        let applied = result.report.corrections;
        costly.extend((applied.cropped_share > 0.2).then_some((name, applied.roll_degrees)));
        count += 1;
    }
    println!("over a fifth was cropped to level {costly:?}");
    assert!(costly.iter().all(|(_, roll)| roll.abs() > 3.0));
    for (alarm, most) in
        [("blurred", 4), ("windows_clipped", 78), ("colour", 11), ("exposure", 1), ("scene", 5), ("near_copy", 3)]
    {
        let times = raised.iter().filter(|it| **it == alarm).count();
        println!("{alarm}: {times} of {count}");
        assert!(times <= most, "{alarm}");
    }
}
