//! The sky of a photo and that of its candidate, on one grid.

use super::open::{self, distance};
use crate::pixels::{Plane, RgbPlanes, inpaint, inpaint_weighted};

/// The grid points along a skyline in which either picture may mix sky with land.
const SKYLINE: usize = 3;
/// Two skies this many levels apart are plainly different.
const PLAIN_CHANGE: f32 = 12.0;
/// No cloud has an edge this steep, in levels per grid point.
const SOLID_EDGE: f32 = 13.0;
/// The sigma, in rows, that keeps a cloud from being drawn out into a band.
const ROWS: f32 = 8.0;
/// A row with less than this share of sky takes its mean from the rows around it.
const LEAST_OF_ROW: f32 = 0.005;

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
    pub(super) fn around(
        open: Plane<bool>,
        glimpses: &Plane<bool>,
        before: RgbPlanes,
        after: RgbPlanes,
        usable: &Plane<bool>,
    ) -> Self {
        let clear = open.erode(SKYLINE).and(usable);
        let (old, new) = (
            continued(&before, &open.erode(1).or(glimpses)),
            continued(&after, &glimpses.erode(1).and(usable).or(&clear)),
        );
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

/// The sky behind the land. It changes most with height, so each row's mean is carried across before the rest spreads.
fn continued(colours: &RgbPlanes, known: &Plane<bool>) -> RgbPlanes {
    let weight = known.map(f32::from);
    let by_row = |plane: &Plane| plane.block_means([1, plane.height]).blur(ROWS);
    let shares = by_row(&weight);
    let means = colours.each_ref().map(|channel| {
        let means =
            by_row(&channel.zip(&weight, |level, weight| level * weight)).zip(&shares, |sum, it| sum / it.max(1e-9));
        inpaint_weighted(&means, &shares.map(|share| f32::from(share > LEAST_OF_ROW)), 0, 1e-12)
    });
    let with_means = |planes: &RgbPlanes, sign: f32| -> RgbPlanes {
        std::array::from_fn(|c| {
            Plane::from_fn(known.width, known.height, |x, y| planes[c][(x, y)] + sign * means[c][(0, y)])
        })
    };
    with_means(&inpaint(&with_means(colours, -1.0), known), 1.0)
}
