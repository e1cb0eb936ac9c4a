//! The sky of a photo and that of its candidate, on one grid.

use super::open::{self, distance};
use crate::pixels::{Plane, RgbPlanes, inpaint};

/// The grid points along a skyline in which either picture may mix sky with land.
const SKYLINE: usize = 3;
/// Two skies this many levels apart are plainly different.
const PLAIN_CHANGE: f32 = 12.0;
/// No cloud has an edge this steep, in levels per grid point.
const SOLID_EDGE: f32 = 13.0;

pub(crate) struct Sky {
    /// Where the original shows nothing but sky.
    pub open: Plane<bool>,
    /// That, and where it shows between branches and behind wires.
    pub zone: Plane<bool>,
    pub before: RgbPlanes,
    pub after: RgbPlanes,
    /// The two skies, each continued behind the land.
    pub(super) old: RgbPlanes,
    pub(super) new: RgbPlanes,
    /// Where the candidate's own pixels are sky.
    pub(super) clear: Plane<bool>,
}

impl Sky {
    pub(super) fn around(open: Plane<bool>, before: RgbPlanes, after: RgbPlanes, usable: &Plane<bool>) -> Self {
        let clear = open.erode(SKYLINE).and(usable);
        let (old, new) = (inpaint(&before, &open.erode(1)), inpaint(&after, &clear));
        Self { zone: open.clone(), open, before, after, old, new, clear }
    }

    /// The share of the picture in which the sky is plainly another.
    pub fn change(&self) -> f32 {
        distance(&self.old, &self.new).map(|distance| distance > PLAIN_CHANGE).and(&self.clear).share()
    }

    /// Where the candidate has something solid in the original's open sky.
    pub fn intrusions(&self) -> Plane<bool> {
        let edges = open::slope(&open::without_wires(&self.after)).map(|slope| slope > SOLID_EDGE);
        edges.and(&self.open.erode(2 * SKYLINE))
    }
}
