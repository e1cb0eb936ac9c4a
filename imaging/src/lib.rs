//! Restage's pixels: decode, enhance, review, encode. No AWS, no async, no network.

mod composite;
mod cpu;
mod decode;
mod encode;
mod enhance;
mod label;
mod metadata;
mod plane;
mod raster;
mod resize;
mod review;
mod sample;
mod srgb_curve;

pub use composite::{Padding, composite, is_equirectangular, pad_to_aspect};
pub use decode::{DecodeError, DecodeOptions, FileFormat, Photo, decode, decode_any_size, decode_with};
pub use encode::{EncodeError, EncodeOptions, Encoded, OutputFormat, encode};
pub use enhance::{Corrections, ENGINE_VERSION, EnhanceOptions, Enhanced, Look, enhance};
pub use label::{LabelStyle, label};
pub use metadata::{Credits, Provenance};
pub use raster::Image;
pub use resize::{resize, shrink};
pub use review::{Alignment, Rejection, Review, ReviewMode, review};
pub use sample::sample_room;
