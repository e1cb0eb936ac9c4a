//! Turns the bytes of a photo file into upright sRGB pixels, or says why it cannot.

mod bmp;
mod checks;
mod colour;
mod error;
mod format;
mod gif;
mod hdr;
mod heif;
mod identify;
mod jpeg;
mod jxl;
mod legacy;
mod limits;
pub mod orient;
mod photo;
mod png;
mod raw;
mod reduce;
mod stored;
mod tiff;
mod webp;

pub use error::DecodeError;
pub use format::{FileFormat, PhotoFormat};
pub use legacy::{Photo, decode, decode_any_size, decode_with};
pub use photo::{DecodeOptions, Decoded, Details, Developed, MAX_WORKING_PIXELS, develop_photo, read_photo};
