//! Looks a finished photo over for what a portal or a buyer would object to.

use std::fmt;

use serde::{Deserialize, Serialize};

use crate::analysis::scene::Scene;
use crate::math::Quantiles;
use crate::pixels::level::luma;
use crate::pixels::{Image, Plane, Point, grid_within, resize};

/// The long edge at which a listing shows a photo, in pixels. Blur that cannot be seen there does no harm.
const SHOWN_EDGE: usize = 1024;

/// An edge is measured over this many pixels either side, and must rise by this much of 255 to count.
const EDGE_REACH: usize = 4;
const LEAST_RISE: f32 = 24.0;
/// A photo with fewer pixels on its edges in some direction is not judged in that direction.
const LEAST_EDGES: usize = 150;
/// The quantile of the edges that stands for the best. Lower, and soft shadows count as blur.
const BEST_EDGES: f32 = 0.85;
/// In a sharp photo, the best edges make at least this share of their rise in one pixel.
const SHARP: f32 = 0.47;
/// A photo was shaken if it is less than this share as sharp in one direction as in the other.
const STEADY: f32 = 0.6;

/// Windows are clipped if solid white, which is this much of 255, covers this share of the photo.
const WHITE: f32 = 251.0;
const MOST_WHITE: f32 = 0.02;
/// A window's middle lies between these shares of the way down, and only a border reaches along this share of a side.
const WINDOW_HEIGHTS: std::ops::Range<f32> = 0.14..0.62;
const BORDER: f32 = 0.85;

/// A warning about a finished photo. It is displayed as a sentence for its owner.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Check {
    /// Out of focus or shaken.
    Blurred,
    /// Under 1,024 pixels on its long edge.
    TooSmall,
    WindowsClipped,
    /// [`checks`] sees one photo, and never gives this. Ask [`Signature`](crate::Signature) instead.
    NearCopy,
    /// Nor does it give this. It holds when a report has [`doubts`](crate::CorrectionReport::doubts).
    Doubtful,
}

impl Check {
    /// `blurred`, `too_small`, `windows_clipped`, `near_copy` or `doubtful`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Blurred => "blurred",
            Self::TooSmall => "too_small",
            Self::WindowsClipped => "windows_clipped",
            Self::NearCopy => "near_copy",
            Self::Doubtful => "doubtful",
        }
    }
}

impl fmt::Display for Check {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Blurred => "The photo looks out of focus or shaken.",
            Self::TooSmall => "The photo is under 1,024 pixels long, which is small for a portal.",
            Self::WindowsClipped => "The windows are plain white. A darker exposure would show the view.",
            Self::NearCopy => "The photo is nearly the same as another.",
            Self::Doubtful => "The engine is unsure of this correction, so look at it before it is used.",
        })
    }
}

/// What is wrong with a finished photo, if anything. Without a `scene`, it is taken for a room.
pub fn checks(image: &Image, scene: Option<Scene>) -> Vec<Check> {
    let [width, height] = grid_within([image.width(), image.height()], SHOWN_EDGE);
    if width * height == 0 {
        return vec![Check::TooSmall];
    }
    let shown = resize(image, width, height);
    let values = shown.pixels().as_chunks::<3>().0.iter().map(|pixel| luma(pixel.map(f32::from))).collect();
    let grey = Plane { width, height, values };
    let found = [
        (Check::Blurred, is_blurred(&grey)),
        (Check::TooSmall, image.width().max(image.height()) < SHOWN_EDGE),
        (Check::WindowsClipped, scene.is_none_or(|it| it == Scene::Interior) && white_panes(&grey) > MOST_WHITE),
    ];
    found.into_iter().filter_map(|(check, failed)| failed.then_some(check)).collect()
}

fn is_blurred(grey: &Plane) -> bool {
    let both = [1, grey.width].map(|step| sharpness(&grey.values, step));
    let sharpest = both.into_iter().flatten().fold(0.0, f32::max);
    both.into_iter().flatten().any(|sharpness| sharpness < SHARP.max(STEADY * sharpest))
}

/// The share of their rise that the best edges make in one pixel, in the direction of values that lie `step` apart.
fn sharpness(values: &[f32], step: usize) -> Option<f32> {
    let lines = values.windows(2 * EDGE_REACH * step + 1);
    let shares = lines.filter_map(|line| {
        let rise = line[2 * EDGE_REACH * step] - line[0];
        if rise.abs() < LEAST_RISE {
            return None;
        }
        let climb = |i: usize| (line[(i + 1) * step] - line[i * step]).abs();
        // From the darkest to the lightest, not step by step, or the ups and downs of a lawn would count as blur.
        let along = || line.iter().step_by(step).copied();
        let range = || along().fold(0.0, f32::max) - along().fold(255.0, f32::min);
        let middle = climb(EDGE_REACH);
        (0..2 * EDGE_REACH).all(|other| climb(other) <= middle).then(|| middle / range())
    });
    let shares: Vec<f32> = shares.collect();
    (shares.len() >= LEAST_EDGES).then(|| Quantiles::of(shares.into_iter()).at(BEST_EDGES))
}

/// The share of the photo that is solid white where a window could be: not a glint, a lamp, a sunlit floor or a border.
fn white_panes(grey: &Plane) -> f32 {
    let white = grey.box_blur().box_blur().halved().map(|value| value >= WHITE);
    let panes = white.keep_components(|points| {
        let [across, down] = [|point: &Point| point.0, |point: &Point| point.1].map(|along| {
            let (least, most) = points.iter().map(along).fold((usize::MAX, 0), |(a, b), at| (a.min(at), b.max(at)));
            (most + 1 - least) as f32
        });
        let middle = points.iter().map(|point| point.1).sum::<usize>() as f32 / (points.len() * white.height) as f32;
        let is_border = across > BORDER * white.width as f32 || down > BORDER * white.height as f32;
        WINDOW_HEIGHTS.contains(&middle) && !is_border
    });
    panes.share()
}
