//! What a caller asks of the engine.

use std::ops::RangeInclusive;

use serde::{Deserialize, Serialize};

use super::look::{Look, Style};
use crate::analysis::geometry::FrameOptions;
use crate::analysis::scene::Scene;
use crate::files::decode::Details;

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
}

impl Adjustments {
    pub const BRIGHTNESS: RangeInclusive<f32> = -2.0..=2.0;
    pub const WARMTH: RangeInclusive<f32> = -1.0..=1.0;
}

impl Default for Adjustments {
    fn default() -> Self {
        Self { straighten: true, lens: true, look: Look::default(), brightness: 0.0, warmth: 0.0 }
    }
}

/// What brings one photo into line with the rest of its listing, in stops. Each is held within the range of the
/// adjustment of its name, and `tint` within that of `warmth`.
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
        let Self { adjust: Adjustments { straighten, lens, .. }, focal_length_35mm, panorama, .. } = *self;
        FrameOptions { straighten, lens, focal_length_35mm, panorama }
    }

    /// The look, with the caller's stops added. Each is held in its range, and one that is not a number counts as 0.
    pub(crate) fn style(&self) -> Style {
        let held = |value: f32, range: RangeInclusive<f32>| {
            if value.is_nan() { 0.0 } else { value.clamp(*range.start(), *range.end()) }
        };
        let Self { adjust, shift, .. } = *self;
        let look = adjust.look.style();
        let [brightness, warmth] = [
            ([adjust.brightness, shift.brightness], Adjustments::BRIGHTNESS),
            ([adjust.warmth, shift.warmth], Adjustments::WARMTH),
        ]
        .map(|([own, matching], range)| held(own, range.clone()) + held(matching, range));
        let tint = held(shift.tint, Adjustments::WARMTH);
        Style {
            brightness: look.brightness + brightness,
            warmth: look.warmth + warmth,
            tint: look.tint + tint,
            ..*look
        }
    }
}

impl Details {
    /// Tells the engine what it cannot see in the pixels. A panorama then keeps its frame, whatever was asked for.
    pub fn apply_to(&self, options: &mut CorrectOptions) {
        options.focal_length_35mm = self.focal_length_35mm;
        if let Some(panorama) = &self.panorama {
            options.panorama |= panorama.wraps();
            (options.adjust.straighten, options.adjust.lens) = (false, false);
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
