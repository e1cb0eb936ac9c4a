//! Recognises a room that has kept few lines, by where its windows are and how the light falls.

use crate::math::ramp_over;
use crate::operations::review::room::cells::upper;
use crate::operations::review::room::features::ranks;
use crate::operations::review::room::{Part, Room};

/// Sigma, in cells, of the blur that leaves the fall of the light and loses the finishes.
const SMOOTHING: f32 = 1.0;
/// Chances over which a cell comes to count as window.
const WINDOW: [f32; 2] = [0.3, 0.8];
/// Cells added to the windows' union, so that a few of them prove nothing.
const FEW_CELLS: f32 = 10.0;
/// The light's correlation, and the windows' intersection over union. Pictures of different rooms do not reach both.
const SAME_LIGHT: f32 = 0.7;
const SAME_WINDOWS: f32 = 0.5;

pub fn is_alike(before: &Room, after: &Room) -> bool {
    let [was, is] = [before, after].map(|room| ranks(room.cells()).blur(SMOOTHING));
    let light = correlation(upper(&was), upper(&is));

    let [was, is] = [before, after].map(|room| room.part(Part::Window).map(|chance| ramp_over(chance, WINDOW)));
    let area = |fold: fn(f32, f32) -> f32| upper(&was.zip(&is, fold)).iter().sum::<f32>();
    light > SAME_LIGHT && area(f32::min) / (area(f32::max) + FEW_CELLS) > SAME_WINDOWS
}

fn correlation(a: &[f32], b: &[f32]) -> f32 {
    let covariance = |a: &[f32], b: &[f32]| {
        let [mean_a, mean_b] = [a, b].map(|values| values.iter().sum::<f32>() / values.len() as f32);
        a.iter().zip(b).map(|(a, b)| (a - mean_a) * (b - mean_b)).sum::<f32>()
    };
    covariance(a, b) / (covariance(a, a) * covariance(b, b)).sqrt().max(1e-6)
}
