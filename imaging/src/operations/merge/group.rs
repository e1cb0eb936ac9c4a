//! Sorts a shoot into brackets and single photos: first into views, and then each view by exposure.

use std::ops::RangeInclusive;

use super::align::{Grey, Registration};
use super::clusters::Clusters;
use super::signature::{SAME_VIEW, Signature, stops_between};

/// How many frames can be merged.
pub const BRACKET_FRAMES: RangeInclusive<usize> = 2..=9;
/// Each picture is compared closely with this many of those that look most like it at a glance.
const CANDIDATES: usize = 12;
/// A glance has this many cells across and down, and two must correlate this well. Lower costs more close comparisons.
const GLANCE: [usize; 2] = [12, 12];
const LIKE_AT_A_GLANCE: f32 = 0.4;
/// Shutter, aperture and ISO that come within this many stops are the same settings.
const SAME_SETTINGS: f32 = 0.1;
/// Pictures within this many stops are one exposure, taken twice.
const SAME_EXPOSURE: f32 = 0.3;
/// A camera's own metering varies by less than this many stops from one take to the next.
const LEAST_RANGE: f32 = 0.95;
/// The most seconds between two frames of one bracket.
const LONGEST_PAUSE: u64 = 300;

struct Picture<'a> {
    index: usize,
    signature: &'a Signature,
    grey: Grey,
    /// The ranks of a few large cells, which exposure does not change, as a vector of length 1.
    glance: Vec<f32>,
}

/// Sorts pictures into brackets and singles, and gives each group's indices. Every index appears once.
///
/// A group of one is a single, and a bracket is listed from dark to bright. Groups are in the order of their least
/// index. A retake is not a bracket, and a bracket that was shot twice makes two.
pub fn group_brackets(signatures: &[Signature]) -> Vec<Vec<usize>> {
    let pictures: Vec<_> = signatures.iter().enumerate().filter_map(|(index, it)| Picture::of(index, it)).collect();
    let mut views = Clusters::singletons(pictures.len());
    for (i, picture) in pictures.iter().enumerate() {
        let others = pictures.iter().enumerate().filter(|&(j, other)| j != i && picture.could_go_with(other));
        let mut others: Vec<_> = others.map(|(j, other)| (picture.resemblance(other), j)).collect();
        others.sort_by(|a, b| b.0.total_cmp(&a.0));
        for (_, j) in others.into_iter().take(CANDIDATES).filter(|it| it.0 >= LIKE_AT_A_GLANCE) {
            let correlation = || Registration::between(&picture.grey, &pictures[j].grey).correlation;
            if views.of(i) != views.of(j) && correlation() >= SAME_VIEW {
                views.join(i, j);
            }
        }
    }

    let mut groups = Vec::new();
    for view in 0..pictures.len() {
        groups.extend(brackets(views.members(view).map(|i| &pictures[i]).collect()));
    }
    let mut single = vec![true; signatures.len()];
    groups.iter().flatten().for_each(|&index| single[index] = false);
    groups.extend((0..signatures.len()).filter(|&index| single[index]).map(|index| vec![index]));
    groups.sort_by_key(|group| group.iter().min().copied());
    groups
}

impl<'a> Picture<'a> {
    fn of(index: usize, signature: &'a Signature) -> Option<Self> {
        let grey = signature.grey()?;
        let ranks = grey.plane.map(|value| grey.histogram.rank(value) - 0.5).block_means(GLANCE).values;
        let length = ranks.iter().map(|rank| rank * rank).sum::<f32>().sqrt() + 1e-6;
        Some(Self { index, signature, grey, glance: ranks.into_iter().map(|rank| rank / length).collect() })
    }

    fn could_go_with(&self, other: &Self) -> bool {
        let times = self.signature.shot.taken.zip(other.signature.shot.taken);
        self.signature.size == other.signature.size && times.is_none_or(|(a, b)| a.abs_diff(b) <= LONGEST_PAUSE)
    }

    fn resemblance(&self, other: &Self) -> f32 {
        self.glance.iter().zip(&other.glance).map(|(a, b)| a * b).sum()
    }

    fn stops_to(&self, brighter: &Self) -> f32 {
        let [ours, theirs] = [self, brighter].map(|it| it.signature.shot);
        // With the same settings at another time, it was the light that changed. Frames that were developed from
        // one raw file have the same time too.
        let same_settings = ours.exposure.zip(theirs.exposure).is_some_and(|(a, b)| (a - b).abs() < SAME_SETTINGS);
        if same_settings && ours.taken != theirs.taken { 0.0 } else { stops_between(&self.grey, &brighter.grey) }
    }
}

/// The brackets among the pictures of one view.
fn brackets(mut view: Vec<&Picture>) -> Vec<Vec<usize>> {
    view.sort_by_cached_key(|it| it.grey.histogram.mean_of(|value| value).to_bits());
    // Each picture's exposure, as a place in `stops`.
    let (mut stops, mut reached, mut waiting) = (vec![0.0], 0.0, Vec::new());
    for (i, picture) in view.iter().enumerate() {
        reached += i.checked_sub(1).map_or(0.0, |before| view[before].stops_to(picture).max(0.0));
        if reached - stops[stops.len() - 1] > SAME_EXPOSURE {
            stops.push(reached);
        }
        waiting.push((picture.signature.shot.taken, picture.index, stops.len() - 1));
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
        // Of too many, the darkest and the brightest are kept and the rest evenly spaced. The others stay single.
        let count = run.len().min(*BRACKET_FRAMES.end());
        brackets.push((0..count).map(|i| waiting[run[i * (run.len() - 1) / (count - 1)]].1).collect());
        waiting = waiting.iter().enumerate().filter(|(at, _)| !run.contains(at)).map(|(_, it)| *it).collect();
    }
}
