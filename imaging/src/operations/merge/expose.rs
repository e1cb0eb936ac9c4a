//! Fits a bracket's range into one picture: what the camera would have recorded, had it exposed each part for itself.
//!
//! The room gets one exposure, and whatever is far brighter gets less. Only the exposure is decided at a small size.
//! Each pixel keeps its own colour and detail.

use super::accumulate::level;
use super::fuse::fused;
use super::response::Response;
use super::views::Views;
use crate::analysis::geometry::Frame;
use crate::math::{Quantiles, each, max, min, nearest, par_for_each, smooth_ramp_over, soft_clamp, vectorised};
use crate::operations::enhance::render::{Enlarged, Image16, SPAN};
use crate::pixels::curve::{gain, lightness};
use crate::pixels::level::{brightness, greatest, luma, to_gain, to_stops};
use crate::pixels::{Plane, Smoother, fading, guided_filter, without_rings};

/// The cells on the long edge of the grid that exposure is decided on.
const EDGE: usize = 700;
/// The value that the room's middle tones are exposed for. The engine takes them the rest of the way.
const MIDDLE: f32 = 150.0;
/// The same outdoors, where leaves and brick would look pale as light as a room's walls.
const OUTDOOR_MIDDLE: f32 = 120.0;
/// The middle tones are the cells ranked between these shares. Wider, and windows and dark corners sway them.
const MIDDLE_RANKS: [f32; 2] = [0.3, 0.7];
/// The stops by which the room may be exposed beyond the brightest frame.
const BEYOND_BRIGHTEST: f32 = 0.5;
/// Light more than this many stops above the middle tones is held back, by this share of the excess.
const KNEE: f32 = 0.6;
const HOLD: f32 = 0.9;
/// The square of the stops over which that knee is rounded.
const KNEE_SOFTNESS: f32 = 0.5;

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
/// Over these stops held back, a cell stops following its surface and is fused for itself. Lower shades walls.
const OUT_OF_ROOM: [f32; 2] = [0.5, 1.5];

/// A cell comes to count as a view over these stops held back, if it also ends up over these values of 255.
const VIEW_STOPS: [f32; 2] = [1.0, 2.5];
const VIEW_VALUES: [f32; 2] = [100.0, 200.0];
/// Added to the variance of light around a cell, in square stops. Lower follows fainter edges, and noise too.
const FIT_RIDGE: f32 = 0.1;
/// The least and most stops of exposure for each stop of a pixel's light. Any steeper, and light would turn to dark.
const SLOPES: [f32; 2] = [-1.0, 0.2];

/// Flare is measured at the cell that this share of the cells are darker than.
const DARKEST_RANK: f32 = 0.0005;
/// This share of what that cell has above this value is taken for flare, up to the most. Values are of 255.
const FLARE_SHARE: f32 = 0.7;
const CLEAN_BLACK: f32 = 12.0;
const MOST_FLARE: f32 = 22.0;
/// The share of any value that is left once flare is removed, so that shadows do not block up.
const LEAST_KEPT: f32 = 0.25;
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
    pub fn of(merged: &Image16, wraps: bool, outdoors: bool, response: &Response) -> Self {
        let levels = merged.reduced(EDGE).map(|cell| brightness(cell.map(level)) + 1e-3);
        let light = levels.map(to_stops);
        let middle = response.light(if outdoors { OUTDOOR_MIDDLE } else { MIDDLE });
        let lift = middle - Quantiles::of(light.values.iter().copied()).mean(MIDDLE_RANKS[0], MIDDLE_RANKS[1]);
        let lift = lift.min(response.range + BEYOND_BRIGHTEST).max(0.0);

        // By its own light alone, a cell would get this. That flattens a view, and fusing gives its contrast back.
        let alone = light.map(|light| {
            let excess = light + lift - middle - KNEE;
            max(lift - HOLD * 0.5 * (excess + (excess * excess + KNEE_SOFTNESS).sqrt()), 0.0)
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
            let departure = bare + (own - bare) * smooth_ramp_over(lift - alone, OUT_OF_ROOM);
            min(max(alone + departure, 0.0), lift)
        });
        // Fusing leaves a faint glow along edges, which goes once the exposure is even across each surface.
        let smoother = Smoother::guided_by(&light, wraps, |a, b| ((a - b) / STEP).powi(2));
        let views = match outdoors {
            true => stops.map(|_| [0.0; 2]),
            false => darkening(&stops, &light.map(|light| light + lift - middle), lift, wraps),
        };
        let even =
            smoother.smooth_in_place(stops.zip(&views, |stops, [darker, view]| [stops, darker, view, 0.0]), REACH);
        let stops = without_rings(even.map(|[stops, ..]| stops), &fading(&light), &levels.map(lightness));
        let (stops, views) =
            (stops.zip(&even, |stops, [_, darker, ..]| max(stops - darker, 0.0)), even.map(|it| it[2]));

        let lit = levels.zip(&stops, |level, stops| level * gain(level, to_gain(-stops)));
        let values = values(response, Quantiles::of(lit.values.iter().copied()).at(DARKEST_RANK));
        let held = stops.zip(&lit, |stops, lit| match smooth_ramp_over(lift - stops, VIEW_STOPS) {
            0.0 => 0.0,
            held => held * smooth_ramp_over(response.value(lit), VIEW_VALUES),
        });
        let held = held.zip(&views, max);
        let mut fit = guided_filter(&light, &stops, Plane::box_blur, |it| {
            min(max(it.covariance / (it.variance + FIT_RIDGE), SLOPES[0]), SLOPES[1])
        });
        if wraps {
            fit.iter_mut().for_each(Plane::join_edges);
        }
        let [slope, offset] = fit;
        Self { slope, offset, lift, values, held }
    }

    /// Turns accumulated light into values for the renderer.
    pub fn apply(&self, merged: &mut Image16, frame: &Frame, threads: usize) {
        par_for_each(threads, merged.bands().enumerate(), |(i, band)| {
            vectorised(
                #[inline(always)]
                || self.apply_to_band(band, i * Image16::BAND_ROWS, frame),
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
                let [red, green, blue, _] = Image16::span(row, left);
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

/// What to take from each cell's `stops` so that a view has one exposure, and how much of a view the cell is.
///
/// `light` counts from the room's middle tones, which get `lift`.
fn darkening(stops: &Plane, light: &Plane, lift: f32, wraps: bool) -> Plane<[f32; 2]> {
    /// A view's leaves and buildings end up this many stops below the room's middle tones, as in a photo of them.
    const VIEW_KEY: f32 = 0.8;
    /// The stops below its key over which a cell comes to be darkened. The sky between leaves stays like the rest.
    const SHADED: [f32; 2] = [-1.0, 0.0];
    /// The most stops by which it is darkened, which bounds the harm to a lace curtain that was taken for a view.
    const MOST_STOPS: f32 = 2.0;

    let Views { share, key } = Views::of(light, wraps);
    stops.like(|at| {
        let (stops, share, key) = (stops.values[at], share.values[at], key.values[at]);
        let excess = max(stops - max(lift - key - VIEW_KEY, 0.0), 0.0);
        [share * smooth_ramp_over(key - light.values[at], SHADED) * soft_clamp(excess, MOST_STOPS), share]
    })
}

/// The camera's value for each step of level, less the flare that keeps the `darkest` level from black.
fn values(response: &Response, darkest: f32) -> Vec<u16> {
    let flare = (FLARE_SHARE * (response.value(darkest) - CLEAN_BLACK)).clamp(0.0, MOST_FLARE);
    let value = |step: usize| {
        let value = response.value(step as f32 / (STEPS - 1) as f32);
        let cleared = value - flare * (1.0 - value / 255.0).powi(2) / (1.0 - flare / 255.0).powi(2);
        (cleared.max(LEAST_KEPT * value) * f32::from(1_u16 << Image16::EXTRA_BITS) + 0.5) as u16
    };
    (0..STEPS).map(value).collect()
}
