//! Learns from the frames themselves how the camera turned light into values, and how far apart they were exposed.

use std::array::from_fn;

use super::histogram::{Histogram, PAIRS};
use crate::math::{LeastSquares, Quantiles, each, lerp, smooth_ramp_over, weighted_mean};
use crate::pixels::level::{Rgb, greatest, to_gain};
use crate::pixels::{Plane, srgb};

/// Black has no logarithm, so it counts as this much of 255.
const BLACK: f32 = 0.3;
/// A pair of values tells the stops between frames as its darker rises, and its brighter falls, over these of 255.
const ABOVE_NOISE: [f32; 2] = [0.0, 40.0];
const BELOW_SHOULDER: [f32; 2] = [270.0, 190.0];
/// The weight that any pair keeps, for frames that share no middle tones.
const LEAST_TRUST: f32 = 1e-3;

/// The curve is sRGB's, bent at this many evenly spaced values.
const KNOTS: usize = 18;
/// Each round measures the steps between frames by the last one's curve.
const ROUNDS: usize = 2;
/// A pair shapes the curve as its darker value rises over these of 255. Lower, and noise does.
const FITTED: [f32; 2] = [2.0, 25.0];
/// The weights, in pairs, that hold the curve to sRGB's and keep it smooth. Higher follows the camera less.
const RIDGE: f64 = 0.3;
const STIFFNESS: f32 = 6.0;
/// The least and most multiples of sRGB's slope. Frames that are no true bracket must still give a curve that rises.
const SLOPES: [f32; 2] = [0.4, 5.0];

/// A small copy of a frame, aligned with the finished picture. Its values run from 0 to 255.
pub type Proxy = Plane<Rgb>;

pub struct Response {
    /// The light that each value stands for, in stops from white.
    curve: [f32; 256],
    /// The stops by which each frame's channels are brighter than the darkest frame.
    exposures: Vec<[f32; 3]>,
    /// From the darkest frame to the brightest, in stops.
    pub range: f32,
}

impl Response {
    /// The proxies run from dark to bright. The `best` one's white balance is kept.
    pub fn of(proxies: &[Proxy], best: usize) -> Self {
        let histograms: Vec<_> =
            proxies.iter().map(|proxy| each(|c| Histogram::of(&proxy.map(|it| it[c]).values))).collect();
        let steps: Vec<_> = histograms.windows(2).map(|it| each(|c| it[0][c].pairs(&it[1][c]))).collect();
        let curve = fit_curve(steps.as_flattened());

        let mut exposures = vec![[0.0; 3]];
        for (i, step) in steps.iter().enumerate() {
            exposures.push(each(|c| exposures[i][c] + stops_apart(&step[c], |value| at(&curve, value))));
        }
        // The darkest frame's white has to be white or more in every channel.
        let balance = exposures[best];
        let least = balance.into_iter().fold(f32::MAX, f32::min);
        exposures.iter_mut().for_each(|stops| *stops = each(|c| stops[c] - balance[c] + least));
        Self { curve, range: exposures[steps.len()][1] - exposures[0][1], exposures }
    }

    /// Adds a frame before the darkest, whose channels are `darker` by these stops.
    pub fn add_darkest(&mut self, darker: [f32; 3]) {
        let first = each(|c| self.exposures[0][c] - darker[c]);
        self.exposures.insert(0, first);
        let most = greatest(first);
        self.exposures.iter_mut().for_each(|stops| *stops = each(|c| stops[c] - most));
        self.range += darker[1];
    }

    /// The light of a value of one frame's channel, in stops from the darkest frame's white.
    pub fn stops(&self, frame: usize, channel: usize, value: f32) -> f32 {
        at(&self.curve, value) - self.exposures[frame][channel]
    }

    /// The camera's value, from 0 to 255, for a level.
    pub fn value(&self, level: f32) -> f32 {
        let above = self.curve.partition_point(|&stops| to_gain(stops) <= level).clamp(1, 255);
        let [low, high] = [above - 1, above].map(|value| to_gain(self.curve[value]));
        above as f32 - 1.0 + ((level - low) / (high - low)).clamp(0.0, 1.0)
    }

    /// The light that the camera gave a value, in stops from white.
    pub fn light(&self, value: f32) -> f32 {
        at(&self.curve, value)
    }
}

/// The stops from white of an sRGB value from 0 to 255.
pub fn srgb_stops(value: f32) -> f32 {
    srgb::stops(value.max(BLACK) / 255.0)
}

/// How much brighter the second of each pair is, going by the middle tones.
pub fn stops_apart(pairs: &[[f32; 2]], stops: impl Fn(f32) -> f32) -> f32 {
    let apart = |&[a, b]: &[f32; 2]| stops(b) - stops(a);
    let rough = Quantiles::of(pairs.iter().map(apart)).at(0.5);
    let [rest] = weighted_mean(pairs.iter().map(|pair| ([apart(pair) - rough], trust(*pair).powi(2) + LEAST_TRUST)));
    rough + rest
}

fn trust([a, b]: [f32; 2]) -> f32 {
    smooth_ramp_over(a.min(b), ABOVE_NOISE) * smooth_ramp_over(a.max(b), BELOW_SHOULDER)
}

fn at(curve: &[f32; 256], value: f32) -> f32 {
    let value = value.clamp(0.0, 255.0);
    let below = (value as usize).min(254);
    lerp(curve[below], curve[below + 1], value - below as f32)
}

/// The curve under which each step is the same number of stops at every value.
///
/// Any power of it would do as well, so the steps are first measured as if the middle tones were sRGB's.
fn fit_curve(steps: &[[[f32; 2]; PAIRS]]) -> [f32; 256] {
    let shares = |value: f32| -> [f32; KNOTS] {
        from_fn(|knot| (1.0 - (value / 255.0 * (KNOTS - 1) as f32 - knot as f32).abs()).max(0.0))
    };
    let mut curve = from_fn(|value| srgb_stops(value as f32));
    for _ in 0..ROUNDS {
        let mut equations = LeastSquares::<KNOTS>::new(RIDGE);
        for pairs in steps {
            let apart = stops_apart(pairs, |value| at(&curve, value));
            for &[a, b] in pairs {
                let (from, to) = (shares(a), shares(b));
                let weight = smooth_ramp_over(a.min(b), FITTED);
                equations.add(from_fn(|i| to[i] - from[i]), apart - srgb_stops(b) + srgb_stops(a), weight);
            }
        }
        for middle in 1..KNOTS - 1 {
            let bend = from_fn(|knot| [-2.0, 1.0].get(knot.abs_diff(middle)).copied().unwrap_or_default());
            equations.add(bend, 0.0, STIFFNESS);
        }
        let bends = equations.solve();
        let bent = |value: f32| srgb_stops(value) + shares(value).iter().zip(bends).map(|(a, b)| a * b).sum::<f32>();
        curve[255] = 0.0;
        for value in (0..255).rev() {
            let rise = |stops: &dyn Fn(f32) -> f32| stops(value as f32 + 1.0) - stops(value as f32);
            let usual = rise(&srgb_stops);
            curve[value] = curve[value + 1] - rise(&bent).clamp(SLOPES[0] * usual, SLOPES[1] * usual);
        }
    }
    curve
}
