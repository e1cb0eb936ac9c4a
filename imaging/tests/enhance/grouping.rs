//! A shoot is sorted into brackets and singles.

use restage_imaging::{DecodeOptions, EncodeOptions, Image, Signature, encode, group_brackets, read_photo};

use crate::exposures::{bracket, scenery, shaken, shot};

fn groups<'a>(photos: impl IntoIterator<Item = &'a Image>) -> Vec<Vec<usize>> {
    group_brackets(&photos.into_iter().map(Signature::of).collect::<Vec<_>>())
}

#[test]
fn a_mixed_shoot_is_sorted_by_view_and_from_dark_to_bright() {
    let (a, light) = (bracket(1), scenery(2));
    let b = [-3.0, 0.0].map(|stops| shot(&|x, y| light(719 - x, y), stops));
    let single = shot(&|x, y| light((x + 360) % 720, 479 - y), 0.0);
    assert_eq!(groups([&a[2], &b[1], &single, &a[0], &b[0], &a[1]]), [vec![3, 5, 0], vec![4, 1], vec![2]]);
    assert!(groups([]).is_empty());
}

#[test]
fn a_retake_is_not_a_bracket() {
    let light = scenery(1);
    let takes =
        [(0.0, 0.0), (0.01, 0.5), (0.6, -0.7)].map(|(stops, turn)| shaken(&shot(&light, stops), turn, [0.01; 2]));
    assert_eq!(groups(&takes), [[0], [1], [2]]);
}

#[test]
fn a_bracket_that_was_shot_twice_makes_two() {
    let frames = bracket(1);
    assert_eq!(groups(frames.iter().chain(&frames)), [[0, 1, 2], [3, 4, 5]]);
}

#[test]
fn exif_tells_a_change_of_light_from_a_change_of_exposure() {
    let frames = bracket(1);
    let jpeg = encode(&frames[0], &EncodeOptions::default()).expect("a JPEG").bytes;
    let details = read_photo(&jpeg, &DecodeOptions::default()).expect("a photo").details;
    let with = |second: (i64, f32)| {
        let signatures = frames[1..].iter().zip([(0, 0.0), second]).map(|(frame, (taken, exposure))| {
            let mut details = details.clone();
            (details.shot.taken, details.shot.exposure) = (Some(taken), Some(exposure));
            Signature::of(frame).with_details(&details)
        });
        group_brackets(&signatures.collect::<Vec<_>>()).len()
    };
    assert_eq!([(1, 2.0), (20, 0.0), (3600, 2.0)].map(with), [1, 2, 2]);
}

#[test]
fn blank_pictures_stay_single() {
    let blanks = [0, 40, 160, 255].map(|grey| Image::from_fn(300, 200, |_, _| [grey; 3]));
    assert_eq!(groups(&blanks), [[0], [1], [2], [3]]);
}
