//! Corrects a room photo as a property photographer would.
//!
//! Every decision is taken on a small preview; the full-size pixels are then rewritten once.

mod balance;
mod develop;
mod filters;
mod frame;
mod highlights;
mod lines;
mod look;
mod noise;
mod preview;
mod render;
mod tone;
mod upright;
mod warp;

use serde::Serialize;

use crate::Image;
use crate::cpu::both;
use balance::Balance;
use develop::Recipe;
use frame::Frame;
use highlights::Highlights;
pub use look::Look;
use noise::Detail;
use preview::Preview;
use tone::Tone;

/// Rises whenever the same photo and options would give different pixels.
pub const ENGINE_VERSION: u32 = 1;

/// How to enhance a photo.
#[derive(Clone, Debug)]
pub struct EnhanceOptions {
    pub look: Look,
    /// The pixels are the same for any count; 0 means 1.
    pub threads: usize,
    /// Whether verticals may be made upright. `false` keeps the exact frame.
    pub straighten: bool,
}

impl Default for EnhanceOptions {
    fn default() -> Self {
        Self { look: Look::default(), threads: 1, straighten: true }
    }
}

/// A corrected photo and what was done to it.
#[derive(Clone, Debug)]
pub struct Enhanced {
    pub image: Image,
    pub corrections: Corrections,
}

/// What was applied to a photo. Zero always means "left alone".
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Corrections {
    /// The name of the look.
    pub look: &'static str,
    /// How far the picture was turned; positive is clockwise.
    pub roll_degrees: f64,
    /// The camera pitch taken out, for a 24 mm lens; positive if the camera pointed up.
    pub keystone_degrees: f64,
    /// The share of the original frame lost to straightening, from 0 to 1.
    pub cropped_share: f64,
    /// How much the middle tones were brightened.
    pub exposure_stops: f64,
    /// The change of red against blue; positive is warmer.
    pub warmth_stops: f64,
    /// The change of red and blue against green; positive is more magenta.
    pub tint_stops: f64,
    /// How much more than the middle tones the shadows were brightened.
    pub shadow_lift_stops: f64,
    /// How much less than the middle tones the windows were brightened.
    pub highlight_hold_stops: f64,
    /// The share of fine noise removed from the shadows, from 0 to 1.
    pub noise_reduction: f64,
    /// The share by which fine edges were strengthened.
    pub sharpening: f64,
}

/// Straightens, balances, brightens, denoises and sharpens a photo, reusing its buffer.
///
/// A straightened photo keeps its shape and its scale, so it has fewer pixels.
pub fn enhance(image: Image, options: &EnhanceOptions) -> Enhanced {
    let style = options.look.style();
    let threads = options.threads.max(1);
    let (width, height) = (image.width(), image.height());

    let preview = Preview::of(&image, threads);
    let find_frame = || {
        Some(&preview)
            .filter(|_| options.straighten && Frame::can_straighten(width, height))
            .and_then(|preview| upright::vanishing_point(&lines::near_vertical(preview, threads)))
            .and_then(|point| Frame::upright(width, height, point))
            .unwrap_or_else(|| Frame::whole(width, height))
    };
    let (frame, highlights) = both(threads, find_frame, || Highlights::of(&preview));

    let grid = preview.grid(&frame, threads);
    let wraps = !options.straighten && width.abs_diff(2 * height) <= width / 50;
    let judge_light = || {
        let balance = Balance::of(&grid, &highlights, style);
        (Tone::of(&grid, &highlights, wraps, &balance, style), balance)
    };
    let prepare = || (Detail::of(&image, style), render::bands(&frame, threads));
    let ((tone, balance), (detail, bands)) = both(threads, judge_light, prepare);
    drop((preview, grid));

    let corrections = Corrections {
        look: style.name,
        roll_degrees: rounded(frame.roll.to_degrees()),
        keystone_degrees: rounded(frame.pitch.to_degrees()),
        cropped_share: rounded(frame.cropped),
        exposure_stops: rounded(tone.exposure),
        warmth_stops: rounded(balance.warmth()),
        tint_stops: rounded(balance.tint()),
        shadow_lift_stops: rounded(tone.shadow_lift),
        highlight_hold_stops: rounded(tone.highlight_hold),
        noise_reduction: rounded(Detail::reduction(1.0 - tone.shadow_divisor)),
        sharpening: rounded(detail.sharpening),
    };
    let recipe = Recipe { balance: balance.gains(), tone, detail, saturation: style.saturation };
    Enhanced { image: render::render(image, &frame, &recipe, bands, threads), corrections }
}

/// To two decimals, and never `-0.0`.
fn rounded(value: impl Into<f64>) -> f64 {
    (value.into() * 100.0).round() / 100.0 + 0.0
}
