//! Merges several exposures of one view, and finds such sets among a shoot's photos.
//!
//! `stack` lays the frames over each other, and `radiance` sums the ambient ones and gives them the colours of any with
//! flash. `expose` fits that range into a picture, which the engine finishes like any other.

mod accumulate;
mod align;
mod clusters;
mod error;
mod expose;
mod flash;
mod frames;
mod fuse;
mod group;
mod histogram;
mod motion;
mod radiance;
mod relit;
mod response;
mod roles;
mod signature;
mod stack;
mod thumbnail;
mod turn;
mod twins;
mod views;

use serde::Serialize;

use super::enhance::doubt::Doubt;
use super::enhance::framing::Framing;
use super::enhance::light::model::SHIPPED;
use super::enhance::light::{Lighting, log_odds_of_outdoors};
use super::enhance::options::CorrectOptions;
use super::enhance::plan::plan_render;
use super::enhance::render::{Detail, Image16, render_merged};
use super::enhance::report::{Corrected, rounded};
use super::regions::Polygon;
use crate::analysis::geometry;
use crate::analysis::preview::GRID_EDGE;
use crate::analysis::scene::cells::cells;
use crate::analysis::scene::stats::SceneStats;
use crate::pixels::Image;
use crate::pixels::level::to_level;
pub use error::{MergeError, Mismatch};
use expose::Exposures;
use frames::Frames;
pub use group::{BRACKET_FRAMES, group_brackets};
use radiance::Radiance;
pub use signature::Signature;
use turn::Turn;
pub use twins::find_twins;

/// Frames are kept for their second use until they fill this many bytes.
const KEPT_BYTES: usize = 600_000_000;
/// If more than this share of a picture moved, the joins around it are likely to show.
const MOST_MOVED: f32 = 0.2;
/// With higher log-odds of being outdoors, the best frame is taken to have no windows. A dark room comes near even.
const SURELY_OUTDOORS: f32 = 1.0;
/// Pure black has no logarithm, so a cell counts as at least this much of 255.
const BLACK: f32 = 0.5;

/// A merged and corrected bracket.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Merged {
    /// Its report's figures for light count from the merged picture, whose windows are held already.
    pub corrected: Corrected,
    /// The index of the best exposed frame, on which the others were laid.
    pub best_frame: usize,
    pub report: MergeReport,
    /// What [`merge_blurring`] hid, as outlines on the best frame.
    pub blurred: Vec<Polygon>,
}

/// What was found in a bracket.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct MergeReport {
    pub frames: usize,
    /// From the darkest frame to the brightest, judged by the pictures.
    pub range_stops: f64,
    /// The furthest that the middle or a corner of any frame was moved; 0 for a steady tripod.
    pub shake_pixels: f64,
    /// The share of the picture in which something moved, and which was taken from one frame.
    pub moved_share: f64,
    /// How many of the frames were lit by a flash. The colour is theirs, and the light is the others'.
    pub flash_frames: usize,
}

/// Merges `count` exposures of one view, with flash or without, and corrects the result as
/// [`correct`](crate::correct) would. A frame that lies another way than the rest is turned.
///
/// `frame` supplies them by index, and their order makes no difference. Each is asked for once, in turn. Those that do
/// not fit in 600 MB are dropped, and asked for once more. Hand-held frames lose the margin that they do not share.
pub fn merge<E>(
    count: usize,
    frame: impl FnMut(usize) -> Result<Image, E>,
    options: &CorrectOptions,
) -> Result<Merged, MergeError<E>> {
    merge_sparing(KEPT_BYTES, count, frame, options)
}

/// [`merge`] where memory is short. It needs 11 bytes a pixel, and keeps frames in no more than `spare_bytes` beyond
/// that. The result is the same.
pub fn merge_sparing<E>(
    spare_bytes: usize,
    count: usize,
    frame: impl FnMut(usize) -> Result<Image, E>,
    options: &CorrectOptions,
) -> Result<Merged, MergeError<E>> {
    merge_blurring(&[], spare_bytes, count, frame, options)
}

/// [`merge_sparing`], with a [`blur`](crate::blur) of each frame once the frames have been aligned.
///
/// An outline may have been drawn on any frame: what it covers in one is hidden in all.
pub fn merge_blurring<E>(
    outlines: &[Polygon],
    spare_bytes: usize,
    count: usize,
    mut frame: impl FnMut(usize) -> Result<Image, E>,
    options: &CorrectOptions,
) -> Result<Merged, MergeError<E>> {
    // The work is compiled once, in this crate, whatever the caller's error.
    let mut failure = None;
    let mut supply = |index| frame(index).map_err(|error| failure = Some(error)).ok();
    let merged = merge_keeping(outlines, spare_bytes.min(KEPT_BYTES), count, &mut supply, options);
    merged.map_err(|error| match (error, failure) {
        (_, Some(failure)) => MergeError::Frame(failure),
        (MergeError::Mismatch { odd, reason }, _) => MergeError::Mismatch { odd, reason },
        _ => MergeError::Count(count),
    })
}

fn merge_keeping(
    outlines: &[Polygon],
    spare_bytes: usize,
    count: usize,
    supply: &mut dyn FnMut(usize) -> Option<Image>,
    options: &CorrectOptions,
) -> Result<Merged, MergeError<()>> {
    if !BRACKET_FRAMES.contains(&count) {
        return Err(MergeError::Count(count));
    }
    let threads = options.threads.max(1);
    let (frames, mut stack) = Frames::stacked(count, supply, spare_bytes, options.panorama, threads)?;
    let (size, best_frame) = (frames.size(), stack.layers[stack.best].index);
    let turns = Turn::SOME.into_iter().filter(|turn| frames.turns.contains(turn)).chain([Turn::NONE]);
    let drawn: Vec<_> = turns.flat_map(|turn| outlines.iter().map(move |outline| turn.outline(outline))).collect();
    let mut outlines = stack.outlines(&drawn, size);
    stack.blur(&outlines);
    let shared = (stack.size[0] * stack.size[1]) as f64 / (size[0] * size[1]) as f64;
    let preview = stack.best_preview();
    let frame = geometry::frame(stack.size, &preview, options.frame().within(shared), threads);
    let stats = SceneStats::of(&cells(&preview.grid(stack.size, |x, y| [x, y], threads)), [1.0; 3], frame.wraps);
    let outdoors = log_odds_of_outdoors(&stats, options, &SHIPPED) > SURELY_OUTDOORS;
    let back = frames.turns[best_frame].back();
    let Radiance { light: mut merged, response, moved } = Radiance::of(frames, &stack, &outlines, &frame, threads)?;
    let exposures = Exposures::of(&merged, frame.wraps, outdoors, &response);
    exposures.apply(&mut merged, &frame, threads);

    let style = options.style();
    let step = 1.0 / f32::from(1_u16 << Image16::EXTRA_BITS);
    let grid = merged.reduced(GRID_EDGE).map(|cell| cell.map(|it| to_level((it * step).max(BLACK) / 255.0)));
    let lighting = Lighting::of(grid, [1.0; 3], Some(&exposures.held), frame.wraps, options, &SHIPPED);
    let green = |x: usize, y: usize| f32::from(merged.channel(y, 1)[x]) * step;
    let detail = Detail::of_green([frame.width, frame.height], &green, style.sharpening);
    let (treatment, mut report) = plan_render(&frame, lighting, detail, &style);
    report.doubts.extend((moved > MOST_MOVED).then_some(Doubt::Movement));
    report.corrections.cropped_share = rounded(1.0 - shared * (1.0 - frame.cropped));
    let framing = Framing::new([frame.width, frame.height], size, |x, y| {
        let shake = stack.layers[stack.best].shake.as_ref();
        shake.map_or(frame.source(x, y), |shake| geometry::project(shake, frame.source(x, y)))
    });
    let mut blurred = outlines.swap_remove(stack.best);
    if back != Turn::NONE {
        // The caller has that frame as it was sent.
        blurred.extend(blurred.clone().iter().map(|outline| back.outline(outline)));
    }
    Ok(Merged {
        corrected: Corrected { image: render_merged(&merged, &frame, &treatment, threads), report, framing },
        best_frame,
        blurred,
        report: MergeReport {
            frames: count,
            range_stops: rounded(response.range),
            shake_pixels: rounded(stack.shake),
            moved_share: rounded(moved),
            flash_frames: count - stack.ambient,
        },
    })
}
