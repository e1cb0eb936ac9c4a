//! Tells the colour of the light from the colour of the room.
//!
//! Every plausible light is scored by how much the surfaces would look like a room under it: trim
//! and ceilings white, much else wood or beige, a little of any colour. A room with nothing near
//! white in it offers no evidence and keeps its colour.
//!
//! Colours are in stops: *amber* is red against blue, *green* is green against both.

use std::f32::consts::{LN_2, LOG2_E};
use std::sync::LazyLock;

use crate::math::{exp2, log2, smooth_ramp_over};
use crate::pixels::Plane;

type Colour = [f32; 2];
type Bin = [i32; 2];
/// A Gaussian's centre and standard deviation.
type Gaussian = [Colour; 2];

/// The size of a histogram bin, and how many there are either side of neutral.
const BIN: Colour = [0.1, 0.05];
const SURFACES: Bin = [40, 20];
/// How far from neutral a camera leaves the light, in bins.
const LIGHTS: Bin = [26, 16];
/// A room is taken to hold this many independent surfaces.
const EVIDENCE: f32 = 20.0;
/// Past this much amber, differences in colour grow by this share for each further stop.
const DEEP: f32 = 1.0;
const STRETCH: f32 = 1.0;

/// The colours of surfaces under white light, and the share of each: whites, then wood and beige, then the rest.
const SURFACE_MIXTURE: [(f32, Gaussian); 3] =
    [(0.35, [[0.0, 0.0], [0.18, 0.07]]), (0.15, [[0.8, 0.0], [0.7, 0.13]]), (0.5, [[0.2, 0.0], [1.1, 0.35]])];
/// The density that any colour has. Lower, and one vivid thing can rule a light out.
const OUTLIER_DENSITY: f32 = 0.01;
/// The lights that cameras leave. They err along amber far more than along green.
const USUAL_LIGHT: Gaussian = [[0.1, 0.0], [0.9, 0.28]];
/// Now and then one is set for daylight under lamps: the height of that peak against the usual one, and its shape.
const PEAK_SHARE: f32 = 0.15;
const TUNGSTEN: Gaussian = [[2.0, 0.15], [0.6, 0.15]];
/// Mostly they get it right: the log-odds added for that, and where. Higher, and mild casts stay.
const NEUTRAL_ODDS: f32 = 1.2;
const NEUTRAL: Gaussian = [[0.05, 0.0], [0.25, 0.1]];

/// A surface within about this much of the light's colour looks white.
const WHITE_SPREAD: Colour = [0.25, 0.1];
/// The shares of whites over which a light comes to be believed.
const ENOUGH_WHITES: [f32; 2] = [0.015, 0.06];
/// The stops of green or pink over which it does. No lamp is as green or as pink as paint can be.
const LAMPLIKE: [f32; 2] = [0.72, 0.62];

/// The light that most of a room is under.
#[derive(Clone, Copy)]
pub struct Illuminant {
    pub colour: Colour,
    /// The share of the surfaces that look white under it.
    pub whites: f32,
    /// Its green, on the scale of the search.
    tint: f32,
}

impl Illuminant {
    /// From each surface's colour, and a weight that is higher the likelier it is to be white.
    pub fn of(colours: impl Iterator<Item = (Colour, f32)>) -> Self {
        let surfaces = histogram(colours.map(|(colour, weight)| (compressed(colour), weight)));
        let light = posterior_mean(&surfaces);
        let seen = bins(SURFACES).zip(&surfaces.values).filter(|(_, share)| **share > 0.0);
        let whites = seen.map(|(bin, share)| share * gaussian(colour(bin), [light, WHITE_SPREAD])).sum();
        Self { colour: expanded(light), whites, tint: light[1] }
    }

    /// How far to believe it, from 0 to 1.
    pub fn confidence(&self) -> f32 {
        smooth_ramp_over(self.whites, ENOUGH_WHITES) * smooth_ramp_over(self.tint.abs(), LAMPLIKE)
    }
}

/// A deep cast starves the blue channel, and a camera's tone curve then exaggerates every difference in colour. The
/// search is made on a scale that undoes this.
fn compressed([amber, green]: Colour) -> Colour {
    let depth = (amber - DEEP).max(0.0);
    let stretch = (1.0 + 2.0 * STRETCH * depth).sqrt();
    [amber.min(DEEP) + (stretch - 1.0) / STRETCH, green / stretch]
}

fn expanded([amber, green]: Colour) -> Colour {
    let depth = (amber - DEEP).max(0.0);
    [amber + 0.5 * STRETCH * depth * depth, green * (1.0 + STRETCH * depth)]
}

/// It sums to 1.
fn histogram(colours: impl Iterator<Item = (Colour, f32)>) -> Plane {
    let [width, height] = SURFACES.map(|reach| 2 * reach as usize + 1);
    let mut counts = Plane::filled(width, height, 0.0);
    for (seen, weight) in colours {
        let [x, y] = [0, 1].map(|i| (seen[i] / BIN[i] + SURFACES[i] as f32 + 0.5) as usize);
        counts[(x.min(width - 1), y.min(height - 1))] += weight;
    }
    // One large wall should not outvote several small things.
    let counts = counts.box_blur().map(f32::sqrt);
    let total = counts.values.iter().sum::<f32>() + 1e-6;
    counts.map(|count| count / total)
}

/// The mean of all lights, weighted by probability, which never jumps as a best guess would.
fn posterior_mean(surfaces: &Plane) -> Colour {
    const REACH: Bin = [SURFACES[0] + LIGHTS[0], SURFACES[1] + LIGHTS[1]];
    static ODDS: LazyLock<Vec<f32>> = LazyLock::new(|| bins(REACH).map(|bin| log_likelihood(colour(bin))).collect());
    static PRIORS: LazyLock<Vec<f32>> = LazyLock::new(|| bins(LIGHTS).map(|bin| log_prior(colour(bin))).collect());
    let [odds_width, lights_width] = [REACH[0], LIGHTS[0]].map(|reach| 2 * reach as usize + 1);
    let mut scores = PRIORS.clone();
    for (i, &share) in surfaces.values.iter().enumerate().filter(|(_, share)| **share > 0.0) {
        let (x, y) = (i % surfaces.width, i / surfaces.width);
        for (down, row) in scores.chunks_exact_mut(lights_width).rev().enumerate() {
            let odds = &ODDS[(y + down) * odds_width + x..][..lights_width];
            for (score, odds) in row.iter_mut().zip(odds.iter().rev()) {
                *score += EVIDENCE * share * odds;
            }
        }
    }
    let best = scores.iter().copied().fold(f32::MIN, f32::max);
    let [amber, green, total] = bins(LIGHTS).zip(scores).fold([0.0; 3], |sums, (bin, score)| {
        let ([amber, green], weight) = (colour(bin), exp2((score - best) * LOG2_E));
        [sums[0] + weight * amber, sums[1] + weight * green, sums[2] + weight]
    });
    [amber / total, green / total]
}

/// Of a surface's colour under white light.
fn log_likelihood(surface: Colour) -> f32 {
    let density =
        |(share, kind @ [_, spread]): (f32, Gaussian)| share * gaussian(surface, kind) / (spread[0] * spread[1]);
    ln(SURFACE_MIXTURE.map(density).iter().sum::<f32>() + OUTLIER_DENSITY)
}

fn log_prior(light: Colour) -> f32 {
    ln(gaussian(light, USUAL_LIGHT) + PEAK_SHARE * gaussian(light, TUNGSTEN)) + NEUTRAL_ODDS * gaussian(light, NEUTRAL)
}

/// It is 1 at its centre.
fn gaussian(colour: Colour, [centre, spread]: Gaussian) -> f32 {
    let [x, y] = [0, 1].map(|i| (colour[i] - centre[i]) / spread[i]);
    exp2((-0.5 * (x * x + y * y)).max(-40.0) * LOG2_E)
}

fn ln(value: f32) -> f32 {
    log2(value) * LN_2
}

fn bins([across, down]: Bin) -> impl Iterator<Item = Bin> {
    (-down..=down).flat_map(move |y| (-across..=across).map(move |x| [x, y]))
}

fn colour(bin: Bin) -> Colour {
    [0, 1].map(|i| bin[i] as f32 * BIN[i])
}
