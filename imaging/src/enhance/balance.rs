//! Tells the colour of the light from the colour of the room.
//!
//! Every plausible light is scored by how much the surfaces would look like a room under it: trim
//! and ceilings white, much else wood or beige, a little of any colour. A room with nothing near
//! white in it offers no evidence and keeps its colour.
//!
//! Colours are in stops: *amber* is red against blue, *green* is green against both.

use super::develop::{GAMMA, WHITE, luma, to_gain};
use super::filters::{Ranking, smooth_ramp};
use super::highlights::Highlights;
use super::look::Style;
use super::preview::Grid;
use crate::plane::Plane;

type Colour = [f32; 2];
type Bin = [i32; 2];

/// The size of a histogram bin, and how many there are either side of neutral.
const BIN: Colour = [0.1, 0.05];
const SURFACES: Bin = [36, 20];
/// How far from neutral a camera leaves the light, in bins.
const LIGHTS: Bin = [16, 16];
/// A room is taken to hold this many independent surfaces.
const EVIDENCE: f32 = 20.0;
/// White paint may stay this far from neutral: exactly grey walls look cold and faintly pink.
const PLEASING_WHITE: Colour = [0.06, 0.02];
/// The share of a cast removed. The rest is the room's atmosphere.
const STRENGTH: f32 = 0.9;
/// A blue cast is daylight, which seldom reaches every wall. Removing as much of it turns the others peach.
const WARMING: f32 = 0.85;

/// The correction, as stops added to red, green and blue. None is negative, so white stays white.
pub struct Balance {
    stops: [f32; 3],
    /// The stops of brightness that clearing the light's cast adds as a side effect.
    pub spill: f32,
}

impl Balance {
    pub fn of(grid: &Grid, highlights: &Highlights, style: &Style) -> Self {
        let untint = highlights.untint.map(to_gain);
        let surfaces = surfaces([0, 1, 2].map(|c| grid[c].halved().map(|level| level * untint[c])));
        let light = likeliest_light(&surfaces);
        let whites: f32 = bins(SURFACES)
            .zip(&surfaces.values)
            .map(|(bin, share)| share * bell(colour(bin), light, [0.25, 0.1]))
            .sum();
        // A light that is neutral, or pleasing, or anywhere between is left alone.
        let cast = [0, 1].map(|i| light[i] - light[i].clamp(0.0, PLEASING_WHITE[i]));
        // No lamp is as green or as pink as paint can be.
        let plausible = smooth_ramp(light[1].abs(), 0.72, 0.62);
        let strength = STRENGTH * smooth_ramp(whites, 0.015, 0.06) * plausible;
        let warmth = style.warmth - strength * cast[0].max(WARMING * cast[0]);
        let stops = [warmth / 2.0, -strength * cast[1], -warmth / 2.0];
        let stops = [0, 1, 2].map(|c| stops[c] + highlights.untint[c]);
        let least = stops.into_iter().fold(f32::MAX, f32::min);
        let stops = stops.map(|stops| stops - least);
        Self { stops, spill: (luma(stops) - luma(highlights.untint)).max(0.0) }
    }

    /// What each channel's level is multiplied by.
    pub fn gains(&self) -> [f32; 3] {
        self.stops.map(to_gain)
    }

    /// Red against blue.
    pub fn warmth(&self) -> f32 {
        self.stops[0] - self.stops[2]
    }

    /// Red and blue against green.
    pub fn tint(&self) -> f32 {
        self.stops[0].midpoint(self.stops[2]) - self.stops[1]
    }
}

/// A histogram of colour that sums to 1, in which likely whites count for more.
fn surfaces([red, green, blue]: Grid) -> Plane {
    let lightness = red.zip(&green, |r, g| r * g).zip(&blue, |rg, b| rg * b);
    let lightness = lightness.map(|product| product.log2() * (GAMMA / 3.0));
    let around = (0..6).fold(lightness.clone(), |plane, _| plane.blurred());
    let ranking = Ranking::of(&lightness.values);
    let [dim, key, light] = [0.3, 0.6, 0.9].map(|share| ranking.at(share));

    let [width, height] = SURFACES.map(|reach| 2 * reach as usize + 1);
    let mut counts = Plane { width, height, values: vec![0.0; width * height] };
    for (i, (&here, around)) in lightness.values.iter().zip(around.values).enumerate() {
        let [r, g, b] = [&red, &green, &blue].map(|plane| plane.values[i]);
        let down = i as f32 / lightness.values.len() as f32;
        let unclipped = 1.0 - smooth_ramp(r.max(g).max(b), 0.93 * WHITE, 0.99 * WHITE);
        let indoors = 1.0 - 0.9 * smooth_ramp(here, key + 1.3, key + 2.3);
        let above_floor = 1.0 - 0.6 * smooth_ramp(down, 0.5, 0.85);
        let trim = 15.0 * smooth_ramp(here - around, 0.05, 0.3);
        let ceiling = 4.0 * (1.0 - smooth_ramp(down, 0.05, 0.2));
        let white = smooth_ramp(here, dim - 0.3, light) + smooth_ramp(here, dim - 1.5, dim) * (trim + ceiling);

        let seen = [GAMMA * (r / b).log2(), GAMMA / 2.0 * (g * g / (r * b)).log2()];
        let [x, y] = [0, 1].map(|i| (seen[i] / BIN[i] + SURFACES[i] as f32 + 0.5) as usize);
        counts.values[y.min(height - 1) * width + x.min(width - 1)] += unclipped * indoors * above_floor * white;
    }
    // One large wall should not outvote several small things.
    let counts = counts.blurred().map(|count| count.sqrt());
    let total = counts.values.iter().sum::<f32>() + 1e-6;
    counts.map(|count| count / total)
}

/// The mean of all lights, weighted by probability, which never jumps as a best guess would.
fn likeliest_light(surfaces: &Plane) -> Colour {
    let reach = [0, 1].map(|i| SURFACES[i] + LIGHTS[i]);
    let odds: Vec<f32> = bins(reach).map(|bin| how_common(colour(bin)).ln()).collect();
    let [odds_width, lights_width] = [reach[0], LIGHTS[0]].map(|reach| 2 * reach as usize + 1);
    let mut scores: Vec<f32> = bins(LIGHTS).map(|bin| log_prior(colour(bin))).collect();
    for (i, &share) in surfaces.values.iter().enumerate().filter(|(_, share)| **share > 0.0) {
        let (x, y) = (i % surfaces.width, i / surfaces.width);
        for (down, row) in scores.chunks_exact_mut(lights_width).rev().enumerate() {
            let odds = &odds[(y + down) * odds_width + x..][..lights_width];
            for (score, odds) in row.iter_mut().zip(odds.iter().rev()) {
                *score += EVIDENCE * share * odds;
            }
        }
    }
    let best = scores.iter().copied().fold(f32::MIN, f32::max);
    let [amber, green, total] = bins(LIGHTS).zip(scores).fold([0.0; 3], |sums, (bin, score)| {
        let ([amber, green], weight) = (colour(bin), (score - best).exp());
        [sums[0] + weight * amber, sums[1] + weight * green, sums[2] + weight]
    });
    [amber / total, green / total]
}

/// The density of surface colours under white light: whites, then wood and beige, then the rest.
fn how_common(surface: Colour) -> f32 {
    let kinds = [(0.35, [0.0, 0.0], [0.18, 0.07]), (0.15, [0.8, 0.0], [0.7, 0.13]), (0.5, [0.2, 0.0], [1.1, 0.35])];
    let density = |(share, centre, spread): (f32, Colour, Colour)| {
        share * bell(surface, centre, spread) / (spread[0] * spread[1])
    };
    kinds.map(density).iter().sum::<f32>() + 0.01
}

/// Cameras mostly get it right, and err along amber far more than along green.
fn log_prior(light: Colour) -> f32 {
    bell(light, [0.1, 0.0], [0.9, 0.28]).ln() + 1.2 * bell(light, [0.05, 0.0], [0.25, 0.1])
}

fn bell(colour: Colour, centre: Colour, spread: Colour) -> f32 {
    let [x, y] = [0, 1].map(|i| (colour[i] - centre[i]) / spread[i]);
    (-0.5 * (x * x + y * y)).max(-40.0).exp()
}

fn bins([across, down]: Bin) -> impl Iterator<Item = Bin> {
    (-down..=down).flat_map(move |y| (-across..=across).map(move |x| [x, y]))
}

fn colour(bin: Bin) -> Colour {
    [0, 1].map(|i| bin[i] as f32 * BIN[i])
}
