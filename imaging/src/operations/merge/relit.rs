//! Tells two frames that were lit differently from two exposures, and from two views.

use super::align::{Grey, Registration};
use super::response::srgb_stops;
use crate::analysis::geometry::project;
use crate::math::{quantile, share_of};
use crate::pixels::{Plane, grid_within};

/// Light is compared at this many points on the long edge, where both values are within these of 255.
const POINTS: usize = 96;
const TRUSTED: [f32; 2] = [20.0, 235.0];
/// A point counts if this share of its neighbours does, and the frames are judged if this share of the points count.
const MOSTLY: f32 = 0.6;
const ENOUGH: f32 = 0.1;
/// The quantile of the misses that is taken. Higher, and people who moved count as a change of light.
const TYPICAL: f32 = 0.7;
/// A miss of this many stops is another light. Less will do if the edges correlate worse than any bracket's.
const RELIT: f32 = 0.3;
const RELIT_WITH_NEW_SHADOWS: f32 = 0.18;
const SAME_SHADOWS: f32 = 0.86;

/// Outlines are compared in this many cells on the long edge, and in tiles of this many cells a side.
const CELLS: usize = 64;
const TILE: usize = 8;
/// A slope of this many stops across two cells counts as half an outline.
const FAINT: f32 = 0.3;
/// A tile is judged if its outlines have this mean square in either frame, and agrees from this correlation up.
const BUSY: f32 = 0.05;
const AGREEING: f32 = 0.25;

/// Whether two frames of one view differ by more than their exposure.
pub fn is_relit(from: &Grey, to: &Grey, registration: &Registration) -> bool {
    let new_shadows = registration.correlation < SAME_SHADOWS;
    change_of_light(from, to, registration) > if new_shadows { RELIT_WITH_NEW_SHADOWS } else { RELIT }
}

/// The stops by which the second frame typically misses what another exposure of the first would have shown.
fn change_of_light(from: &Grey, to: &Grey, registration: &Registration) -> f32 {
    let pairs = laid_over(&from.plane, &to.plane, registration, POINTS);
    let trusted = pairs.map(|[a, b]| f32::from(a.min(b) >= TRUSTED[0] && a.max(b) <= TRUSTED[1]));
    let misses = pairs.zip(&trusted, |[a, b], trusted| {
        trusted * (srgb_stops(b) - srgb_stops(to.histogram.value(from.histogram.rank(a))))
    });
    let misses =
        misses.box_blur().zip(&trusted.box_blur(), |miss, share| (share > MOSTLY).then(|| (miss / share).abs()));
    let enough = share_of(misses.values.iter().map(Option::is_some)) >= ENOUGH;
    if enough { quantile(misses.values.into_iter().flatten(), TYPICAL) } else { 0.0 }
}

/// The share of the view in which the same outlines run the same way, whichever side of them is lit.
pub fn shared_outlines(from: &Grey, to: &Grey, registration: &Registration) -> f32 {
    let pairs = laid_over(&from.plane, &to.plane, registration, 4 * CELLS);
    let size = grid_within([pairs.width, pairs.height], CELLS);
    let [ours, theirs] = [0, 1].map(|i| directions(&pairs.map(|pair| pair[i]).block_means(size)));
    let [both, ours, theirs] = [(&ours, &theirs), (&ours, &ours), (&theirs, &theirs)].map(|(a, b)| {
        a.zip(b, |a, b| a[0] * b[0] + a[1] * b[1]).block_means(size.map(|side| side.div_ceil(TILE))).values
    });
    let busy = (0..both.len()).filter(|&i| ours[i].max(theirs[i]) >= BUSY);
    share_of(busy.map(|i| both[i] > AGREEING * (ours[i] * theirs[i]).sqrt()))
}

/// What both planes hold at up to `edge` points along a side.
fn laid_over(from: &Plane, to: &Plane, registration: &Registration, edge: usize) -> Plane<[f32; 2]> {
    let [width, height] = grid_within([from.width, from.height], edge);
    Plane::from_fn(width, height, |x, y| {
        let (x, y) = ((2 * x + 1) * from.width / (2 * width), (2 * y + 1) * from.height / (2 * height));
        let [across, down] = project(&registration.matrix, [x as f64 + 0.5, y as f64 + 0.5]);
        [from[(x, y)], to.sample(across as f32 - 0.5, down as f32 - 0.5)]
    })
}

/// Each slope with its angle doubled, so that opposite slopes are alike, and with a length of at most 1.
pub fn directions(values: &Plane) -> Plane<[f32; 2]> {
    let light = values.map(srgb_stops);
    Plane::from_fn(light.width, light.height, |x, y| {
        let (right, below) = ((x + 1).min(light.width - 1), (y + 1).min(light.height - 1));
        let (falling, rising) = (light[(right, below)] - light[(x, y)], light[(right, y)] - light[(x, below)]);
        let (across, down) = (falling + rising, falling - rising);
        let scale = 1.0 / (across * across + down * down + FAINT * FAINT);
        [(across * across - down * down) * scale, 2.0 * across * down * scale]
    })
}
