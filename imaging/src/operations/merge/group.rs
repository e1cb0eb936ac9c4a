//! Sorts a shoot into brackets and single photos: first into views, and then each view by light and exposure.

use std::cell::LazyCell;
use std::ops::RangeInclusive;

use super::align::Registration;
use super::clusters::Clusters;
use super::relit::{is_relit, shared_outlines};
use super::signature::{SAME_VIEW, Signature, stops_between};
use super::thumbnail::{Glance, Thumbnail};
use super::turn::Turn;

/// How many frames can be merged.
pub const BRACKET_FRAMES: RangeInclusive<usize> = 2..=9;
/// How well two glances must correlate for a close comparison: as they are, with one turned, and in different light.
const LIKE_AT_A_GLANCE: (Glance, f32) = (Glance::Tones, 0.4);
const LIKE_WHEN_TURNED: (Glance, f32) = (Glance::Tones, 0.6);
const LIKE_WITH_FLASH: (Glance, f32) = (Glance::Outlines, 0.55);
/// A flash adds at least this many stops that the camera's settings do not explain.
const FLASH_STOPS: f32 = 0.8;
/// With the settings known, and without: the most stops between a flash frame and an ambient one, and the least share
/// of their outlines that they have in common.
const FURTHEST: [f32; 2] = [3.0, 1.0];
const OUTLINES: [f32; 2] = [0.75, 0.85];
/// Two takes with a flash that was moved correlate between these.
const TAKES: [f32; 2] = [0.7, 0.99];
/// Pictures within this many stops are one exposure, taken twice.
const SAME_EXPOSURE: f32 = 0.3;
/// A camera's own metering varies by less than this many stops from one take to the next.
const LEAST_RANGE: f32 = 0.95;

/// Sorts pictures into brackets and singles, and gives each group's indices. Every index appears once.
///
/// A group of one is a single, and a bracket is listed from dark to bright. Groups are in the order of their least
/// index. A retake is not a bracket, and a bracket that was shot twice makes two. The flash and ambient frames of one
/// view are one group.
pub fn group_brackets(signatures: &[Signature]) -> Vec<Vec<usize>> {
    let mut pictures: Vec<_> =
        signatures.iter().enumerate().filter_map(|(index, it)| Thumbnail::of(index, it)).collect();
    let mut views = views(&mut pictures);
    let with_flash = join_flash_frames(&pictures, &mut views);
    let mut groups = Vec::new();
    for view in 0..pictures.len() {
        let mut members: Vec<_> = views.members(view).map(|i| &pictures[i]).collect();
        members.sort_by_cached_key(|it| it.grey.histogram.mean_of(|value| value).to_bits());
        match with_flash.iter().any(|&frame| views.of(frame) == view) {
            true => groups.push(at_most_a_bracket(&Vec::from_iter(members.iter().map(|it| it.index)))),
            false => groups.extend(brackets(&members)),
        }
    }
    let mut single = vec![true; signatures.len()];
    groups.iter().flatten().for_each(|&index| single[index] = false);
    groups.extend((0..signatures.len()).filter(|&index| single[index]).map(|index| vec![index]));
    groups.sort_by_key(|group| group.iter().min().copied());
    groups
}

/// A picture that shows a view only when turned is left turned.
fn views(pictures: &mut [Thumbnail]) -> Clusters {
    let mut views = Clusters::singletons(pictures.len());
    let same_view = |a: &Thumbnail, b: &Thumbnail| Registration::between(&a.grey, &b.grey).correlation >= SAME_VIEW;
    for i in 0..pictures.len() {
        for j in pictures[i].likest(pictures, LIKE_AT_A_GLANCE) {
            if views.of(i) != views.of(j) && same_view(&pictures[i], &pictures[j]) {
                views.join(i, j);
            }
        }
    }
    for (i, turn) in (0..pictures.len()).flat_map(|i| Turn::SOME.map(|turn| (i, turn))) {
        let turned = pictures[i].turned(turn);
        let mut others = turned.likest(pictures, LIKE_WHEN_TURNED).into_iter();
        if let Some(j) = others.find(|&j| views.of(i) != views.of(j) && same_view(&turned, &pictures[j])) {
            views.members(views.of(i)).for_each(|member| pictures[member] = pictures[member].turned(turn));
            views.join(j, i);
        }
    }
    views
}

/// Joins the views that are one room with and without flash, and gives a picture of each such view.
fn join_flash_frames(pictures: &[Thumbnail], views: &mut Clusters) -> Vec<usize> {
    let mut with_flash = Vec::new();
    for (i, ours) in pictures.iter().enumerate() {
        let takes = LazyCell::new(|| {
            let others = ours.likest(pictures, LIKE_AT_A_GLANCE).into_iter();
            Vec::from_iter(others.filter(|&other| is_another_take(ours, &pictures[other])).take(2))
        });
        for j in ours.likest(pictures, LIKE_WITH_FLASH) {
            if is_flash_pair(ours, &pictures[j], || takes.iter().any(|&take| take != j)) {
                views.join(i, j);
                with_flash.push(i);
            }
        }
    }
    with_flash
}

/// `was_retaken` tells whether some third picture is another take of the first.
fn is_flash_pair(ours: &Thumbnail, theirs: &Thumbnail, was_retaken: impl Fn() -> bool) -> bool {
    let stops = stops_between(&ours.grey, &theirs.grey);
    let relit = |least_outlines: f32| {
        let registration = Registration::between(&ours.grey, &theirs.grey);
        is_relit(&ours.grey, &theirs.grey, &registration)
            && shared_outlines(&ours.grey, &theirs.grey, &registration) >= least_outlines
    };
    match ours.shot.exposure.zip(theirs.shot.exposure).map(|(ours, theirs)| theirs - ours) {
        Some(settings) => (stops - settings).abs() >= FLASH_STOPS && stops.abs() <= FURTHEST[0] && relit(OUTLINES[0]),
        // Two pictures alone could be a room before and after staging, or by day and at dusk.
        None => stops.abs() <= FURTHEST[1] && relit(OUTLINES[1]) && was_retaken(),
    }
}

/// Whether the second is a further shot in much the same light, and no mere copy.
fn is_another_take(first: &Thumbnail, second: &Thumbnail) -> bool {
    let correlation = Registration::between(&first.grey, &second.grey).correlation;
    let is_a_copy = correlation >= TAKES[1] && stops_between(&first.grey, &second.grey).abs() <= SAME_EXPOSURE;
    correlation >= TAKES[0] && !is_a_copy
}

/// The brackets among the pictures of one view, which run from dark to bright.
fn brackets(view: &[&Thumbnail]) -> Vec<Vec<usize>> {
    // Each picture's exposure, as a place in `stops`.
    let (mut stops, mut reached, mut waiting) = (vec![0.0], 0.0, Vec::new());
    for (i, picture) in view.iter().enumerate() {
        reached += i.checked_sub(1).map_or(0.0, |before| view[before].exposure_step_to(picture).max(0.0));
        if reached - stops[stops.len() - 1] > SAME_EXPOSURE {
            stops.push(reached);
        }
        waiting.push((picture.shot.taken, picture.index, stops.len() - 1));
    }
    waiting.sort_unstable();

    let mut brackets = Vec::new();
    loop {
        // A bracket is the shortest run of pictures that has every exposure left.
        let run_from = |start: usize| {
            let mut firsts = vec![None; stops.len()];
            waiting.iter().enumerate().skip(start).rev().for_each(|(at, it)| firsts[it.2] = Some(at));
            firsts.into_iter().flatten().collect::<Vec<_>>()
        };
        let merit =
            |run: &Vec<usize>| (usize::MAX - run.len(), run.iter().max().zip(run.iter().min()).map(|(a, b)| a - b));
        let Some(run) = (0..waiting.len()).map(run_from).min_by_key(merit) else { return brackets };
        if stops[waiting[run[run.len() - 1]].2] - stops[waiting[run[0]].2] < LEAST_RANGE {
            return brackets;
        }
        brackets.push(at_most_a_bracket(&Vec::from_iter(run.iter().map(|&at| waiting[at].1))));
        waiting = waiting.iter().enumerate().filter(|(at, _)| !run.contains(at)).map(|(_, it)| *it).collect();
    }
}

/// Of too many, the darkest and the brightest are kept and the rest evenly spaced. The others stay single.
fn at_most_a_bracket(frames: &[usize]) -> Vec<usize> {
    let count = frames.len().min(*BRACKET_FRAMES.end());
    (0..count).map(|i| frames[i * (frames.len() - 1) / (count - 1)]).collect()
}
