//! Decides the finished frame: the lens's distortion removed, verticals upright, and the crop that this leaves.

mod border;
mod compromise;
mod edges;
mod frame;
mod horizon;
mod lens;
mod lines;
mod matrix;
mod upright;

use std::ops::RangeInclusive;

use super::preview::Preview;
pub use compromise::FrameWishes;
pub use frame::{Frame, MARGIN, Warp};
use lens::Lens;
use lines::Line;
pub use matrix::{IDENTITY, Matrix, inverse, product, project};
use upright::VanishingPoint;

/// In millimetres on full frame: usual for rooms and for phones.
const USUAL_FOCAL: f32 = 24.0;
const BELIEVABLE_FOCAL: RangeInclusive<f32> = 8.0..=400.0;
/// Half the diagonal of a full frame, in millimetres. Equivalent focal lengths are defined by the diagonal.
const FULL_FRAME_RADIUS: f64 = 21.63;

/// The sides, in pixels, that can be warped. Thumbnails show too little, and the warp counts in 32 bits.
const WARPED_SIDES: [usize; 2] = [120, 32_768];
/// A picture more than this many times as long as it is wide is a stitched strip, not a single view.
const MAX_ASPECT: usize = 3;

/// What may be corrected, and what is known of the lens.
pub struct FrameOptions {
    pub straighten: bool,
    pub lens: bool,
    pub focal_length_35mm: Option<f32>,
    pub panorama: bool,
    pub wishes: FrameWishes,
}

impl FrameOptions {
    /// For a photo of which only this `share` is left already.
    pub fn within(mut self, share: f64) -> Self {
        self.wishes.kept /= share;
        self
    }
}

/// For a photo of this `size`.
pub fn frame(size: [usize; 2], preview: &Preview, options: FrameOptions, threads: usize) -> Frame {
    let FrameOptions { focal_length_35mm, panorama, wishes, .. } = options;
    let whole = Frame::whole(size[0], size[1], panorama);
    if panorama || !(options.straighten || options.lens || wishes.roll != 0.0) || !can_warp(size) {
        return whole;
    }
    let millimetres = focal_length_35mm.filter(|focal| BELIEVABLE_FOCAL.contains(focal)).unwrap_or(USUAL_FOCAL);
    let focal = f64::from(millimetres) / FULL_FRAME_RADIUS;

    let edges = edges::trace(preview, threads);
    let lens = if options.lens { Lens::fitted(&edges) } else { Lens::PERFECT };
    let point = options.straighten.then(|| {
        let [down, across] = edges.map(|edges| Line::ranked(edges.iter().map(|edge| lens.straightened(edge))));
        VanishingPoint::find(&down, &across, focal)
    });
    let wishes = if border::is_present(preview) { wishes.keeping_all() } else { wishes };
    compromise::frame(size, lens, point.flatten(), focal, wishes)
}

pub fn can_warp([width, height]: [usize; 2]) -> bool {
    let (short, long) = (width.min(height), width.max(height));
    short >= WARPED_SIDES[0] && long <= MAX_ASPECT * short && long <= WARPED_SIDES[1]
}
