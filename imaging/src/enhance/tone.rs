//! Decides how much brighter each part of the picture should be.
//!
//! The picture is split into lighting and texture by an edge-aware filter. Only the lighting is
//! evened out, so surfaces keep their contrast and the room does not turn flat and grey.

use super::balance::Balance;
use super::develop::{GAMMA, WHITE, luma, to_gain, to_value};
use super::filters::{Ranking, smooth_ramp};
use super::highlights::Highlights;
use super::look::Style;
use super::preview::Grid;
use crate::cpu::max;
use crate::plane::Plane;

/// Where the lighter surfaces of a well-lit listing sit, in stops from white.
const IDEAL_KEY: f32 = -0.6;
/// The share of a room's shortfall that is made up.
const MAKE_UP: f32 = 0.8;
/// The stops that this levels off towards. A dim grey room is white paint in poor light, while a
/// dim colourful one is brick or wood, and looks false if made as bright.
const MAKE_UP_IF_GREY: f32 = 3.8;
const MAKE_UP_IF_COLOURFUL: f32 = 2.7;
/// The most that anything is brightened, in stops.
const MAX_LIFT: f32 = 4.5;
/// The most that shadows are brightened beyond the middle tones, in stops.
const MAX_SHADOW_LIFT: f32 = 1.1;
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
    /// The balanced level at which each channel clips.
    pub clipped: [f32; 3],
    /// The value that becomes black.
    pub black: f32,
    pub contrast: f32,
    pub shadow_divisor: f32,
    /// These three are in stops.
    pub exposure: f32,
    pub shadow_lift: f32,
    pub highlight_hold: f32,
}

impl Tone {
    /// `wraps` says that the left and right edges meet, as in a 360-degree panorama.
    pub fn of(grid: &Grid, highlights: &Highlights, wraps: bool, balance: &Balance, style: &Style) -> Self {
        let gains = balance.gains();
        let [white, clipped] =
            [highlights.top, highlights.clipped].map(|levels| [0, 1, 2].map(|c| levels[c] * gains[c]));
        let [red, green, blue] = [0, 1, 2].map(|c| grid[c].map(|level| level * gains[c]));
        let colours = red.values.iter().zip(&green.values).zip(&blue.values);
        let guide = Plane { values: colours.map(|((&r, &g), &b)| luma([r, g, b])).collect(), ..red };
        // Strong colours look brighter than their luma, and turn garish if lifted as far as greys.
        let strongest = red.zip(&green, max).zip(&blue, max);
        let brightness = guide.zip(&strongest, |luma, most| stops(0.4 * luma + 0.6 * most));
        let reach = LIGHT_REACH * guide.width.max(guide.height) as f32;
        let margin = if wraps { guide.width / 3 } else { 0 };
        let lighting = brightness
            .columns(guide.width - margin, guide.width + 2 * margin)
            .smoothed_within_edges(reach, LIGHT_EDGE)
            .columns(margin, guide.width);

        let ranking = Ranking::of(&brightness.values);
        let top = stops(luma(white));
        let colour = Ranking::of(&strongest.zip(&guide, |most, luma| most / luma).values).at(0.6);
        let curve = Curve::new(&ranking, top, smooth_ramp(colour, 1.03, 1.13), balance.spill, style);
        let divisor = lighting.map(|light| to_gain(-curve.lift(light)));
        let limits = divisor
            .values
            .iter()
            .fold([f32::MAX, 0.0], |[least, greatest], &divisor| [least.min(divisor), divisor.max(greatest)]);
        let (slope, offset) = fit_locally(&guide, &divisor);

        // Brightening lifts flare along with the room; taking it off again keeps depth.
        let darkest = Ranking::of(&guide.zip(&divisor, |level, by| level / by).values).at(0.003);
        let effort = smooth_ramp(curve.exposure, 0.0, 2.0);
        Self {
            slope,
            offset,
            limits,
            white,
            clipped,
            black: ((to_value(darkest) - 0.04) * 0.5).clamp(0.0, 0.01 + 0.05 * effort),
            contrast: style.contrast + 0.1 + 0.3 * effort,
            // Balancing only ever raises a channel, so it brightens too.
            exposure: curve.exposure + GAMMA * luma(gains).log2(),
            shadow_lift: (curve.lift(ranking.at(0.1)) - curve.exposure).max(0.0),
            shadow_divisor: to_gain(-curve.lift(ranking.at(0.1))),
            highlight_hold: (curve.exposure - curve.lift(top)).max(0.0),
        }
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
    fn new(ranking: &Ranking, top: f32, colourful: f32, spill: f32, style: &Style) -> Self {
        // The key is that of the lighter surfaces, so dark furniture stays dark; windows have no say.
        let key = ranking.mean(0.4, 0.9).min(ranking.at(0.5) + 1.2);
        let headroom = (top - key).max(0.01);
        // Judging the room against its own highlights undoes whatever exposure the camera chose.
        let shortfall = (IDEAL_KEY + headroom).max(0.0);
        // A small shortfall is a matter of taste and mostly stands. A dark room stays a little darker.
        let most = MAKE_UP_IF_GREY + (MAKE_UP_IF_COLOURFUL - MAKE_UP_IF_GREY) * colourful;
        let made_up = eased(MAKE_UP * shortfall * smooth_ramp(shortfall, -0.2, 1.6), most);
        let target = (IDEAL_KEY - shortfall + made_up).max(key - spill);
        let target = target + style.brightness.min(-target / 2.0).max(0.0);
        // A frame with next to no light in it holds only noise.
        let exposure = (target - key).min(MAX_LIFT) * smooth_ramp(top, -9.0, -6.0);

        let depth = key - ranking.mean(0.05, 0.3);
        let fill = 0.14 * smooth_ramp(depth, 1.0, 3.0) + 0.26 * smooth_ramp(shortfall, 0.3, 1.7) + style.fill;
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
            eased(-rise * self.fill, MAX_SHADOW_LIFT)
        };
        // Brightness that balancing spilled is taken back, but not from highlights, which would turn grey.
        let least = self.exposure.min(0.0) * (1.0 - rise.max(0.0) / self.headroom);
        (self.exposure + local).clamp(least, MAX_LIFT)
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

/// Follows `value` at first, and never reaches `limit`.
fn eased(value: f32, limit: f32) -> f32 {
    value / (1.0 + (value / limit).powi(2)).sqrt()
}

fn stops(level: f32) -> f32 {
    GAMMA * (level / WHITE).log2()
}
