//! The first release's way to decode. Its types are exhaustive, so it stays with the formats and fields it had.

use super::{DecodeError, DecodeOptions, PhotoFormat, Stored, format, orient};
use crate::files::metadata::Credits;
use crate::pixels::Image;

/// A decoded photo: upright, in sRGB, with any transparency flattened on white.
#[derive(Debug, Clone)]
pub struct Photo {
    pub image: Image,
    pub credits: Credits,
    pub format: FileFormat,
}

/// A format that [`decode`] reads. [`PhotoFormat`] has them all.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum FileFormat {
    Jpeg,
    Png,
    Webp,
    Heic,
    Avif,
    Tiff,
}

impl FileFormat {
    /// As [`PhotoFormat::sniff`].
    pub fn sniff(head: &[u8]) -> Option<Self> {
        Self::of(PhotoFormat::sniff(head)?).ok()
    }

    pub fn media_type(self) -> &'static str {
        PhotoFormat::from(self).media_type()
    }

    /// The error names a format that came later.
    pub(super) fn of(format: PhotoFormat) -> Result<Self, &'static str> {
        match format {
            PhotoFormat::Jpeg => Ok(Self::Jpeg),
            PhotoFormat::Png => Ok(Self::Png),
            PhotoFormat::Webp => Ok(Self::Webp),
            PhotoFormat::Heic => Ok(Self::Heic),
            PhotoFormat::Avif => Ok(Self::Avif),
            PhotoFormat::Tiff => Ok(Self::Tiff),
            PhotoFormat::Jxl => Err("a JPEG XL image"),
            PhotoFormat::Gif => Err("a GIF image"),
            PhotoFormat::Bmp => Err("a BMP image"),
        }
    }
}

impl From<FileFormat> for PhotoFormat {
    fn from(format: FileFormat) -> Self {
        match format {
            FileFormat::Jpeg => Self::Jpeg,
            FileFormat::Png => Self::Png,
            FileFormat::Webp => Self::Webp,
            FileFormat::Heic => Self::Heic,
            FileFormat::Avif => Self::Avif,
            FileFormat::Tiff => Self::Tiff,
        }
    }
}

impl std::fmt::Display for FileFormat {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        PhotoFormat::from(*self).fmt(f)
    }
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
    let format = FileFormat::of(format::identify(bytes)?).map_err(|kind| DecodeError::NotAPhoto { kind })?;
    let Stored { image, orientation, metadata } = Stored::read(format.into(), bytes, options)?;
    Ok(Photo { image: orient::upright(image, orientation, options.threads), credits: metadata.credits, format })
}
