//! Real brackets, shaken, shuffled and mixed up. `--nocapture` prints the figures in the docs.

use std::sync::LazyLock;

use restage_imaging::{Image, MergeError, Mismatch, Signature, group_brackets, resize, shrink};

use crate::camera::lit;
use crate::corpus::{assert_within, folder, photos};
use crate::exposures::{Shaking, merged, shaken, try_merging};

/// Each runs from dark to bright.
static SETS: LazyLock<Vec<(String, Vec<Image>)>> = LazyLock::new(|| {
    let folders = std::fs::read_dir(folder("brackets")).expect("the reference brackets");
    let mut names: Vec<_> = folders.map(|it| it.expect("a listing").file_name().display().to_string()).collect();
    names.sort();
    let frames =
        |name: &str| photos(&format!("brackets/{name}"), "").into_iter().map(|it| shrink(it.1, 1500)).collect();
    names.into_iter().map(|name| (name.clone(), frames(&name))).collect()
});

#[test]
#[ignore = "needs the reference brackets"]
fn shaken_brackets_give_the_tripods_picture() {
    let results: Vec<_> = SETS.iter().map(|(name, frames)| (Shaking::of(frames), name)).collect();
    let all = |figure: fn(&Shaking) -> f64| results.iter().map(|(it, name)| (figure(it), name.to_string())).collect();
    for (it, name) in &results {
        println!("{name}: {:.2} levels, {:.2} pixels, sharpness {:.3}", it.distance, it.drift, it.sharpness);
    }
    assert_within("levels from the tripod's picture", all(|it| it.distance), 2.0, 4.0);
    assert_within("pixels from the tripod's edges", all(|it| it.drift), 0.1, 0.25);
    assert_within("share of the edges' strength lost", all(|it| 1.0 - it.sharpness), 0.01, 0.02);
}

#[test]
#[ignore = "needs the reference brackets"]
fn any_frames_of_one_view_merge_and_a_stranger_is_named() {
    let small = |frame: &Image| resize(frame, 480, 320);
    for (i, (name, frames)) in SETS.iter().enumerate() {
        let mut frames: Vec<_> = frames.iter().map(small).collect();
        let spaced: Vec<_> = frames.iter().step_by(2).cloned().collect();
        for some in frames.windows(2).chain([&spaced[..]]) {
            assert!(try_merging(some).is_ok(), "{name}");
        }
        frames.truncate(8);
        frames.insert(1, small(&SETS[(i + 1) % SETS.len()].1[1]));
        assert_eq!(try_merging(&frames).err(), Some(MergeError::Mismatch { odd: 1, reason: Mismatch::View }), "{name}");
    }
}

#[test]
#[ignore = "needs the reference brackets"]
fn people_who_moved_are_found_and_still_rooms_are_not() {
    assert!(SETS.iter().any(|(name, _)| name.contains("moving")));
    for (name, frames) in SETS.iter() {
        let moved = merged(frames).report.moved_share;
        println!("{name}: {moved} moved");
        assert!(if name.contains("moving") { moved >= 0.02 } else { moved < 0.02 }, "{name}: {moved}");
    }
}

#[test]
#[ignore = "needs the reference brackets"]
fn a_shuffled_shoot_is_grouped_with_no_error() {
    let rooms = photos("rooms", "").into_iter().map(|(name, room)| (name, vec![shrink(room, 600)]));
    let views: Vec<_> = SETS.iter().cloned().chain(rooms).collect();
    // One camera gives every photo one size, which leaves only the pictures to go by.
    for (seed, one_size, hand_held) in [(1, false, false), (2, true, false), (3, true, true)] {
        let mut random = fastrand::Rng::with_seed(seed);
        let mut shoot = Vec::new();
        for (view, (_, frames)) in views.iter().enumerate() {
            for frame in frames {
                let mut photo = if one_size { resize(frame, 600, 400) } else { frame.clone() };
                let [turn, across, down] = [1.0, 0.02, 0.02].map(|most| most * (2.0 * random.f64() - 1.0));
                if hand_held {
                    photo = shaken(&photo, turn, [across, down]);
                }
                shoot.push((view, Signature::of(&photo)));
                if hand_held && frames.len() == 1 {
                    let retake = shaken(&lit(&resize(frame, 600, 400), [0.7; 3]), -turn, [down, across]);
                    shoot.push((view, Signature::of(&retake)));
                }
            }
        }
        random.shuffle(&mut shoot);
        let (truth, signatures): (Vec<_>, Vec<_>) = shoot.into_iter().unzip();
        let groups = group_brackets(&signatures);
        let mut placed = groups.concat();
        placed.sort_unstable();
        assert_eq!(placed, Vec::from_iter(0..signatures.len()), "shuffle {seed}");
        for group in groups {
            let names: Vec<_> = group.iter().map(|&index| &views[truth[index]].0).collect();
            let (name, frames) = &views[truth[group[0]]];
            assert_eq!(names, vec![name; frames.len()], "shuffle {seed}");
        }
    }
}
