//! A signature, opened to be compared with the rest of a shoot.

use super::align::Grey;
use super::relit::directions;
use super::signature::{Signature, stops_between};
use super::turn::Turn;
use crate::files::metadata::Shot;

/// Each picture is compared closely with this many of those that look most like it at a glance.
const CANDIDATES: usize = 12;
/// A glance has this many cells across and down.
const GLANCE: [usize; 2] = [12, 12];
/// Shutter, aperture and ISO that come within this many stops are the same settings.
const SAME_SETTINGS: f32 = 0.1;
/// The most seconds between two frames of one bracket.
const LONGEST_PAUSE: u64 = 300;

pub struct Thumbnail {
    /// The signature's.
    pub index: usize,
    pub shot: Shot,
    pub grey: Grey,
    /// The picture's.
    size: [usize; 2],
    /// Vectors of length 1, in the order of [`Glance`].
    glances: [Vec<f32>; 2],
}

/// A way to see a picture in a few large cells.
#[derive(Clone, Copy)]
pub enum Glance {
    /// Their ranks, which exposure does not change.
    Tones,
    /// How much of each is outlines, which even another light changes little.
    Outlines,
}

impl Thumbnail {
    pub fn of(index: usize, signature: &Signature) -> Option<Self> {
        Some(Self::new(index, signature.shot, signature.grey()?, signature.size))
    }

    pub fn turned(&self, turn: Turn) -> Self {
        let grey = Grey { plane: turn.plane(&self.grey.plane), histogram: self.grey.histogram.clone() };
        Self::new(self.index, self.shot, grey, turn.size(self.size))
    }

    fn new(index: usize, shot: Shot, grey: Grey, size: [usize; 2]) -> Self {
        let ranks = grey.plane.map(|value| grey.histogram.rank(value));
        let outlines = directions(&grey.plane).map(|[a, b]| a.hypot(b));
        let glances = [ranks, outlines].map(|plane| {
            let mut cells = plane.block_means(GLANCE).values;
            let mean = cells.iter().sum::<f32>() / cells.len() as f32;
            let length = cells.iter().map(|cell| (cell - mean).powi(2)).sum::<f32>().sqrt() + 1e-6;
            cells.iter_mut().for_each(|cell| *cell = (*cell - mean) / length);
            cells
        });
        Self { index, shot, grey, size, glances }
    }

    /// The places of those `others` that could go with it and look most like it, down to a correlation of `least`.
    pub fn likest(&self, others: &[Self], (glance, least): (Glance, f32)) -> Vec<usize> {
        let possible = others.iter().enumerate().filter(|(_, other)| self.could_go_with(other));
        let own = &self.glances[glance as usize];
        let resemblance =
            |other: &Self| own.iter().zip(&other.glances[glance as usize]).map(|(a, b)| a * b).sum::<f32>();
        let mut ranked: Vec<_> =
            possible.map(|(at, other)| (resemblance(other), at)).filter(|it| it.0 >= least).collect();
        ranked.sort_by(|a, b| b.0.total_cmp(&a.0));
        ranked.into_iter().take(CANDIDATES).map(|(_, at)| at).collect()
    }

    fn could_go_with(&self, other: &Self) -> bool {
        let soon = self.shot.taken.zip(other.shot.taken).is_none_or(|(a, b)| a.abs_diff(b) <= LONGEST_PAUSE);
        // A square picture's thumbnail is not square, so turned it fits no other.
        let fits = self.size == other.size && self.grey.plane.width == other.grey.plane.width;
        self.index != other.index && fits && soon
    }

    /// In stops.
    pub fn exposure_step_to(&self, brighter: &Self) -> f32 {
        let (ours, theirs) = (self.shot, brighter.shot);
        // With the same settings at another time, it was the light that changed. Frames that were developed from
        // one raw file have the same time too.
        let same_settings = ours.exposure.zip(theirs.exposure).is_some_and(|(a, b)| (a - b).abs() < SAME_SETTINGS);
        if same_settings && ours.taken != theirs.taken { 0.0 } else { stops_between(&self.grey, &brighter.grey) }
    }
}
