//! Splits an exterior into sky and ground, and recognises dusk.

use super::cells::Patch;
use super::stats::SceneStats;
use crate::math::{Quantiles, smooth_ramp, smooth_ramp_over, weighted_mean};

/// Over these a surface becomes sky: its position down the frame, its stops above the median (with any blue added),
/// and its texture in all directions.
const SKY_HEIGHT: [f32; 2] = [0.1, -0.4];
const SKY_LIGHT: [f32; 2] = [-0.2, 0.6];
const SKY_TEXTURE: [f32; 2] = [0.6, 0.25];
/// A cell that looks less like sky than this is ground.
const GROUND_BELOW: f32 = 0.4;
/// The ground's key is its mean light between these quantiles.
const KEY_QUANTILES: [f32; 2] = [0.35, 0.85];

/// The ground's key, in stops from white, below which each sign of dusk starts to count, and the further stops until it
/// counts in full. Higher, and dull days pass for dusk.
const SUNSET_KEY: f32 = -1.5;
const BLUE_HOUR_KEY: f32 = -2.5;
const NIGHT_KEY: f32 = -2.0;
const KEY_SPAN: f32 = 0.6;

pub struct SkyAndGround {
    /// Each cell, and how much it looks like sky.
    pub sky: Vec<(Patch, f32)>,
    pub ground: Vec<Patch>,
    /// The light of the ground's lighter parts.
    pub key: f32,
}

impl SkyAndGround {
    pub fn of(stats: &SceneStats) -> Self {
        let median = Quantiles::of(stats.own.values.iter().map(|patch| patch.light)).at(0.5);
        let likeness = |(at, &patch): (usize, &Patch)| {
            let Patch { light, colour: [amber, _], texture, .. } = stats.near.values[at];
            let high = smooth_ramp_over(stats.position(at)[1], SKY_HEIGHT);
            let shining = smooth_ramp_over(light - median - amber.min(0.0), SKY_LIGHT);
            (patch, high * shining * smooth_ramp_over(texture[1], SKY_TEXTURE))
        };
        let sky: Vec<_> = stats.own.values.iter().enumerate().map(likeness).collect();
        let ground: Vec<_> = sky.iter().filter(|(_, sky)| *sky < GROUND_BELOW).map(|(patch, _)| *patch).collect();
        let key = Quantiles::of(ground.iter().map(|patch| patch.light)).mean(KEY_QUANTILES[0], KEY_QUANTILES[1]);
        Self { sky, ground, key }
    }
}

/// How sure it is, from 0 to 1, that the sun has set on an exterior.
pub fn dusk(stats: &SceneStats) -> f32 {
    /// Stops of pink, or of amber, over which a sky comes to glow.
    const PINK_SKY: [f32; 2] = [0.15, 0.35];
    const AMBER_SKY: [f32; 2] = [0.5, 1.0];
    /// The share of the sky that glows, and of the frame that is sky, over which that makes a sunset.
    const GLOW_SHARE: [f32; 2] = [0.15, 0.3];
    const SKY_SHARE: [f32; 2] = [0.06, 0.12];

    /// Stops above the key over which ground is light enough to show the colour of the light.
    const LIT: [f32; 2] = [-0.5, 0.5];
    /// Stops of blue, and of amber, over which it counts as blue and as warm.
    const BLUE: [f32; 2] = [0.3, 0.7];
    const WARM: [f32; 2] = [0.1, 0.5];
    /// Blue's share of the two over which it is the blue hour, and what is added to them so that a trace is not enough.
    const BLUE_SHARE: [f32; 2] = [0.35, 0.55];
    const NEITHER: f32 = 0.03;

    /// Stops above the key, and of amber, over which a cell becomes a lamp, and the share of lamps that night needs.
    const LAMP_LIGHT: [f32; 2] = [0.8, 1.6];
    const LAMP_AMBER: [f32; 2] = [0.6, 1.2];
    const LAMP_SHARE: [f32; 2] = [0.003, 0.012];
    /// The sky overhead is above this position and smooth over these textures. Over these stops from white it is dark.
    const OVERHEAD: f32 = -0.7;
    const SMOOTH: [f32; 2] = [0.4, 0.1];
    const DARK_SKY: [f32; 2] = [-1.9, -2.7];

    let SkyAndGround { sky, ground, key } = SkyAndGround::of(stats);
    let dim = |from: f32| smooth_ramp(key, from, from - KEY_SPAN);

    let [glow] = weighted_mean(sky.iter().map(|&(Patch { colour: [amber, green], .. }, sky)| {
        ([smooth_ramp_over(-green, PINK_SKY).max(smooth_ramp_over(amber, AMBER_SKY))], sky)
    }));
    let open = sky.iter().map(|(_, sky)| sky).sum::<f32>() / sky.len() as f32;
    let sunset = smooth_ramp_over(glow, GLOW_SHARE) * smooth_ramp_over(open, SKY_SHARE) * dim(SUNSET_KEY);

    let [blue, warm, lamps] = weighted_mean(ground.iter().map(|&Patch { light, colour: [amber, _], .. }| {
        let lit = smooth_ramp_over(light - key, LIT);
        let lamp = smooth_ramp_over(light - key, LAMP_LIGHT) * smooth_ramp_over(amber, LAMP_AMBER);
        ([lit * smooth_ramp_over(-amber, BLUE), lit * smooth_ramp_over(amber, WARM), lamp], 1.0)
    }));
    // With no sun, only the blue of the sky lights the ground.
    let blue_hour = smooth_ramp_over(blue / (blue + warm + NEITHER), BLUE_SHARE) * dim(BLUE_HOUR_KEY);

    // By day the sky is the brightest thing in view. By night the lit windows are.
    let overhead = (0..stats.own.values.len()).filter(|&at| stats.position(at)[1] < OVERHEAD).map(|at| {
        let Patch { light, texture, .. } = stats.own.values[at];
        ([light], smooth_ramp_over(texture[0], SMOOTH))
    });
    let [overhead] = weighted_mean(overhead);
    let night = smooth_ramp_over(overhead, DARK_SKY) * smooth_ramp_over(lamps, LAMP_SHARE) * dim(NIGHT_KEY);
    sunset.max(blue_hour).max(night)
}
