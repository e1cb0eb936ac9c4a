//! Finds the sky of a photo, and gives it a candidate's sky with nothing else of the candidate.
//!
//! A place is sky only if it looks like sky in the camera's picture. The candidate can only speak against it.

mod gaps;
mod open;
mod paint;

use crate::analysis::pair::{Alignment, Grid};
use crate::pixels::{Image, Plane, RgbPlanes, inpaint};

/// The sky is traced at about 1024 by 683, which parts it from a wire or a gutter.
const GRID_POINTS: usize = 1024 * 683;
/// The grid points along a skyline in which either picture may mix sky with land.
const SKYLINE: usize = 3;
/// Each round knows the sky's colours further into the trees, and takes as long again.
const ROUNDS: usize = 2;
/// Two skies this many levels apart are plainly different.
const PLAIN_CHANGE: f32 = 12.0;
/// No cloud has an edge this steep, in levels per grid point.
const SOLID_EDGE: f32 = 13.0;

/// Whether a photo has a smooth, bright or blue area along its top that could be sky. A white ceiling is one too.
pub fn shows_sky(photo: &Image) -> bool {
    !photo.pixels().is_empty() && {
        let view = Grid::new(photo, photo, GRID_POINTS).whole(photo);
        open::find(&view, None).share() > 0.0
    }
}

pub(crate) struct Sky {
    /// Where the original shows nothing but sky.
    pub open: Plane<bool>,
    /// That, and where it shows between branches and behind wires.
    pub zone: Plane<bool>,
    pub before: RgbPlanes,
    pub after: RgbPlanes,
    /// The two skies, each continued behind the land.
    old: RgbPlanes,
    new: RgbPlanes,
    /// Where the candidate's own pixels are sky.
    clear: Plane<bool>,
}

impl Sky {
    /// Neither picture may be empty.
    pub fn of(original: &Image, candidate: &Image, alignment: Alignment) -> Self {
        let grid = Grid::new(original, candidate, GRID_POINTS);
        // As sharp as the camera allows, since this one draws the skyline.
        let before = Grid::new(original, original, GRID_POINTS).whole(original);
        let after = grid.view(candidate, alignment);
        let covered = alignment.coverage(grid.width, grid.height);
        let usable = open::thin_and_dark(&after).dilate(1).map(|wire| !wire);

        let mut sky = Self::around(open::find(&before, Some(&after)), before, after, &usable);
        for _ in 0..ROUNDS {
            let (open, zone) = gaps::widen(&sky, &covered);
            sky = Self { zone, ..Self::around(open, sky.before, sky.after, &usable) };
        }
        sky
    }

    fn around(open: Plane<bool>, before: RgbPlanes, after: RgbPlanes, usable: &Plane<bool>) -> Self {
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

/// In the channel where it is most.
fn distance(a: &RgbPlanes, b: &RgbPlanes) -> Plane {
    a[0].like(|i| (0..3).map(|c| (a[c].values[i] - b[c].values[i]).abs()).fold(0.0, f32::max))
}
