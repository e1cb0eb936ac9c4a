//! Fits a bracket's range into one picture: what the camera would have recorded, had it exposed each part for itself.
//!
//! The room gets one exposure, and whatever is far brighter gets less. Only the exposure is decided at a small size.
//! Each pixel keeps its own colour and detail.

use super::fuse::fused;
use super::gather::level;
use super::response::Response;
use crate::analysis::geometry::Frame;
use crate::math::{Quantiles, each, max, min, nearest, par_for_each, smooth_ramp, soft_clamp, vectorised};
use crate::operations::enhance::render::{Deep, Enlarged, SPAN};
use crate::pixels::curve::gain;
use crate::pixels::level::{brightness, greatest, luma, to_gain, to_stops};
use crate::pixels::{Plane, Smoother};

/// The cells on the long edge of the grid that exposure is decided on.
const EDGE: usize = 700;
/// The value that the room's middle tones are exposed for. The engine takes them the rest of the way.
const MIDDLE: f32 = 150.0;
/// The stops by which the room may be exposed beyond the brightest frame.
const BEYOND_BRIGHTEST: f32 = 0.5;
/// Light more than this many stops above the middle tones is held back, by this share of the excess.
const KNEE: f32 = 0.6;
const HOLD: f32 = 0.9;
/// The most stops between the exposures that are fused.
const GAP: f32 = 1.5;
/// The most stops by which fusing may depart from a cell's own exposure. More would wash out a small window, and
/// blacken its bars. Inside a view it may darken by this much more for each stop held back.
const MOST_BRIGHTER: f32 = 1.2;
const MOST_DARKER: f32 = 2.0;
const DEPTH: f32 = 2.0;
/// The exposure is evened out over this share of the long edge, but not over steps of this many stops.
const REACH: f32 = 0.04;
const STEP: f32 = 0.2;
/// The same for a bare surface.
const BARE_REACH: f32 = 0.4;
const BARE_STEP: f32 = 0.04;
/// The most of 255 that is taken for flare.
const MOST_FLARE: f32 = 22.0;
/// Levels are turned into values through a table of this many.
const STEPS: usize = 8192;

/// How each part of the picture is exposed.
pub struct Exposures {
    /// The stops added to a pixel are `slope * its light + offset`, where light counts from the darkest frame's white.
    slope: Plane,
    offset: Plane,
    /// The stops added to the room, which are the most.
    lift: f32,
    values: Vec<u16>,
    /// From 0 in the room to 1 in a view or a sky, which has been exposed for itself.
    pub held: Plane,
}

impl Exposures {
    pub fn of(deep: &Deep, wraps: bool, response: &Response) -> Self {
        let levels = deep.reduced(EDGE).map(|cell| brightness(cell.map(level)) + 1e-3);
        let light = levels.map(to_stops);
        let middle = response.light(MIDDLE);
        let lift = middle - Quantiles::of(light.values.iter().copied()).mean(0.3, 0.7);
        let lift = lift.min(response.range + BEYOND_BRIGHTEST).max(0.0);

        // By its own light alone, a cell would get this. That flattens a view, and fusing gives its contrast back.
        let alone = light.map(|light| {
            let excess = light + lift - middle - KNEE;
            max(lift - HOLD * 0.5 * (excess + (excess * excess + 0.5).sqrt()), 0.0)
        });
        let gaps = (lift / GAP).ceil().max(1.0);
        let gap = lift / gaps + 1e-4;
        let layers = (0..=gaps as u8).map(|i| {
            let (stops, gain) = (gap * f32::from(i), to_gain(gap * f32::from(i)));
            [levels.map(|level| min(level * gain, 1.0)), alone.map(|it| max(1.0 - (it - stops).abs() / gap, 0.0))]
        });
        let departure =
            fused(layers, wraps).zip(&levels, |goal, level| to_stops(goal / level)).zip(&alone, |fused, alone| {
                let most = if fused > alone { MOST_BRIGHTER } else { MOST_DARKER + DEPTH * (lift - alone) };
                [soft_clamp(fused - alone, most)]
            });
        // Fusing shades a wall towards its window, so a bare surface of the room departs as one.
        let bare =
            Smoother::guided_by(&light, wraps, |a, b| ((a - b) / BARE_STEP).powi(2)).smooth(&departure, BARE_REACH);
        let stops = alone.like(|at| {
            let (alone, [own], [bare]) = (alone.values[at], departure.values[at], bare.values[at]);
            let departure = bare + (own - bare) * smooth_ramp(lift - alone, 0.5, 1.5);
            [min(max(alone + departure, 0.0), lift)]
        });
        // Fusing leaves a faint glow along edges, which goes once the exposure is even across each surface.
        let smoother = Smoother::guided_by(&light, wraps, |a, b| ((a - b) / STEP).powi(2));
        let stops = smoother.smooth(&stops, REACH).map(|[stops]| stops);

        let lit = levels.zip(&stops, |level, stops| level * gain(level, to_gain(-stops)));
        let values = values(response, Quantiles::of(lit.values.iter().copied()).at(0.0005));
        let held = stops.zip(&lit, |stops, lit| {
            smooth_ramp(lift - stops, 1.0, 2.5) * smooth_ramp(response.value(lit), 100.0, 200.0)
        });
        let mut fit = fit_locally(&light, &stops);
        if wraps {
            fit.iter_mut().for_each(Plane::join_edges);
        }
        let [slope, offset] = fit;
        Self { slope, offset, lift, values, held }
    }

    /// Turns gathered light into values for the renderer.
    pub fn apply(&self, deep: &mut Deep, frame: &Frame, threads: usize) {
        par_for_each(threads, deep.bands().enumerate(), |(i, band)| {
            vectorised(
                #[inline(always)]
                || self.apply_to_band(band, i * Deep::BAND_ROWS, frame),
            );
        });
    }

    #[inline(always)]
    fn apply_to_band(&self, band: &mut [u16], top: usize, frame: &Frame) {
        let (mut light, mut gains) = ([0.0; SPAN], [0.0; SPAN]);
        let mut steps = [[0; SPAN]; 3];
        for left in (0..frame.width).step_by(SPAN) {
            let count = SPAN.min(frame.width - left);
            let mut fit = Enlarged::new([&self.slope, &self.offset], frame, left, count);
            for (y, row) in (top..).zip(band.chunks_exact_mut(4 * frame.width)) {
                let [slope, offset] = fit.row(y);
                let [red, green, blue, _] = Deep::span(row, left);
                let channels = [&mut red[..count], &mut green[..count], &mut blue[..count]];
                for x in 0..count {
                    light[x] = brightness(each(|c| level(f32::from(channels[c][x]))));
                    gains[x] = min(max(slope[x] * to_stops(light[x]) + offset[x], 0.0), self.lift);
                }
                for x in 0..count {
                    gains[x] = gain(light[x], to_gain(-gains[x]));
                }
                for x in 0..count {
                    let colour = each(|c| level(f32::from(channels[c][x])) * gains[x]);
                    // A colour too strong to fit pales, and keeps its hue.
                    let grey = min(luma(colour), 1.0);
                    let kept = min((1.0 - grey) / max(greatest(colour) - grey, 1e-4), 1.0);
                    for c in 0..3 {
                        steps[c][x] = nearest((grey + kept * (colour[c] - grey)) * (STEPS - 1) as f32);
                    }
                }
                for (samples, steps) in channels.into_iter().zip(&steps) {
                    samples.iter_mut().zip(steps).for_each(|(it, &step)| *it = self.values[step as usize % STEPS]);
                }
            }
        }
    }
}

/// The slope and offset that best give `stops` from `light` around each cell. Depending on its own light puts each
/// pixel on the right side of an edge finer than the grid.
fn fit_locally(light: &Plane, stops: &Plane) -> [Plane; 2] {
    let (mean, mean_stops) = (light.box_blur(), stops.box_blur());
    let [spread, shared] = [(light, &mean), (stops, &mean_stops)].map(|(other, its_mean)| {
        light.zip(other, |a, b| a * b).box_blur().zip(&mean.zip(its_mean, |a, b| a * b), |a, b| a - b)
    });
    // Any steeper, and light would turn to dark.
    let slope = shared.zip(&spread, |shared, spread| min(max(shared / (spread + 0.1), -1.0), 0.2));
    let offset = mean_stops.zip(&slope.zip(&mean, |a, b| a * b), |a, b| a - b);
    [slope.box_blur(), offset.box_blur()]
}

/// The camera's value for each step of level, less the flare that keeps the `darkest` level from black.
fn values(response: &Response, darkest: f32) -> Vec<u16> {
    let flare = (0.7 * (response.value(darkest) - 12.0)).clamp(0.0, MOST_FLARE);
    let value = |step: usize| {
        let value = response.value(step as f32 / (STEPS - 1) as f32);
        let cleared = value - flare * (1.0 - value / 255.0).powi(2) / (1.0 - flare / 255.0).powi(2);
        (cleared.max(0.25 * value) * f32::from(1_u16 << Deep::EXTRA_BITS) + 0.5) as u16
    };
    (0..STEPS).map(value).collect()
}
