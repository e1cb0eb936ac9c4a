//! Lights a room as a retoucher would: networks fitted to retouchers' work propose, and a few rules restrain them.

use super::aim::Aim;
use super::change::Change;
use super::model::Model;
use crate::analysis::scene::survey::CellNetwork;
use crate::analysis::scene::survey::{Patch, Survey};
use crate::math::{added, exp2, scaled, smooth_ramp, vectorised, weighted_mean};
use crate::pixels::{Plane, Smoother};

/// The most that anything is brightened, in stops. More would show only noise.
const MAX_LIFT: f32 = 5.5;
/// The networks' answers are smoothed along each surface over this share of the long edge.
const REACH: f32 = 0.04;
/// A surface that changes by under this many stops from cell to cell is evenly lit, and is smoothed this far.
const FLAT: f32 = 0.004;
const FLAT_REACH: f32 = 0.4;
/// The stops given to a washed-out view.
const VIEW_PULL: f32 = -1.0;
/// The share of the networks' change that a room gets if it needs neither light nor balancing.
const IF_FINISHED: f32 = 0.2;
/// A near-white within about this many stops of neutral is made cleaner still. Cream lies further out.
const NEARLY_NEUTRAL: f32 = 0.17;

pub fn changes(survey: &Survey, model: &Model) -> Plane<Change> {
    let aim = Aim::for_room(survey, &model.taste);
    let plain = aim.plain_change(survey);
    let mut proposed = Plane::filled(survey.own.width, survey.own.height, [0.0; 3]);
    vectorised(
        #[inline(always)]
        || {
            for (at, out) in proposed.values.iter_mut().enumerate() {
                *out = change(CellNetwork::mean_outputs(&model.room, &aim.features(survey, at)), plain);
            }
        },
    );
    let proposed = survey.smoother.smooth(&proposed, REACH);
    // The networks expect light to fall off, and would put a gradient on a surface that has none.
    let even = Smoother::guided_by(&survey.near, survey.wraps, |a, b| a.step(b) / (FLAT * FLAT));
    let proposed = even.smooth(&proposed, FLAT_REACH);

    let effort = IF_FINISHED + (1.0 - IF_FINISHED) * smooth_ramp(plain[0].max(plain[1].abs()), 0.0, 0.6);
    // A frame with next to no light in it holds only noise.
    let (lighting, balancing) = (effort * smooth_ramp(survey.key, -9.0, -7.0), effort * trust(survey));
    proposed.like(|at| {
        let ([light, amber, green], surface) = (proposed.values[at], survey.near.values[at]);
        let shift = scaled(deepened([amber, green], surface, survey.cast[0]), balancing);
        let [amber, green] = restrained(shift, surface, survey.key);
        // Only a view is ever darkened.
        let light = light.clamp(0.0, MAX_LIFT);
        [lighting * (light + view(surface, survey.wide.values[at], survey.key) * (VIEW_PULL - light)), amber, green]
    })
}

/// The networks say how far to depart from the plain change.
#[inline(always)]
pub fn change([light, amber, green]: [f32; 3], plain: Change) -> Change {
    added(plain, [light, 0.5 * amber, 0.2 * green], 1.0)
}

/// How far a change of colour can be believed, from 0 to 1, in a room that may be all of one colour.
fn trust(survey: &Survey) -> f32 {
    let lit = || survey.own.values.iter().filter(|patch| patch.light > survey.shade);
    let mean: [f32; 2] = weighted_mean(lit().map(|patch| (patch.colour, 1.0)));
    // No lamp is as green or as pink as paint can be.
    let lamplike = smooth_ramp(mean[1].abs() - 0.2 * mean[0].max(0.0), 0.75, 0.55);
    // Wood is the colour of white paint under a lamp. But a lamp leaves other colours, and pools of light, to be seen.
    let [variety] = weighted_mean(lit().map(|patch| ([(patch.colour[0] - mean[0]).abs()], 1.0)));
    let wooden = smooth_ramp(mean[0], 1.2, 1.8) * smooth_ramp(variety, 0.14, 0.09);
    lamplike * (1.0 - wooden)
}

/// How much a surface looks like a washed-out view, from 0 to 1: nearly white, far above the room, and not bare.
fn view(Patch { light, colour: [amber, _], texture, .. }: Patch, around: Patch, key: f32) -> f32 {
    // The trees in a view go with its sky.
    let light = light.max(around.light.min(light + 0.8));
    let glaring = smooth_ramp(light, -1.0, -0.4) * smooth_ramp(light - key, 0.4, 1.0);
    glaring * smooth_ramp(texture[0], 0.1, 0.4) * smooth_ramp(amber, 0.6, 0.25)
}

/// A deep cast leaves next to no blue in shadows and beyond doors, and a camera's tone curve takes away the rest. What
/// colour is left there after the `shift` is partly that.
fn deepened(shift: [f32; 2], surface: Patch, cast: f32) -> [f32; 2] {
    let starved = smooth_ramp(surface.colour[0], 2.6, 4.0) * smooth_ramp(cast, 0.6, 1.1);
    // Wood is redder than any lamp.
    let yellow = smooth_ramp(surface.colour[1] / surface.colour[0].max(1.0), 0.0, 0.12);
    added(shift, added(surface.colour, shift, 1.0), -0.5 * starved * yellow)
}

/// Keeps a change of colour from leaving a surface with a tint that it did not have.
fn restrained(shift: [f32; 2], surface: Patch, key: f32) -> [f32; 2] {
    // The eye sees a stop of green as about two of amber.
    let dot = |a: [f32; 2], b: [f32; 2]| a[0] * b[0] + 4.0 * a[1] * b[1];
    let size = dot(shift, shift);
    let deep = (size.sqrt() - 1.0).max(0.0);
    let light = smooth_ramp(surface.light - key + 0.5 * deep, -1.5, -0.3);
    // A window lit by day must not turn blue because the lamps beside it were cleared.
    let overshoot = (dot(added(surface.colour, shift, 1.0), shift) / (size + 1e-4)).clamp(0.0, 1.0);
    // Blue paint does look grey under a lamp, but it is no brighter than the room.
    let painted = smooth_ramp(surface.light - key, 0.6, 0.1) * smooth_ramp(size.sqrt(), 1.8, 1.0);
    let shift = scaled(shift, 1.0 - overshoot * (1.0 - painted * 0.95));
    // What is left of a cast on a near-white is error, and shows as blotches.
    let left = added(surface.colour, shift, 1.0);
    let reach = NEARLY_NEUTRAL * (smooth_ramp(size.sqrt(), 0.0, 0.3) + 0.6 * deep) + 1e-3;
    added(shift, left, -0.8 * light * exp2(-dot(left, left) / (reach * reach)))
}
