//! Restage's pixels: decode, enhance, review, encode. No AWS, no async, no network.
//!
//! Each folder is a layer, and may use only those declared before it. The names below are all that is released, and no
//! layer imports them from here, so what lies behind them can move freely.

mod math;

mod pixels;

mod files;

mod analysis;

mod operations;

pub use analysis::backbone::{Backbone, WeightsError};
pub use analysis::pair::Alignment;
pub use analysis::rooms::{Description, RoomKind, describe};
pub use analysis::scene::Scene;
pub use files::decode::{
    DecodeError, DecodeOptions, Decoded, Details, Developed, FileFormat, MAX_WORKING_PIXELS, Photo, PhotoFormat,
    decode, decode_any_size, decode_with, develop_photo, read_photo,
};
pub use files::encode::{EncodeError, EncodeOptions, Encoded, OutputFormat, encode, encode_photo};
pub use files::metadata::{Credits, Panorama, Provenance, Shot};
pub use files::sample::sample_room;
pub use operations::composite::{Composition, composite};
pub use operations::delivery::{Delivery, Reviewer, Task, deliver};
pub use operations::developed::{correct_developed, merge_developed};
pub use operations::enhance::{
    Adjustments, Check, CorrectOptions, Corrected, CorrectionReport, Corrections, Doubt, ENGINE_VERSION,
    EnhanceOptions, Enhanced, Framing, Look, Shift, Tone, checks, correct, enhance, match_tones,
};
pub use operations::label::{LabelStyle, label};
pub use operations::merge::{
    BRACKET_FRAMES, MergeError, MergeReport, Merged, Mismatch, Signature, find_twins, group_brackets, merge,
    merge_blurring, merge_sparing,
};
pub use operations::regions::{Mask, MaskStyle, Polygon, blur};
pub use operations::review::{
    Area, Assurance, Finding, Fixture, Inspection, REVIEW_VERSION, Rejection, Review, ReviewMethod, ReviewMode,
    close_up, explain, inspect, review,
};
pub use operations::sky::shows_sky;
pub use pixels::{Image, Padding, is_equirectangular, pad_to_aspect, resize, shrink};

/// What the trainers in `tools/` need of the inside. It is no part of a release, and may change at any time.
#[cfg(feature = "internals")]
#[doc(hidden)]
pub mod internals {
    pub use crate::analysis::{backbone, pair, preview, rooms, scene};
    pub use crate::math::*;
    pub use crate::operations::enhance::{correct_with, light};
    pub use crate::operations::review::*;
    pub use crate::pixels::*;
}
