//! The flags that become `adjust`, for a job and for `restage enhance` alike.

use std::ops::RangeInclusive;

use restage_shared::fields::rule::small_number_in;
use restage_shared::model::adjust::{Adjust, Look, SceneOrAuto};

use super::choice;

#[derive(Clone, clap::Args)]
pub struct AdjustFlags {
    /// natural, airy, warm or crisp, or a number that counts through them from 0
    #[arg(long, value_name = "NAME", value_parser = look)]
    look: Option<Look>,
    /// How much of the engine's own correction to apply, from 0 to 1
    #[arg(long, value_name = "SHARE", allow_hyphen_values = true, value_parser = within(Adjust::STRENGTH))]
    strength: Option<f64>,
    /// Brighter or darker than the engine would choose, from -2 to 2
    #[arg(long, value_name = "STOPS", allow_hyphen_values = true, value_parser = within(Adjust::BRIGHTNESS))]
    brightness: Option<f64>,
    /// More or less contrast than the look has, from -1 to 1
    #[arg(long, value_name = "AMOUNT", allow_hyphen_values = true, value_parser = within(Adjust::CONTRAST))]
    contrast: Option<f64>,
    /// Brighter or darker shadows, from -1 to 1
    #[arg(long, value_name = "STOPS", allow_hyphen_values = true, value_parser = within(Adjust::SHADOWS))]
    shadows: Option<f64>,
    /// Brighter or darker windows, or sky, from -2 to 2
    #[arg(long, value_name = "STOPS", allow_hyphen_values = true, value_parser = within(Adjust::WINDOWS))]
    windows: Option<f64>,
    /// Warmer or cooler than the engine would choose, from -1 to 1
    #[arg(long, value_name = "STOPS", allow_hyphen_values = true, value_parser = within(Adjust::WARMTH))]
    warmth: Option<f64>,
    /// Greener or more magenta than the engine would choose, from -1 to 1
    #[arg(long, value_name = "STOPS", allow_hyphen_values = true, value_parser = within(Adjust::TINT))]
    tint: Option<f64>,
    /// Leave the white balance as it was shot
    #[arg(long, visible_alias = "keep-color")]
    keep_colour: bool,
    /// Correct the white balance although a profile or a parent job keeps it
    #[arg(long, alias = "no-keep-color", conflicts_with = "keep_colour")]
    no_keep_colour: bool,
    /// Correct the photo as an interior, an exterior or at dusk. auto leaves it to the engine
    #[arg(long, value_parser = choice::<SceneOrAuto>)]
    scene: Option<SceneOrAuto>,
    /// Turn the picture further clockwise, from -15 to 15
    #[arg(long, value_name = "DEGREES", allow_hyphen_values = true, value_parser = within(Adjust::ROLL))]
    roll: Option<f64>,
    /// The most of the photo that the engine's own straightening may crop, from 0 to 0.5
    #[arg(long, value_name = "SHARE", allow_hyphen_values = true, value_parser = within(Adjust::MAX_CROP))]
    max_crop: Option<f64>,
    /// Leave leaning verticals as they are
    #[arg(long)]
    no_straighten: bool,
    /// Straighten although a profile or a parent job does not
    #[arg(long, conflicts_with = "no_straighten")]
    straighten: bool,
    /// Leave barrel distortion as it is
    #[arg(long)]
    no_lens: bool,
    /// Correct the lens although a profile or a parent job does not
    #[arg(long, conflicts_with = "no_lens")]
    lens: bool,
}

impl AdjustFlags {
    pub fn given(&self) -> Adjust {
        let Self {
            look, strength, brightness, contrast, shadows, windows, warmth, tint, scene, roll, max_crop, ..
        } = *self;
        Adjust {
            straighten: switch(self.straighten, self.no_straighten),
            lens: switch(self.lens, self.no_lens),
            keep_colour: switch(self.keep_colour, self.no_keep_colour),
            look,
            strength,
            brightness,
            contrast,
            shadows,
            windows,
            warmth,
            tint,
            scene,
            roll,
            max_crop,
        }
    }
}

/// A pair of flags, of which neither may be given.
pub fn switch(on: bool, off: bool) -> Option<bool> {
    (on || off).then_some(on)
}

fn look(typed: &str) -> Result<Look, String> {
    typed.trim().parse().map(Look::nth).or_else(|_| choice(typed))
}

fn within(range: RangeInclusive<f64>) -> impl Fn(&str) -> Result<f64, String> + Clone {
    move |typed| {
        small_number_in(typed, &range)
            .ok_or_else(|| format!("it must be a number from {} to {}", range.start(), range.end()))
    }
}
