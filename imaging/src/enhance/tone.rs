//! Decides how much brighter each part of the picture should be.
//!
//! The picture is split into lighting and texture by an edge-aware filter. Only the lighting is
//! evened out, so surfaces keep their contrast and the room does not turn flat and grey.

use super::balance::Balance;
use super::develop::{GAMMA, WHITE, luma, to_value};
use super::look::Style;
use super::plane::{Plane, Ranking, ramp};
use super::preview::Grid;

/// Where the lighter surfaces of a well-lit listing sit, in stops from white.
const IDEAL_KEY: f32 = -1.15;
/// The share of a room's shortfall that is made up: a dark room stays a little darker.
const MAKE_UP: f32 = 0.8;
/// The most that anything is brightened, in stops.
const MAX_LIFT: f32 = 4.5;
/// The most that shadows are brightened beyond the middle tones, in stops.
const MAX_SHADOW_LIFT: f32 = 1.3;
/// Lighting varies over this share of the long edge, or at steps of over `LIGHT_EDGE` stops.
const LIGHT_REACH: f32 = 0.12;
const LIGHT_EDGE: f32 = 0.2;

pub struct Tone {
    /// A pixel's levels are divided by `slope * luma + offset`, both interpolated from the grid.
    /// Depending on its own luma puts each pixel on the right side of an edge finer than a cell.
    pub slope: Plane,
    pub offset: Plane,
    /// The least and greatest divisors.
    pub limits: [f32; 2],
    /// The balanced level of each channel that must still come out no brighter than white.
    pub white: [f32; 3],
    /// The value that becomes black.
    pub black: f32,
    pub contrast: f32,
    /// These three are in stops.
    pub exposure: f32,
    pub shadow_lift: f32,
    pub highlight_hold: f32,
}

impl Tone {
    pub fn of(grid: &Grid, white: [f32; 3], balance: &Balance, style: &Style) -> Self {
        let gains = balance.gains();
        let white = [0, 1, 2].map(|c| white[c] * gains[c]);
        let level = |i: usize| luma([0, 1, 2].map(|c| grid[c].values[i] * gains[c]));
        let guide = Plane { values: (0..grid[0].values.len()).map(level).collect(), ..grid[0] };
        let brightness = guide.map(stops);
        let reach = LIGHT_REACH * guide.width.max(guide.height) as f32;
        let lighting = brightness.smoothed_within_edges(reach, LIGHT_EDGE);

        let ranking = Ranking::of(&brightness.values);
        let top = stops(white.into_iter().fold(f32::MAX, f32::min));
        let curve = Curve::new(&ranking, top, style);
        let divisor = lighting.map(|light| to_divisor(curve.lift(light)));
        let limits = divisor.values.iter().fold([f32::MAX, 0.0], |[least, greatest], &divisor| {
            [least.min(divisor), divisor.max(greatest)]
        });
        let (slope, offset) = fit_locally(&guide, &divisor);

        // Brightening lifts flare along with the room; taking it off again keeps depth.
        let darkest = Ranking::of(&guide.zip(&divisor, |level, by| level / by).values).at(0.003);
        let effort = ramp(curve.exposure, 0.0, 2.0);
        Self {
            slope,
            offset,
            limits,
            white,
            black: ((to_value(darkest) - 0.04) * 0.5).clamp(0.0, 0.015 + 0.05 * effort),
            contrast: style.contrast + 0.1 + 0.3 * effort,
            exposure: curve.exposure,
            shadow_lift: (curve.lift(ranking.at(0.1)) - curve.exposure).max(0.0),
            highlight_hold: (curve.exposure - curve.lift(top)).max(0.0),
        }
    }

    /// What the shadows' levels are divided by.
    pub fn shadow_divisor(&self) -> f32 {
        to_divisor(self.exposure + self.shadow_lift)
    }
}

/// Maps lighting to a lift, both in stops.
struct Curve {
    key: f32,
    exposure: f32,
    /// The share of a shadow's depth that is filled.
    fill: f32,
    /// Above the key, a rise of `x` becomes `slope * x / (1 + bend * x)`.
    slope: f32,
    bend: f32,
    headroom: f32,
}

impl Curve {
    fn new(ranking: &Ranking, top: f32, style: &Style) -> Self {
        let key = ranking.mean(0.35, 0.8);
        let headroom = (top - key).max(0.01);
        // Judging the room against its own highlights undoes whatever exposure the camera chose.
        let shortfall = (IDEAL_KEY + headroom).max(0.0);
        let target = (IDEAL_KEY - (1.0 - MAKE_UP) * shortfall).max(key);
        let target = target + style.brightness.min(-target / 2.0).max(0.0);
        // A frame with next to no light in it holds only noise.
        let exposure = (target - key).min(MAX_LIFT) * ramp(top, -9.0, -6.0);

        let depth = key - ranking.mean(0.05, 0.3);
        let fill = 0.1 * ramp(depth, 0.5, 2.5) + 0.25 * ramp(shortfall, 0.0, 1.5) + style.fill;
        let room = (-key - exposure).max(0.01);
        let slope = (1.0 - fill).max(room / headroom).min(1.0);
        let bend = (slope / room - 1.0 / headroom).max(0.0);
        Self { key, exposure, fill: fill.max(0.0), slope, bend, headroom }
    }

    fn lift(&self, light: f32) -> f32 {
        let rise = (light - self.key).min(self.headroom);
        let local = if rise > 0.0 {
            self.slope * rise / (1.0 + self.bend * rise) - rise
        } else {
            let wanted = -rise * self.fill;
            wanted / (1.0 + (wanted / MAX_SHADOW_LIFT).powi(2)).sqrt()
        };
        (self.exposure + local).clamp(0.0, MAX_LIFT)
    }
}

/// The slope and offset that best give `target` from `guide` around each cell.
fn fit_locally(guide: &Plane, target: &Plane) -> (Plane, Plane) {
    let (mean, target_mean) = (guide.blurred(), target.blurred());
    let centred = |other: &Plane, other_mean: &Plane| {
        let products = guide.zip(other, |a, b| a * b).blurred();
        products.zip(&mean.zip(other_mean, |a, b| a * b), |a, b| a - b)
    };
    let spread = centred(guide, &mean).zip(&mean, |spread, mean| spread + (0.03 * mean).powi(2));
    let slope = centred(target, &target_mean).zip(&spread, |shared, spread| shared / spread);
    // Any steeper, and brighter pixels would come out darker than their neighbours.
    let steepest = target_mean.zip(&mean, |target, mean| 0.8 * target / mean);
    let slope = slope.zip(&steepest, |slope, steepest| slope.max(0.0).min(steepest));
    let offset = target_mean.zip(&slope.zip(&mean, |a, b| a * b), |a, b| a - b);
    (slope.blurred(), offset.blurred())
}

fn stops(level: f32) -> f32 {
    GAMMA * (level / WHITE).log2()
}

fn to_divisor(stops: f32) -> f32 {
    (-stops / GAMMA).exp2()
}
