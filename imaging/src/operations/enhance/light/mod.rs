//! Decides how each part of a photo's light and colour should change.

pub mod aim;
pub mod change;
pub mod effect;
pub mod fields;
pub mod model;
pub mod outdoors;
pub mod room;

use super::options::CorrectOptions;
use crate::analysis::preview::Grid;
use crate::analysis::scene::Scene;
use crate::analysis::scene::classify;
use crate::analysis::scene::survey::{self, Cell, Survey};
use crate::math::{added, smooth_ramp};
use crate::pixels::Plane;
use crate::pixels::curve::whitened;
use crate::pixels::level::Rgb;
use effect::Effect;
use fields::Fields;
use model::Model;

/// Between these odds a photo could be indoors or out. They are above even, because most of a listing is rooms.
const EITHER: [f32; 2] = [1.0, 1.4];

pub struct Lighting {
    pub scene: Scene,
    /// What each channel's level is multiplied by before all else.
    pub whitening: Rgb,
    pub fields: Fields,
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
        let (cells, style) = (survey::cells(&grid), options.style());
        let mut survey = Survey::of(&cells, whitening, wraps);
        let outside = match options.outdoors {
            true => 1.0,
            // A photo that could be either, such as a porch, gets a blend of both treatments.
            false => smooth_ramp(classify::odds_of_outdoors(&survey, &model.scene), EITHER[0], EITHER[1]),
        };
        // Outdoors the brightest thing is the sky, which need not be white.
        let whitening = whitening.map(|gain| gain + outside * (1.0 - gain));
        if outside > 0.0 {
            survey = Survey::of(&cells, whitening, wraps);
        }
        let dusk = if outside > 0.0 { classify::dusk(&survey) } else { 0.0 };

        let mut changes = cells.map(|_| [0.0; 3]);
        if outside < 1.0 {
            changes = changes.zip(&room::changes(&survey, model), |sum, it| added(sum, it, 1.0 - outside));
        }
        if outside > 0.0 {
            changes = changes.zip(&outdoors::changes(&survey, dusk), |sum, it| added(sum, it, outside));
        }
        if let Some(held) = held {
            let held = survey.smoother.smooth(&held.resampled(cells.width, cells.height).map(|held| [held]), 0.03);
            changes = changes.zip(&held, |[light, amber, green], [held]| {
                [light - held * light.max(0.0), amber - 0.5 * held * amber, green - 0.5 * held * green]
            });
        }
        changes = changes.zip(&survey.near, |change, patch| {
            let fill = style.fill * (survey.key - patch.light).clamp(0.0, 3.0);
            added(change, [style.brightness + fill, style.warmth, -style.tint], 1.0)
        });
        let scene = match (outside > 0.5, dusk > 0.5) {
            (false, _) => Scene::Interior,
            (true, false) => Scene::Exterior,
            (true, true) => Scene::Dusk,
        };
        grid.values.iter_mut().for_each(|levels| *levels = whitened(*levels, whitening));
        let cells = cells.map(|cell| Cell { levels: whitened(cell.levels, whitening), ..cell });
        let effect = Effect::of(&cells, &changes, whitening);
        Self { scene, whitening, fields: Fields::of(&grid, &cells, &changes, wraps), effect }
    }
}
