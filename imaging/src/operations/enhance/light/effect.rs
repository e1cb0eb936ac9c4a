//! Sums up the changes to a photo, for its report and its finish.

use super::change::{Change, applied};
use crate::analysis::scene::cells::Cell;
use crate::math::{added, weighted_mean};
use crate::pixels::Plane;
use crate::pixels::level::{Rgb, amber_and_green, brightness, luma, to_stops};

/// The effect is measured on one cell in this many.
const SAMPLE_STRIDE: usize = 7;
/// The percentiles of luma between which the shadows, the middle tones and the highlights lie.
const TONES: [[usize; 2]; 3] = [[0, 20], [35, 75], [98, 100]];

/// What the changes come to, in stops.
pub struct Effect {
    /// The light added to the shadows, the middle tones and the highlights.
    pub shadows: f32,
    pub middle: f32,
    pub highlights: f32,
    /// The middle tones' lift, less what only undid a darkening of the whole photo.
    pub lift: f32,
    /// The amber and green added to the middle tones.
    pub colour: [f32; 2],
}

impl Effect {
    /// The cells have been whitened already.
    pub fn of(cells: &Plane<Cell>, changes: &Plane<Change>, whitening: Rgb) -> Self {
        let mut sample: Vec<usize> = (0..cells.values.len()).step_by(SAMPLE_STRIDE).collect();
        sample.sort_by(|&a, &b| luma(cells.values[a].levels).total_cmp(&luma(cells.values[b].levels)));
        let between = |[from, to]: [usize; 2]| {
            let part = &sample[sample.len() * from / 100..(sample.len() * to).div_ceil(100)];
            weighted_mean(part.iter().map(|&at| {
                let (before, change) = (cells.values[at].levels, changes.values[at]);
                let gain = brightness(applied(before, change)) / brightness(before);
                ([to_stops(gain), change[1], change[2]], 1.0)
            }))
        };
        let parts @ [_, [lift, amber, green], _] = TONES.map(between);
        let [shadows, middle, highlights] = parts.map(|[light, ..]| light + to_stops(luma(whitening)));
        Self { shadows, middle, highlights, lift, colour: added(amber_and_green(whitening), [amber, green], 1.0) }
    }
}
