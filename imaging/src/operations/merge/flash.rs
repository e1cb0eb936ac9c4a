//! Gives the merged ambient light the colours of the flash frames.
//!
//! A flash has one colour, so under it each surface shows its own. Only the smooth difference in colour is taken from
//! those frames, which leaves their shadows, their hot spots and whoever held the flash behind.

use super::accumulate::level;
use super::response::{Proxy, Response};
use crate::analysis::geometry::Frame;
use crate::math::{
    Quantiles, added, each, min, nearest, par_for_each, quantile, scaled, smooth_ramp_over, weighted_mean,
};
use crate::operations::enhance::render::{Enlarged, Image16, SPAN};
use crate::pixels::level::{Rgb, amber_and_green, chroma_squared, colour_gains, greatest, luma, to_gain, to_stops};
use crate::pixels::{Plane, Smoother};

/// A flash frame tells a colour as its strongest channel rises, and then falls, over these of 255.
const ABOVE_NOISE: [f32; 2] = [10.0, 50.0];
const UNCLIPPED: [f32; 2] = [250.0, 225.0];
/// Its weight is its light against the ambient's to this power, within these stops, so that its shadows have no say.
const FLASH_POWER: f32 = 2.0;
const FLASH_STOPS: [f32; 2] = [-2.5, 0.3];
/// A change this many stops from the usual one within this share of the long edge has a quarter of its weight.
const UNUSUAL: f32 = 1.5;
const USUAL_REACH: f32 = 0.15;
/// The weight of that usual change, which stands in where no flash frame tells a colour.
const LEAST_WEIGHT: f32 = 1e-4;
/// The change is evened out over this share of the long edge, but not over steps of this many stops of the ambient's
/// light. A step in its colour counts this many times.
const REACH: f32 = 0.012;
const STEP: f32 = 0.12;
const COLOUR_STEP: f32 = 1.0;

/// An ambient frame is nearly clipped over these of 255. A flash frame fills in if that share of it wholly is.
const CLIPPING: [f32; 2] = [215.0, 246.0];
const ENOUGH_CLIPPED: f32 = 0.002;
/// The two are compared within this many cells of what is clipped, where the ambient is above this value.
const BESIDE: usize = 3;
const BRIGHT: f32 = 150.0;
/// The flash adds nothing to a view, so there the frames are furthest apart. This quantile stands for that.
const VIEW_RANK: f32 = 0.6;
/// A flash frame that is fewer stops darker there has no more to show.
const LEAST_DARKER: f32 = 0.7;

/// Multiplies the merged light by the gains that give it the flash frames' colours.
pub fn recolour(merged: &mut Image16, flashes: &[Proxy], response: &Response, frame: &Frame, threads: usize) {
    let Some(first) = flashes.first() else { return };
    let ambient = merged.reduced(first.width.max(first.height)).map(|cell| cell.map(level));
    let changes = colour_changes(&ambient, flashes, response, frame.wraps);
    // The samples are square roots of levels.
    let mut gains = each(|c| changes.map(|change| colour_gains(change)[c].sqrt()));
    if frame.wraps {
        gains.iter_mut().for_each(Plane::join_edges);
    }
    par_for_each(threads, merged.bands().enumerate(), |(i, band)| {
        for left in (0..frame.width).step_by(SPAN) {
            let mut gains = Enlarged::new(gains.each_ref(), frame, left, SPAN.min(frame.width - left));
            for (y, row) in (i * Image16::BAND_ROWS..).zip(band.chunks_exact_mut(4 * frame.width)) {
                for (samples, gains) in Image16::span(row, left).into_iter().zip(gains.row(y)) {
                    for (sample, gain) in samples.iter_mut().zip(gains) {
                        *sample = nearest(min(f32::from(*sample) * gain, u16::MAX.into())) as u16;
                    }
                }
            }
        }
    });
}

/// The stops of amber and green to add to each cell of the `ambient` levels.
fn colour_changes(ambient: &Plane<Rgb>, flashes: &[Proxy], response: &Response, wraps: bool) -> Plane<[f32; 2]> {
    let described =
        |levels: Rgb| (to_stops(luma(levels)), amber_and_green(scaled(levels, 1.0 / (luma(levels) + 1e-3))));
    let ambient = ambient.map(described);
    let votes = flashes.iter().map(|proxy| {
        let flash = proxy.map(|cell| described(each(|c| to_gain(response.light(cell[c])))));
        let leads = flash.zip(&ambient, |flash, ambient| flash.0 - ambient.0);
        let usual = Quantiles::of(leads.values.iter().copied()).at(0.5);
        leads.like(|at| {
            let (value, lead) = (greatest(proxy.values[at]), leads.values[at] - usual);
            let readable = smooth_ramp_over(value, ABOVE_NOISE) * smooth_ramp_over(value, UNCLIPPED);
            let weight = readable * (FLASH_POWER * lead.clamp(FLASH_STOPS[0], FLASH_STOPS[1])).exp2();
            (added(flash.values[at].1, ambient.values[at].1, -1.0), weight)
        })
    });
    let votes: Vec<_> = votes.collect();
    let summed = |trust: &dyn Fn(usize, [f32; 2]) -> f32| {
        ambient.like(|at| {
            votes.iter().map(|votes| votes.values[at]).fold([0.0; 3], |sums, (change @ [amber, green], weight)| {
                added(sums, [amber, green, 1.0], weight * trust(at, change))
            })
        })
    };
    let usual = Smoother::even(&ambient, wraps).smooth(&summed(&|_, _| 1.0), USUAL_REACH);
    let usual = usual.map(|[amber, green, weight]| scaled([amber, green], 1.0 / (weight + LEAST_WEIGHT)));
    let sums = summed(&|at, change| {
        1.0 / (1.0 + chroma_squared(added(change, usual.values[at], -1.0)) / (UNUSUAL * UNUSUAL)).powi(2)
    });
    let sums = sums.zip(&usual, |sums, [amber, green]| added(sums, [amber, green, 1.0], LEAST_WEIGHT));
    let surfaces = Smoother::guided_by(&ambient, wraps, |a, b| {
        ((a.0 - b.0).powi(2) + COLOUR_STEP * chroma_squared(added(a.1, b.1, -1.0))) / (STEP * STEP)
    });
    surfaces.smooth(&sums, REACH).map(|[amber, green, weight]| [amber / weight, green / weight])
}

/// A flash frame that shows the view which the ambient frames clip.
pub struct WindowPull {
    /// Its place among the flash frames.
    pub frame: usize,
    /// The stops by which each of its channels is darker than the darkest ambient frame's.
    pub darker: [f32; 3],
    /// From 0 to 1 where it may be used.
    pub allowed: Plane,
}

impl WindowPull {
    pub fn find(flashes: &[Proxy], darkest: &Proxy, response: &Response) -> Option<Self> {
        if flashes.is_empty() {
            return None;
        }
        // Filled in, the glints between a blind's slats would show every error of alignment.
        let clipped = darkest.map(|cell| greatest(cell) >= CLIPPING[1]).erode(1).dilate(1);
        let beside = clipped.dilate(BESIDE).without(&clipped.dilate(1));
        let measured = |(frame, flash): (usize, &Proxy)| {
            let cells = (0..beside.values.len()).filter(|&at| beside.values[at] && luma(darkest.values[at]) > BRIGHT);
            let apart =
                |at: usize| each(|c| response.light(darkest.values[at][c]) - response.light(flash.values[at][c]));
            let gaps: Vec<Rgb> = cells.map(apart).collect();
            let least = Quantiles::of(gaps.iter().map(|gap| gap[1])).at(VIEW_RANK);
            let gap = weighted_mean(gaps.iter().map(|&gap| (gap, f32::from(gap[1] >= least))));
            // A view that is wholly clipped leaves nothing to compare, but must have been at least white.
            let inside = flash.values.iter().zip(&clipped.values).filter(|(_, clipped)| **clipped);
            let short = quantile(
                inside.map(|(&cell, _)| response.light(CLIPPING[1]) - response.light(greatest(cell))),
                VIEW_RANK,
            );
            (frame, gap.map(|stops| stops + (short - gap[1]).max(0.0)))
        };
        let (frame, darker) = flashes.iter().enumerate().map(measured).max_by(|a, b| a.1[1].total_cmp(&b.1[1]))?;
        let allowed = darkest
            .zip(&clipped.dilate(BESIDE), |cell, near| f32::from(near) * smooth_ramp_over(greatest(cell), CLIPPING));
        let allowed = allowed.fold_around(1, f32::max).box_blur();
        (clipped.share() >= ENOUGH_CLIPPED && darker[1] >= LEAST_DARKER).then_some(Self { frame, darker, allowed })
    }
}
