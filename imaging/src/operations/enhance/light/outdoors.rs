//! Lights an exterior: the house and garden come up, while the sky keeps its colour and its clouds.

use super::change::Change;
use crate::analysis::scene::classify::Horizon;
use crate::analysis::scene::survey::{Patch, Survey};
use crate::math::{smooth_ramp, soft_clamp};
use crate::pixels::Plane;

/// Where the lighter parts of a well-exposed house and garden sit, in stops from white.
const IDEAL_KEY: f32 = -1.3;
/// A shortfall of up to this many stops is a matter of taste, and partly stands.
const TASTE: [f32; 2] = [0.3, 1.5];
const MAX_LIFT: f32 = 4.5;
/// The most by which shade is brightened beyond the rest.
const MAX_FILL: f32 = 1.0;
/// The share of a day's correction that a dusk photo gets.
const AT_DUSK: f32 = 0.06;

/// The colour is left alone: a camera judges daylight well, and a blue sky or a low sun is no cast.
pub fn changes(survey: &Survey, dusk: f32) -> Plane<Change> {
    let key = Horizon::of(survey).key;
    let need = smooth_ramp(IDEAL_KEY - key, TASTE[0], TASTE[1]);
    let exposure = soft_clamp((IDEAL_KEY - key) * need, MAX_LIFT);
    let strength = (1.0 - (1.0 - AT_DUSK) * dusk) * smooth_ramp(survey.key, -9.0, -7.0);
    survey.near.map(|Patch { light, colour: [amber, _], .. }| {
        // A blue sky is darker than it looks, and would pale if lifted as a grey of its brightness.
        let sky = smooth_ramp(-amber, 0.5, 1.2) * smooth_ramp(light - key, 0.0, 0.6) * smooth_ramp(light, -2.6, -1.6);
        let shade = soft_clamp((0.04 + 0.25 * need) * (key - light).max(0.0), MAX_FILL);
        let below_white = smooth_ramp(light, 0.0, (key + 0.4).min(-0.5));
        [strength * (exposure * below_white * (1.0 - 0.85 * sky) + shade), 0.0, 0.0]
    })
}
