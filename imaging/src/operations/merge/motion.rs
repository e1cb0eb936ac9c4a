//! Deghosting: finds what moved between frames, and chooses the one frame that each such region is taken from.

use super::response::{Proxy, Response};
use crate::math::{each, max, min, smooth_ramp_over};
use crate::pixels::Plane;
use crate::pixels::level::{greatest, least};

/// A value may be off by this much of 255, from noise and compression.
const NOISE: f32 = 4.0;
/// A cell with a channel above this may be clipped in part.
const CLIPPED: f32 = 238.0;
/// The bound, in stops, that a black or clipped value sets: none.
const UNBOUNDED: f32 = -99.0;
/// A camera's colour bleeds between channels, so each may be off by this share of the gap from weakest to strongest.
const BLEED: f32 = 0.06;

/// Frames that differ by more stops than the first of these may show different things, and by the second surely do.
const UNLIKE: [f32; 2] = [0.2, 0.6];
/// A cell has moved if more than this share of its 3x3 neighbourhood is unlike. Lower, and specks of noise count.
const MOVED: f32 = 0.4;
/// A region is widened by this many cells, to take in the faint edges of what moved.
const REACH: usize = 4;
/// A frame will not do for a region of which it clips more than this share.
const MOST_CLIPPED: f32 = 0.12;
/// The weight left to the other frames, which fill in only where the chosen one is clipped.
const SHUT_OUT: f32 = 1e-7;

pub struct Motion {
    /// The frame that each cell is taken from, if only one.
    chosen: Plane<Option<u8>>,
    pub share: f32,
}

impl Motion {
    pub fn of(proxies: &[Proxy], response: &Response, best: usize) -> Self {
        // Each frame is held to the narrowest bounds that the frames nearer the best one set.
        let mut unlike = proxies[0].map(|_| 0.0);
        let anchor = bounds(&proxies[best], response, best);
        for side in [(0..best).rev().collect::<Vec<_>>(), (best + 1..proxies.len()).collect()] {
            let mut known = anchor.clone();
            for frame in side {
                let seen = bounds(&proxies[frame], response, frame);
                for ((unlike, known), seen) in unlike.values.iter_mut().zip(&mut known.values).zip(&seen.values) {
                    let gap = greatest(each(|c| max(seen[c] + known[c + 3], known[c] + seen[c + 3])));
                    *unlike = max(*unlike, smooth_ramp_over(gap, UNLIKE));
                    *known = std::array::from_fn(|i| max(known[i], seen[i]));
                }
            }
        }
        let moved = unlike.box_blur().map(|unlike| f32::from(unlike > MOVED));
        let mut waiting = (0..REACH).fold(moved, |plane, _| plane.box_blur()).map(|near| near > 0.0);

        let mut chosen = waiting.map(|_| None);
        for start in 0..waiting.values.len() {
            if waiting.values[start] {
                let region = flood_fill(&mut waiting, start);
                let frame = choose(proxies, &region, best);
                region.into_iter().for_each(|at| chosen.values[at] = Some(frame as u8));
            }
        }
        let share = chosen.values.iter().flatten().count() as f32 / chosen.values.len() as f32;
        Self { chosen, share }
    }

    /// What a frame's weight is multiplied by, unless that is 1 everywhere.
    pub fn allowed(&self, frame: usize) -> Option<Plane> {
        let open = self.chosen.map(|chosen| f32::from(chosen.is_none_or(|it| usize::from(it) == frame)));
        open.values.contains(&0.0).then(|| open.box_blur().box_blur().map(|open| max(open * open, SHUT_OUT)))
    }
}

/// The least light that each cell's channels can have had, then the most negated, in stops. They allow for the
/// cells around, since no alignment is perfect.
fn bounds(proxy: &Proxy, response: &Response, frame: usize) -> Plane<[f32; 6]> {
    let tables: [[f32; 256]; 6] = std::array::from_fn(|i| {
        std::array::from_fn(|value| match value as f32 {
            value if i < 3 && value <= 2.0 * NOISE => UNBOUNDED,
            value if i < 3 => response.stops(frame, i, value.min(CLIPPED) - NOISE),
            value if value >= CLIPPED => UNBOUNDED,
            value => -response.stops(frame, i - 3, value + NOISE),
        })
    });
    let own = proxy.map(|pixel| {
        let slack = BLEED * (greatest(pixel) - least(pixel));
        std::array::from_fn(|i| tables[i][(pixel[i % 3] + if i < 3 { -slack } else { slack }) as u8 as usize])
    });
    let widened = |plane: &Plane<[f32; 6]>, step: usize| {
        let last = plane.values.len() - 1;
        plane.like(|at| {
            let around = [at.saturating_sub(step), at, (at + step).min(last)];
            let [mut lowest, here, next] = each(|i| plane.values[around[i]]);
            for i in 0..lowest.len() {
                lowest[i] = min(min(lowest[i], here[i]), next[i]);
            }
            lowest
        })
    };
    widened(&widened(&own, 1), proxy.width)
}

/// The waiting cells that are joined to one, which then wait no more.
fn flood_fill(waiting: &mut Plane<bool>, start: usize) -> Vec<usize> {
    let Plane { width, height, .. } = *waiting;
    let (mut region, mut done) = (vec![start], 0);
    waiting.values[start] = false;
    while let Some(&at) = region.get(done) {
        let (x, y) = (at % width, at / width);
        for next in [
            (x.saturating_sub(1), y),
            ((x + 1).min(width - 1), y),
            (x, y.saturating_sub(1)),
            (x, (y + 1).min(height - 1)),
        ] {
            if std::mem::take(&mut waiting[next]) {
                region.push(next.1 * width + next.0);
            }
        }
        done += 1;
    }
    region
}

/// The best frame wherever it will do, so that a person who crossed the view appears once. Else the next darker.
fn choose(proxies: &[Proxy], region: &[usize], best: usize) -> usize {
    let clipped = |frame: usize| {
        region.iter().filter(|&&at| greatest(proxies[frame].values[at]) > CLIPPED).count() as f32 / region.len() as f32
    };
    (0..=best).rev().find(|&frame| clipped(frame) <= MOST_CLIPPED + clipped(0)).unwrap_or_default()
}
