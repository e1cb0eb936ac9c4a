//! Tells the colour of the light from the colour of the room.
//!
//! Ceilings and trim are nearly always white, and are a room's lightest surfaces. The cast is read
//! from them, within the colours that lamps and daylight really have. A wooden or painted room
//! with nothing white in it offers no such evidence and keeps its colour.

use super::develop::{GAMMA, WHITE};
use super::look::Style;
use super::plane::{Ranking, ramp};
use super::preview::Grid;

/// The correction, in stops.
pub struct Balance {
    /// Red against blue.
    pub warmth: f32,
    /// Red and blue against green.
    pub tint: f32,
}

/// A surface's colour in stops, and how likely it is to be white.
struct Sample {
    amber: f32,
    green: f32,
    weight: f32,
}

impl Balance {
    pub fn of(grid: &Grid, style: &Style) -> Self {
        let samples = samples(grid);
        let total: f32 = samples.iter().map(|s| s.weight).sum::<f32>() + 1e-6;
        let amber = samples.iter().map(|s| s.weight * s.amber).sum::<f32>() / total;
        let green = samples.iter().map(|s| s.weight * s.green).sum::<f32>() / total;
        Self { warmth: style.warmth - 0.8 * amber, tint: 0.8 * green }
    }

    /// What each channel's level is multiplied by. None is under 1, so white stays white.
    pub fn gains(&self) -> [f32; 3] {
        let stops = [self.warmth / 2.0, -self.tint, -self.warmth / 2.0];
        let least = stops.into_iter().fold(f32::MAX, f32::min);
        stops.map(|stops| ((stops - least) / GAMMA).exp2())
    }
}

fn samples([red, green, blue]: &Grid) -> Vec<Sample> {
    let ranking = Ranking::of(&green.values);
    let (middle, light) = (ranking.at(0.2), ranking.at(0.8));
    (0..green.values.len())
        .step_by(7)
        .map(|i| {
            let [r, g, b] = [red, green, blue].map(|plane| plane.values[i]);
            let amber = GAMMA * (r / b).log2();
            let green = GAMMA * (g * g / (r * b)).log2() / 2.0;
            let usable = 1.0 - ramp(r.max(g).max(b), 0.9 * WHITE, 0.98 * WHITE);
            let plausible = (-(amber / 0.9).powi(2) - (green / 0.3).powi(2)).exp();
            Sample { amber, green, weight: usable * plausible * ramp(g, middle, light + 1e-3) }
        })
        .collect()
}
