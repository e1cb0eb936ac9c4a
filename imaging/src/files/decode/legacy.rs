//! The first release's way to decode. Its types are exhaustive, so it stays with the formats and fields it had.

use super::stored::Stored;
use super::{DecodeError, DecodeOptions, FileFormat, PhotoFormat, orient};
use crate::files::metadata::Credits;
use crate::pixels::Image;

/// A decoded photo: upright, in sRGB, with any transparency flattened on white.
#[derive(Debug, Clone)]
pub struct Photo {
    pub image: Image,
    pub credits: Credits,
    pub format: FileFormat,
}

/// Decodes a photo of a [`FileFormat`] at its full size, which must be at least 64 pixels a side.
///
/// [`read_photo`](crate::read_photo) reads more formats and tells more about the photo.
pub fn decode(bytes: &[u8]) -> Result<Photo, DecodeError> {
    decode_with(bytes, &DecodeOptions::default())
}

/// As [`decode`], with no smallest size.
pub fn decode_any_size(bytes: &[u8]) -> Result<Photo, DecodeError> {
    decode_with(bytes, &DecodeOptions { any_size: true, ..DecodeOptions::default() })
}

/// As [`decode`], with options.
pub fn decode_with(bytes: &[u8], options: &DecodeOptions) -> Result<Photo, DecodeError> {
    let format = FileFormat::of(PhotoFormat::identify(bytes)?).map_err(|kind| DecodeError::NotAPhoto { kind })?;
    let Stored { image, orientation, metadata, .. } = Stored::read(format.into(), bytes, options)?;
    Ok(Photo { image: orient::upright(image, orientation, options.threads), credits: metadata.credits, format })
}
