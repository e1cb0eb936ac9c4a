//! Brings a listing's rooms to a common brightness and white.

use serde::{Deserialize, Serialize};

use super::options::Shift;
use crate::analysis::preview::Preview;
use crate::analysis::scene::survey::{cells, key_and_shade};
use crate::math::{Quantiles, added, exp2, scaled, smooth_ramp, weighted_mean};
use crate::pixels::Image;
use crate::pixels::level::{amber_and_green, brightness, least, to_gain, to_stops};

/// The most stops by which a room is brightened or darkened. A dark den should not pass for a white kitchen.
const MOST_LIGHT: f32 = 0.8;
/// The most stops of amber, and of green, that are added or taken.
const MOST_COLOUR: [f32; 2] = [0.3, 0.15];
/// Surfaces within about this many stops of amber of each other count as one colour.
const ONE_COLOUR: f32 = 0.25;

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
        // Light and bare, and not a window.
        let surfaces = cells.zip(&light, |cell, light| {
            let bare = smooth_ramp(cell.texture[0], 0.6, 0.2) * smooth_ramp(least(cell.levels), 0.97, 0.92);
            (amber_and_green(cell.levels), bare * smooth_ramp(light - key, -1.0, -0.2))
        });
        let near =
            |centre: [f32; 2]| surfaces.values.iter().map(move |&(colour, by)| (colour, by * alike(colour, centre)));
        let white = (0..2).fold([0.0; 2], |centre, _| weighted_mean(near(centre)));
        Self { key, white, whites: near(white).map(|(_, by)| by).sum::<f32>() / light.values.len() as f32 }
    }

    /// How far its white can be believed, from 0 to 1.
    fn credence(&self) -> f32 {
        smooth_ramp(self.whites, 0.005, 0.04)
    }
}

/// The shift that brings each room to the middle of the listing. Correct or merge it again with that.
///
/// Leave exteriors out: their light is the weather's.
pub fn match_tones(tones: &[Tone]) -> Vec<Shift> {
    let mut keys: Vec<f32> = tones.iter().map(|tone| lightness(tone.key)).collect();
    keys.sort_unstable_by(f32::total_cmp);
    let [key] = weighted_mean(keys[keys.len() / 4..keys.len() - keys.len() / 4].iter().map(|&key| ([key], 1.0)));
    let white = weighted_mean(tones.iter().map(|tone| (tone.white, tone.credence())));
    let shift = |tone: &Tone| {
        let colour = scaled(added(white, tone.white, -1.0), tone.credence());
        let [amber, green] = [0, 1].map(|i| colour[i].clamp(-MOST_COLOUR[i], MOST_COLOUR[i]));
        let light = (key - lightness(tone.key)).clamp(-MOST_LIGHT, MOST_LIGHT);
        let [brightness, warmth, tint] = [light, amber, -green].map(|stops| (stops * 100.0).round() / 100.0 + 0.0);
        Shift { brightness, warmth, tint }
    };
    tones.iter().map(shift).collect()
}

/// A light on the scale that the engine's stops add to. Its curve moves lighter surfaces less.
fn lightness(stops: f32) -> f32 {
    let fourth = to_gain(4.0 * stops.min(-0.1));
    0.25 * to_stops(fourth / (1.0 - fourth))
}

fn alike(a: [f32; 2], b: [f32; 2]) -> f32 {
    let [amber, green] = added(a, b, -1.0);
    exp2(-(amber * amber + 4.0 * green * green) / (ONE_COLOUR * ONE_COLOUR))
}
