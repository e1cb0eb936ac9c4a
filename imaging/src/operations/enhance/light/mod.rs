//! Decides how each part of a photo's light and colour should change.

mod balance;
pub mod change;
pub mod effect;
mod evidence;
pub mod gain_maps;
pub mod model;
pub mod outdoors;
mod risk;
pub mod room;
pub mod target;
mod view;

use super::doubt::Doubt;
use super::options::CorrectOptions;
use crate::analysis::preview::Grid;
use crate::analysis::scene::cells::cells;
use crate::analysis::scene::stats::SceneStats;
use crate::analysis::scene::{Scene, classify, exterior};
use crate::math::{added, lerp, smooth_ramp_over};
use crate::pixels::Plane;
use crate::pixels::curve::whitened;
use crate::pixels::level::{Rgb, luma};
use effect::Effect;
use gain_maps::GainMaps;
use model::Model;

/// A look's fill grows with a surface's depth below the key, up to this many stops.
const FILL_DEPTH: f32 = 3.0;
/// The stops below the key over which a surface becomes a shadow, and above it over which it becomes a window.
const SHADOW: [f32; 2] = [0.0, 2.5];
const WINDOW: [f32; 2] = [0.2, 0.8];

pub struct Lighting {
    pub scene: Scene,
    /// What each channel's level is multiplied by before all else.
    pub whitening: Rgb,
    pub gain_maps: GainMaps,
    pub effect: Effect,
    pub doubts: Vec<Doubt>,
}

impl Lighting {
    /// `held` runs from 0 to 1 where a merge has exposed a view already, and is of any size.
    ///
    /// `wraps` says that the left and right edges meet, as in a 360-degree panorama.
    pub fn of(
        mut grid: Grid,
        whitening: Rgb,
        held: Option<&Plane>,
        wraps: bool,
        options: &CorrectOptions,
        model: &Model,
    ) -> Self {
        let (cells, style) = (cells(&grid), options.style());
        let mut stats = SceneStats::of(&cells, whitening, wraps);
        let log_odds = log_odds_of_outdoors(&stats, options, model);
        let outside = smooth_ramp_over(log_odds, classify::EITHER);
        // Outdoors the brightest thing is the sky, which need not be white.
        let whitening = whitening.map(|gain| lerp(gain, 1.0, outside));
        if outside > 0.0 {
            stats = SceneStats::of(&cells, whitening, wraps);
        }
        // Where the engine agrees with a known scene, it keeps its own blend of day and dusk.
        let dusk = match (options.scene, if outside > 0.0 { exterior::dusk(&stats) } else { 0.0 }) {
            (Some(Scene::Exterior), dusk) if dusk > 0.5 => 0.0,
            (Some(Scene::Dusk), dusk) if dusk <= 0.5 => 1.0,
            (_, dusk) => dusk,
        };

        let mut changes = cells.map(|_| [0.0; 3]);
        if outside < 1.0 {
            changes = changes.zip(&room::changes(&stats, model), |sum, it| added(sum, it, 1.0 - outside));
        }
        if outside > 0.0 {
            changes = changes.zip(&outdoors::changes(&stats, dusk), |sum, it| added(sum, it, outside));
        }
        let views = held.map_or_else(|| cells.map(|_| 0.0), |held| view::spread(held, &stats));
        if held.is_some() {
            changes = view::finished(&changes, &views, &stats);
        }
        let [lighting, colouring] = options.strengths();
        let doubts = risk::doubts(&stats, &changes, whitening, log_odds, [lighting, colouring]);
        changes = changes.like(|at| {
            let ([light, amber, green], patch, view) = (changes.values[at], stats.near.values[at], views.values[at]);
            let depth = stats.key - patch.light;
            let fill = style.fill * depth.clamp(0.0, FILL_DEPTH)
                + style.shadows * smooth_ramp_over(depth, SHADOW) * (1.0 - view);
            let window = style.windows * smooth_ramp_over(-depth, WINDOW).max(view);
            let own = [lighting * light, colouring * amber, colouring * green];
            added(own, [style.brightness + fill + window, style.warmth, -style.tint], 1.0)
        });
        // The gain maps, which need the most memory, can then have its pages.
        drop(stats);
        let grey = luma(whitening);
        let whitening = whitening.map(|gain| lerp(1.0, grey, lighting) * lerp(1.0, gain / grey, colouring));
        let scene = match (outside > 0.5, dusk > 0.5) {
            (false, _) => Scene::Interior,
            (true, false) => Scene::Exterior,
            (true, true) => Scene::Dusk,
        };
        grid.values.iter_mut().for_each(|levels| *levels = whitened(*levels, whitening));
        let cells = cells.map(|cell| cell.whitened(whitening));
        let effect = Effect::of(&cells, &changes, whitening);
        Self { scene, whitening, gain_maps: GainMaps::of(&grid, &cells, &changes, wraps), effect, doubts }
    }
}

/// They are infinite if the caller has said.
pub fn log_odds_of_outdoors(stats: &SceneStats, options: &CorrectOptions, model: &Model) -> f32 {
    match (options.outdoors, options.scene) {
        (true, _) | (_, Some(Scene::Exterior | Scene::Dusk)) => f32::INFINITY,
        (false, Some(Scene::Interior)) => f32::NEG_INFINITY,
        (false, None) => classify::log_odds_of_outdoors(stats, &model.scene),
    }
}
