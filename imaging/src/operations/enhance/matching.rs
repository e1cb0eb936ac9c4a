//! Brings a listing's rooms to a common brightness and white.

use serde::{Deserialize, Serialize};

use super::options::Shift;
use crate::analysis::preview::Preview;
use crate::analysis::scene::cells::cells;
use crate::analysis::scene::stats::key_and_shade;
use crate::math::{Quantiles, added, exp2, scaled, smooth_ramp_over, weighted_mean};
use crate::pixels::Image;
use crate::pixels::curve::lightness;
use crate::pixels::level::{amber_and_green, brightness, chroma_squared, least, to_gain, to_stops};

/// Over these a surface comes to count as a white: its texture, its weakest level, and its stops above the key.
const BARE: [f32; 2] = [0.6, 0.2];
const UNCLIPPED: [f32; 2] = [0.97, 0.92];
const LIGHT_ENOUGH: [f32; 2] = [-1.0, -0.2];
/// Surfaces within about this many stops of amber of each other count as one colour.
const ONE_COLOUR: f32 = 0.25;
/// The steps of mean shift from neutral to a room's white. More, and it drifts to the colour of the walls.
const MEAN_SHIFTS: usize = 2;
/// The shares of whites over which their colour comes to be believed.
const ENOUGH_WHITES: [f32; 2] = [0.005, 0.04];

/// The most stops by which a room is brightened or darkened. A dark den should not pass for a white kitchen.
const MOST_LIGHT: f32 = 0.8;
/// The most stops of amber, and of green, that are added or taken.
const MOST_COLOUR: [f32; 2] = [0.3, 0.15];

/// How bright a corrected room is, and what colour its whites are.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Tone {
    /// The light of the lighter surfaces, in stops from white.
    key: f32,
    /// The stops of amber and green in the surfaces nearest to white.
    white: [f32; 2],
    /// Those surfaces' share of the photo.
    whites: f32,
}

impl Tone {
    /// Of a room that was corrected with no [`Shift`]. A copy 500 pixels long will do.
    pub fn of(corrected: &Image) -> Self {
        if corrected.pixels().is_empty() {
            return Self { key: 0.0, white: [0.0; 2], whites: 0.0 };
        }
        let size = [corrected.width(), corrected.height()];
        let cells = cells(&Preview::of(corrected, 1).grid(size, |x, y| [x, y], 1));
        let light = cells.map(|cell| to_stops(brightness(cell.levels)));
        let [key, _] = key_and_shade(&Quantiles::of(light.values.iter().copied()));
        let surfaces = cells.zip(&light, |cell, light| {
            let bare = smooth_ramp_over(cell.texture[0], BARE) * smooth_ramp_over(least(cell.levels), UNCLIPPED);
            (amber_and_green(cell.levels), bare * smooth_ramp_over(light - key, LIGHT_ENOUGH))
        });
        let near =
            |centre: [f32; 2]| surfaces.values.iter().map(move |&(colour, by)| (colour, by * alike(colour, centre)));
        let white = (0..MEAN_SHIFTS).fold([0.0; 2], |centre, _| weighted_mean(near(centre)));
        Self { key, white, whites: near(white).map(|(_, by)| by).sum::<f32>() / light.values.len() as f32 }
    }

    /// How far its white can be believed, from 0 to 1.
    fn confidence(&self) -> f32 {
        smooth_ramp_over(self.whites, ENOUGH_WHITES)
    }
}

/// The shift that brings each room to the middle of the listing. Correct or merge it again with that.
///
/// Leave exteriors out: their light is the weather's.
pub fn match_tones(tones: &[Tone]) -> Vec<Shift> {
    let mut keys: Vec<f32> = tones.iter().map(|tone| lightness(to_gain(tone.key))).collect();
    keys.sort_unstable_by(f32::total_cmp);
    let interquartile = &keys[keys.len() / 4..keys.len() - keys.len() / 4];
    let [key] = weighted_mean(interquartile.iter().map(|&key| ([key], 1.0)));
    let white = weighted_mean(tones.iter().map(|tone| (tone.white, tone.confidence())));
    let shift = |tone: &Tone| {
        let colour = scaled(added(white, tone.white, -1.0), tone.confidence());
        let [amber, green] = [0, 1].map(|i| colour[i].clamp(-MOST_COLOUR[i], MOST_COLOUR[i]));
        let light = (key - lightness(to_gain(tone.key))).clamp(-MOST_LIGHT, MOST_LIGHT);
        let [brightness, warmth, tint] = [light, amber, -green].map(|stops| (stops * 100.0).round() / 100.0 + 0.0);
        Shift { brightness, warmth, tint }
    };
    tones.iter().map(shift).collect()
}

fn alike(a: [f32; 2], b: [f32; 2]) -> f32 {
    exp2(-chroma_squared(added(a, b, -1.0)) / (ONE_COLOUR * ONE_COLOUR))
}
