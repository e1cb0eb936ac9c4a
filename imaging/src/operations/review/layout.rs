//! Recognises a room that has kept few lines, by where its windows are and how the light falls.

use super::room::features::ranks;
use super::room::{Part, Room};
use crate::math::ramp;

/// Pictures of different rooms do not reach both of these.
const SAME_LIGHT: f32 = 0.7;
const SAME_WINDOWS: f32 = 0.5;

pub fn is_alike(before: &Room, after: &Room) -> bool {
    let upper = before.cells().values.len() * 6 / 10;
    let [was, is] = [before, after].map(|room| ranks(room.cells()).blur(1.0));
    let light = correlation(&was.values[..upper], &is.values[..upper]);

    let [was, is] = [before, after].map(|room| room.part(Part::Window).map(|chance| ramp(chance, 0.3, 0.8)));
    let area = |fold: fn(f32, f32) -> f32| was.zip(&is, fold).values[..upper].iter().sum::<f32>();
    // A few cells of window prove nothing.
    light > SAME_LIGHT && area(f32::min) / (area(f32::max) + 10.0) > SAME_WINDOWS
}

fn correlation(a: &[f32], b: &[f32]) -> f32 {
    let covariance = |a: &[f32], b: &[f32]| {
        let [mean_a, mean_b] = [a, b].map(|values| values.iter().sum::<f32>() / values.len() as f32);
        a.iter().zip(b).map(|(a, b)| (a - mean_a) * (b - mean_b)).sum::<f32>()
    };
    covariance(a, b) / (covariance(a, a) * covariance(b, b)).sqrt().max(1e-6)
}
