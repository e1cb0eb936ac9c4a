//! Chooses how much of a photo's roll, barrel distortion and keystone to correct, since each costs part of the frame.

use super::frame::{Frame, HeldBack};
use super::lens::Lens;
use super::upright::VanishingPoint;

/// A lean this slight (in degrees) is not worth resampling for.
const UNNOTICED: f64 = 0.2;
/// The share of the photo that is given up unless the caller says otherwise. Beyond it a room looks smaller than it is.
const USUAL_MAX_CROP: f64 = 0.2;
/// The search for the largest correction that fits halves its interval this many times.
const HALVINGS: usize = 7;

#[derive(Clone, Copy)]
pub struct FrameWishes {
    /// Radians clockwise, beyond what levels the photo.
    pub roll: f64,
    /// The least share of the photo that is kept.
    pub kept: f64,
    /// Whether the photo is levelled even if less than that is then kept.
    always_level: bool,
}

impl FrameWishes {
    pub fn new(roll: f64, max_crop: Option<f64>) -> Self {
        Self { roll, kept: 1.0 - max_crop.unwrap_or(USUAL_MAX_CROP), always_level: max_crop.is_none() }
    }

    /// Only the caller's own roll is then applied.
    pub fn keeping_all(self) -> Self {
        Self { kept: 1.0, always_level: false, ..self }
    }
}

/// The photo is levelled first, then rid of its barrel, and then of its keystone, until the crop is used up.
pub fn frame(size: [usize; 2], lens: Lens, point: Option<VanishingPoint>, focal: f64, wishes: FrameWishes) -> Frame {
    let [width, height] = size.map(|side| side as f64);
    let roll = point.map_or(0.0, |point| point.lean.atan());
    let pitch = point.map_or(0.0, |point| (-point.convergence * focal * roll.cos()).atan());
    // The worst lean is at the sides, where pitch adds to roll.
    let side = width / width.hypot(height) / focal;
    let noticed = (roll.abs() + pitch.abs() * side).to_degrees() > UNNOTICED;
    let [roll, pitch] = if noticed { [roll, pitch] } else { [0.0; 2] };

    // Each whole unit of progress completes one of the three corrections.
    let corrected = |progress: f64| {
        let [levelled, unbent, upright] = [0.0, 1.0, 2.0].map(|start| (progress - start).clamp(0.0, 1.0));
        let (turn, lens_part) = ([levelled * roll + wishes.roll, upright * pitch], lens.scaled(unbent));
        let frame = match turn == [0.0; 2] && lens_part == Lens::PERFECT {
            true => Frame::whole(size[0], size[1], false),
            false => Frame::turned(size, lens_part, turn, focal)?,
        };
        let distortion = lens.distortion() - frame.distortion;
        let held_back = HeldBack { roll: (1.0 - levelled) * roll, pitch: pitch - frame.pitch, distortion };
        Some(Frame { held_back, ..frame })
    };
    let fitting = |progress: f64| corrected(progress).filter(|frame| 1.0 - frame.cropped >= wishes.kept);
    let least = u8::from(wishes.always_level);
    let Some((stage, mut best)) = (least..=3).rev().find_map(|stage| Some((stage, fitting(stage.into())?))) else {
        return corrected(least.into()).unwrap_or_else(|| Frame::whole(size[0], size[1], false));
    };
    let mut progress = f64::from(stage);
    for halving in (1..=HALVINGS).take_while(|_| stage < 3) {
        let further = progress + 0.5_f64.powi(halving as i32);
        if let Some(frame) = fitting(further) {
            (progress, best) = (further, frame);
        }
    }
    best
}
