//! Decides how each part of a photo's light and colour should change.

pub mod change;
pub mod effect;
pub mod gain_maps;
pub mod model;
pub mod outdoors;
pub mod room;
pub mod target;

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

/// Between these log-odds a photo could be indoors or out. They are above even, because most of a listing is rooms.
const EITHER: [f32; 2] = [1.0, 1.4];

/// A view that a merge has exposed is spread along its surface over this share of the long edge.
const HELD_REACH: f32 = 0.03;
/// The share of the room's change of colour that such a view is spared, since daylight lights it.
const HELD_COLOUR: f32 = 0.5;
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
        let outside = match (options.outdoors, options.scene) {
            (true, _) | (_, Some(Scene::Exterior | Scene::Dusk)) => 1.0,
            (false, Some(Scene::Interior)) => 0.0,
            // A photo that could be either, such as a porch, gets a blend of both treatments.
            (false, None) => smooth_ramp_over(classify::log_odds_of_outdoors(&stats, &model.scene), EITHER),
        };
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
        if let Some(held) = held {
            let held = held.resampled(cells.width, cells.height).map(|held| [held]);
            let held = stats.smoother.smooth(&held, HELD_REACH);
            changes = changes.zip(&held, |[light, amber, green], [held]| {
                [light - held * light.max(0.0), amber - HELD_COLOUR * held * amber, green - HELD_COLOUR * held * green]
            });
        }
        let [lighting, colouring] = options.strengths();
        changes = changes.zip(&stats.near, |[light, amber, green], patch| {
            let depth = stats.key - patch.light;
            let fill = style.fill * depth.clamp(0.0, FILL_DEPTH) + style.shadows * smooth_ramp_over(depth, SHADOW);
            let window = style.windows * smooth_ramp_over(-depth, WINDOW);
            let own = [lighting * light, colouring * amber, colouring * green];
            added(own, [style.brightness + fill + window, style.warmth, -style.tint], 1.0)
        });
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
        Self { scene, whitening, gain_maps: GainMaps::of(&grid, &cells, &changes, wraps), effect }
    }
}
