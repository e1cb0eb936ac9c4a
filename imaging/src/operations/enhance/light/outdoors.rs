//! Lights an exterior: the house and garden come up, while the sky keeps its colour and its clouds.

use super::change::Change;
use crate::analysis::scene::cells::Patch;
use crate::analysis::scene::exterior::SkyAndGround;
use crate::analysis::scene::stats::SceneStats;
use crate::math::{smooth_ramp, smooth_ramp_over, soft_clamp};
use crate::pixels::Plane;

/// Where the lighter parts of a well-exposed house and garden sit, in stops from white.
const IDEAL_KEY: f32 = -1.3;
/// The stops of shortfall over which it goes from a matter of taste, which stands, to a fault.
const SHORTFALL: [f32; 2] = [0.3, 1.5];
/// The most that the exposure is raised, in stops. More would show only noise.
const MAX_LIFT: f32 = 4.5;
/// The share of a day's correction that a dusk photo gets.
const AT_DUSK: f32 = 0.06;

/// Over these a surface becomes blue sky: its stops of blue, above the key, and from white.
const SKY_BLUE: [f32; 2] = [0.5, 1.2];
const SKY_ABOVE_KEY: [f32; 2] = [0.0, 0.6];
const SKY_LIGHT: [f32; 2] = [-2.6, -1.6];
/// The share of the lift that it is spared. It is darker than it looks, and would pale if lifted as a grey.
const SKY_SPARED: f32 = 0.85;

/// The share of its depth below the key by which shade is lifted in any photo, and further in an underexposed one.
const FILL: [f32; 2] = [0.04, 0.25];
/// The most stops by which shade is brightened beyond the rest.
const MAX_FILL: f32 = 1.0;
/// The lift fades out towards white, from this many stops above the key, or from this many below white if darker.
const SHOULDER_ABOVE_KEY: f32 = 0.4;
const HIGHEST_SHOULDER: f32 = -0.5;

/// The colour is left alone: a camera judges daylight well, and a blue sky or a low sun is no cast.
pub fn changes(stats: &SceneStats, dusk: f32) -> Plane<Change> {
    let key = SkyAndGround::of(stats).key;
    let need = smooth_ramp_over(IDEAL_KEY - key, SHORTFALL);
    let exposure = soft_clamp((IDEAL_KEY - key) * need, MAX_LIFT);
    let strength = (1.0 - (1.0 - AT_DUSK) * dusk) * stats.signal();
    stats.near.map(|Patch { light, colour: [amber, _], .. }| {
        let blue = smooth_ramp_over(-amber, SKY_BLUE);
        let sky = blue * smooth_ramp_over(light - key, SKY_ABOVE_KEY) * smooth_ramp_over(light, SKY_LIGHT);
        let shade = soft_clamp((FILL[0] + FILL[1] * need) * (key - light).max(0.0), MAX_FILL);
        let below_white = smooth_ramp(light, 0.0, (key + SHOULDER_ABOVE_KEY).min(HIGHEST_SHOULDER));
        [strength * (exposure * below_white * (1.0 - SKY_SPARED * sky) + shade), 0.0, 0.0]
    })
}
