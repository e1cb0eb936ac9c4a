//! A client's wishes for a corrected photo.

use std::ops::RangeInclusive;

use serde::{Deserialize, Serialize};

use crate::fields::rule;
use crate::{Choice, choice, declare};

choice! {
    /// The finish of a corrected photo. Alternates and regenerates go through them in this order.
    Look { Natural = "natural", Airy = "airy", Warm = "warm", Crisp = "crisp" }
}

choice! {
    /// What a photo is corrected as: indoors, outdoors by day, or at twilight. `auto` leaves it to the service.
    SceneOrAuto { Auto = "auto", Interior = "interior", Exterior = "exterior", Dusk = "dusk" }
}

impl Look {
    /// Counts round and round.
    pub fn nth(number: u32) -> Self {
        Self::ALL[number as usize % Self::ALL.len()]
    }

    pub fn number(self) -> u32 {
        self as u32
    }
}

declare! {
    /// Changes to what `pro_capture` would do by itself. Each is optional.
    #[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
    pub struct Adjust {
        /// False leaves leaning verticals as they are. Only with `lens` false too is the whole frame sure to be kept.
        pub straighten: Option<bool> = rule::flag(),
        /// False leaves a wide lens's barrel distortion as it is.
        pub lens: Option<bool> = rule::flag(),
        /// `natural` unless set.
        pub look: Option<Look> = rule::choice(),
        /// Stops of light added to the exposure that the engine chooses.
        pub brightness: Option<f64> = rule::small_number(Adjust::BRIGHTNESS),
        /// Stops of red against blue added to its white balance. Positive is warmer, and 0.3 is plain to see.
        pub warmth: Option<f64> = rule::small_number(Adjust::WARMTH),
        /// Stops of red and blue against green added to its white balance. Positive is more magenta.
        pub tint: Option<f64> = rule::small_number(Adjust::TINT),
        /// The share of its own correction and of the look that the engine applies, 1 unless set. It leaves the frame
        /// and the other adjustments alone.
        pub strength: Option<f64> = rule::small_number(Adjust::STRENGTH),
        /// True leaves the white balance as it was shot. The look, `warmth` and `tint` still change it.
        pub keep_colour: Option<bool> = rule::flag(),
        /// Added to the look's contrast. Negative is flatter.
        pub contrast: Option<f64> = rule::small_number(Adjust::CONTRAST),
        /// Stops of light added to the darker surfaces.
        pub shadows: Option<f64> = rule::small_number(Adjust::SHADOWS),
        /// Stops of light added to the windows, or outdoors to the sky. Negative shows more of the view.
        pub windows: Option<f64> = rule::small_number(Adjust::WINDOWS),
        /// Overrules what the photo is taken for. `auto` undoes the choice of a style profile or a parent job.
        pub scene: Option<SceneOrAuto> = rule::choice(),
        /// Degrees clockwise, added to the engine's own turn. It applies whatever `straighten` and `max_crop` are.
        pub roll: Option<f64> = rule::small_number(Adjust::ROLL),
        /// The largest share of the photo that the engine's own straightening may crop. Unless it is set, the photo is
        /// levelled whatever that takes, and keystone and lens are corrected as far as a crop of 0.2 allows.
        pub max_crop: Option<f64> = rule::small_number(Adjust::MAX_CROP),
    }
}

impl Adjust {
    // These are the engine's ranges, which this crate cannot name. A test holds them equal.
    pub const BRIGHTNESS: RangeInclusive<f64> = -2.0..=2.0;
    pub const WARMTH: RangeInclusive<f64> = -1.0..=1.0;
    pub const TINT: RangeInclusive<f64> = -1.0..=1.0;
    pub const STRENGTH: RangeInclusive<f64> = 0.0..=1.0;
    pub const CONTRAST: RangeInclusive<f64> = -1.0..=1.0;
    pub const SHADOWS: RangeInclusive<f64> = -1.0..=1.0;
    pub const WINDOWS: RangeInclusive<f64> = -2.0..=2.0;
    pub const ROLL: RangeInclusive<f64> = -15.0..=15.0;
    pub const MAX_CROP: RangeInclusive<f64> = 0.0..=0.5;

    pub fn is_empty(&self) -> bool {
        *self == Self::default()
    }

    /// These wishes, with `others` for what they leave open.
    pub fn over(self, others: Self) -> Self {
        Self {
            straighten: self.straighten.or(others.straighten),
            lens: self.lens.or(others.lens),
            look: self.look.or(others.look),
            brightness: self.brightness.or(others.brightness),
            warmth: self.warmth.or(others.warmth),
            tint: self.tint.or(others.tint),
            strength: self.strength.or(others.strength),
            keep_colour: self.keep_colour.or(others.keep_colour),
            contrast: self.contrast.or(others.contrast),
            shadows: self.shadows.or(others.shadows),
            windows: self.windows.or(others.windows),
            scene: self.scene.or(others.scene),
            roll: self.roll.or(others.roll),
            max_crop: self.max_crop.or(others.max_crop),
        }
    }

    /// Without what only spells out a default.
    pub fn essential(self) -> Self {
        let added = |amount: Option<f64>| amount.filter(|amount| *amount != 0.0);
        Self {
            straighten: self.straighten.filter(|wanted| !wanted),
            lens: self.lens.filter(|wanted| !wanted),
            look: self.look.filter(|look| *look != Look::Natural),
            brightness: added(self.brightness),
            warmth: added(self.warmth),
            tint: added(self.tint),
            strength: self.strength.filter(|share| *share != 1.0),
            keep_colour: self.keep_colour.filter(|wanted| *wanted),
            contrast: added(self.contrast),
            shadows: added(self.shadows),
            windows: added(self.windows),
            scene: self.scene.filter(|scene| *scene != SceneOrAuto::Auto),
            roll: added(self.roll),
            // No number means what its absence does.
            max_crop: self.max_crop,
        }
    }
}
