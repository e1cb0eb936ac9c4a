//! What a caller asks of the engine.

use std::ops::RangeInclusive;

use serde::{Deserialize, Serialize};

use super::look::{Look, Style};
use crate::analysis::geometry::{FrameOptions, FrameWishes};
use crate::analysis::scene::Scene;
use crate::files::decode::Details;
use crate::math::lerp;

/// The choices that are a matter of taste. Start from `default()`, which leaves all to the engine.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Adjustments {
    /// Whether verticals may be made upright.
    pub straighten: bool,
    /// Whether barrel distortion may be removed. With this and `straighten` off, the exact frame is kept.
    pub lens: bool,
    pub look: Look,
    /// Stops added to the exposure that the engine chose, held within [`Self::BRIGHTNESS`].
    pub brightness: f32,
    /// Stops of red against blue added once the cast is gone, held within [`Self::WARMTH`].
    pub warmth: f32,
    /// Stops of red and blue against green, likewise, held within [`Self::TINT`].
    pub tint: f32,
    /// The share of its own correction, and of the look, that the engine applies. It is held within
    /// [`Self::STRENGTH`], and leaves the frame and the other adjustments alone.
    pub strength: f32,
    /// Whether the white balance stays as it was shot. The look, `warmth` and `tint` still change it.
    pub keep_colour: bool,
    /// Added to the look's contrast, held within [`Self::CONTRAST`].
    pub contrast: f32,
    /// Stops added to the darker surfaces, held within [`Self::SHADOWS`].
    pub shadows: f32,
    /// Stops added to the windows, or outdoors to the sky, held within [`Self::WINDOWS`].
    pub windows: f32,
    /// Degrees clockwise, added to the engine's own turn whatever that crops. It is held within [`Self::ROLL`].
    pub roll: f32,
    /// The largest share of the photo that the engine may crop, held within [`Self::MAX_CROP`]. Without one it levels
    /// the photo whatever that takes, and corrects keystone and lens as far as a crop of 0.2 allows.
    pub max_crop: Option<f32>,
}

impl Adjustments {
    pub const BRIGHTNESS: RangeInclusive<f32> = -2.0..=2.0;
    pub const WARMTH: RangeInclusive<f32> = -1.0..=1.0;
    pub const TINT: RangeInclusive<f32> = -1.0..=1.0;
    pub const STRENGTH: RangeInclusive<f32> = 0.0..=1.0;
    pub const CONTRAST: RangeInclusive<f32> = -1.0..=1.0;
    pub const SHADOWS: RangeInclusive<f32> = -1.0..=1.0;
    pub const WINDOWS: RangeInclusive<f32> = -2.0..=2.0;
    pub const ROLL: RangeInclusive<f32> = -15.0..=15.0;
    pub const MAX_CROP: RangeInclusive<f32> = 0.0..=0.5;
}

impl Default for Adjustments {
    fn default() -> Self {
        Self {
            straighten: true,
            lens: true,
            look: Look::default(),
            brightness: 0.0,
            warmth: 0.0,
            tint: 0.0,
            strength: 1.0,
            keep_colour: false,
            contrast: 0.0,
            shadows: 0.0,
            windows: 0.0,
            roll: 0.0,
            max_crop: None,
        }
    }
}

/// What brings one photo into line with the rest of its listing, in stops. Each is held within the range of the
/// adjustment of its name. It counts as the engine's own correction, so `strength` and `keep_colour` restrain it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Shift {
    pub brightness: f32,
    /// Red against blue.
    pub warmth: f32,
    /// Red and blue against green.
    pub tint: f32,
}

/// How to correct a photo. Start from `default()`.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct CorrectOptions {
    pub adjust: Adjustments,
    /// Added to `adjust`.
    pub shift: Shift,
    /// The lens's 35 mm-equivalent focal length in millimetres. Without a believable one, it is taken to be 24.
    pub focal_length_35mm: Option<f32>,
    /// The photo is a 360-degree panorama: its frame is kept, and its left and right edges still meet.
    pub panorama: bool,
    /// The photo is known to be an exterior, so the engine does not guess.
    pub outdoors: bool,
    /// The scene, if it is known, as from [`describe`](crate::describe). `outdoors` overrules an interior.
    pub scene: Option<Scene>,
    /// The pixels are the same for any count; 0 means 1.
    pub threads: usize,
}

impl CorrectOptions {
    pub(crate) fn frame(&self) -> FrameOptions {
        let Self { adjust: Adjustments { straighten, lens, roll, max_crop, .. }, focal_length_35mm, panorama, .. } =
            *self;
        let roll = f64::from(held(roll, Adjustments::ROLL)).to_radians();
        let max_crop = max_crop.filter(|share| !share.is_nan()).map(|share| held(share, Adjustments::MAX_CROP).into());
        FrameOptions { straighten, lens, focal_length_35mm, panorama, wishes: FrameWishes::new(roll, max_crop) }
    }

    /// The shares of the engine's own changes of light, and of colour, that are applied.
    pub(crate) fn strengths(&self) -> [f32; 2] {
        let Adjustments { strength, keep_colour, .. } = self.adjust;
        let strength = if strength.is_nan() { 1.0 } else { held(strength, Adjustments::STRENGTH) };
        [strength, if keep_colour { 0.0 } else { strength }]
    }

    /// The look, with the caller's adjustments added.
    pub(crate) fn style(&self) -> Style {
        let (&Self { adjust, shift, .. }, [strength, colouring]) = (self, self.strengths());
        let look = adjust.look.style();
        let sum = |look: f32, own: f32, matching: f32, range: RangeInclusive<f32>| {
            strength * look + held(own, range.clone()) + held(matching, range)
        };
        Style {
            name: look.name,
            brightness: sum(look.brightness, adjust.brightness, strength * shift.brightness, Adjustments::BRIGHTNESS),
            warmth: sum(look.warmth, adjust.warmth, colouring * shift.warmth, Adjustments::WARMTH),
            tint: sum(look.tint, adjust.tint, colouring * shift.tint, Adjustments::TINT),
            contrast: sum(look.contrast, adjust.contrast, 0.0, Adjustments::CONTRAST),
            shadows: sum(look.shadows, adjust.shadows, 0.0, Adjustments::SHADOWS),
            windows: sum(look.windows, adjust.windows, 0.0, Adjustments::WINDOWS),
            fill: strength * look.fill,
            saturation: lerp(1.0, look.saturation, strength),
            sharpening: strength * look.sharpening,
        }
    }
}

/// A value that is not a number counts as 0.
fn held(value: f32, range: RangeInclusive<f32>) -> f32 {
    if value.is_nan() { 0.0 } else { value.clamp(*range.start(), *range.end()) }
}

impl Details {
    /// Tells the engine what it cannot see in the pixels. A panorama then keeps its frame, whatever was asked for.
    pub fn apply_to(&self, options: &mut CorrectOptions) {
        options.focal_length_35mm = self.focal_length_35mm;
        if let Some(panorama) = &self.panorama {
            options.panorama |= panorama.wraps();
            (options.adjust.straighten, options.adjust.lens, options.adjust.roll) = (false, false, 0.0);
        }
    }
}

/// The options of [`enhance`](crate::enhance). [`CorrectOptions`] has more.
#[derive(Clone, Debug)]
pub struct EnhanceOptions {
    pub look: Look,
    /// The pixels are the same for any count; 0 means 1.
    pub threads: usize,
    /// Whether verticals may be made upright and the lens corrected. `false` keeps the exact frame.
    pub straighten: bool,
}

impl Default for EnhanceOptions {
    fn default() -> Self {
        Self { look: Look::default(), threads: 1, straighten: true }
    }
}
