//! Between a client's `adjust` and the engine.

use restage_imaging::{CorrectOptions, CorrectionReport, Corrections, Look, Scene};
use restage_shared::model::adjust::{Adjust, SceneOrAuto};
use restage_shared::model::job::{Check, CheckCode};

/// The report has two decimals, so it cannot show a smaller turn.
const LEAST_ROLL_DEGREES: f64 = 0.01;

pub fn options_for(wishes: Adjust) -> CorrectOptions {
    let mut options = CorrectOptions::default();
    options.scene = wishes.scene.and_then(|scene| match scene {
        SceneOrAuto::Auto => None,
        SceneOrAuto::Interior => Some(Scene::Interior),
        SceneOrAuto::Exterior => Some(Scene::Exterior),
        SceneOrAuto::Dusk => Some(Scene::Dusk),
    });
    let adjust = &mut options.adjust;
    adjust.straighten = wishes.straighten.unwrap_or(adjust.straighten);
    adjust.lens = wishes.lens.unwrap_or(adjust.lens);
    adjust.keep_colour = wishes.keep_colour.unwrap_or(adjust.keep_colour);
    adjust.look = wishes.look.map_or(adjust.look, |look| Look::nth(look.number()));
    adjust.max_crop = wishes.max_crop.map(|share| share as f32);
    for (amount, wish) in [
        (&mut adjust.brightness, wishes.brightness),
        (&mut adjust.warmth, wishes.warmth),
        (&mut adjust.tint, wishes.tint),
        (&mut adjust.strength, wishes.strength),
        (&mut adjust.contrast, wishes.contrast),
        (&mut adjust.shadows, wishes.shadows),
        (&mut adjust.windows, wishes.windows),
        (&mut adjust.roll, wishes.roll),
    ] {
        *amount = wish.map_or(*amount, |wish| wish as f32);
    }
    options
}

/// Only the file tells that its frame must be kept, so such a wish cannot be refused when it is made.
pub fn not_turned(wishes: Adjust, report: &CorrectionReport) -> Option<Check> {
    let Corrections { roll_degrees, keystone_degrees, cropped_share, .. } = report.corrections;
    let is_wished = wishes.roll.is_some_and(|degrees| degrees.abs() >= LEAST_ROLL_DEGREES);
    let message =
        "The picture is not turned, whatever roll asks. A 360° photo, a strip or a thumbnail keeps its frame.";
    (is_wished && [roll_degrees, keystone_degrees, cropped_share] == [0.0; 3])
        .then(|| Check { code: CheckCode::NotTurned, message: message.into() })
}
