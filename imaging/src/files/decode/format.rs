//! The photo formats, and their names.

use serde::{Deserialize, Serialize};

/// A photo format that Restage reads.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum PhotoFormat {
    Jpeg,
    Png,
    Webp,
    Heic,
    Avif,
    Tiff,
    Jxl,
    Gif,
    Bmp,
    /// Any camera's RAW file.
    Raw,
}

impl PhotoFormat {
    pub fn media_type(self) -> &'static str {
        match self {
            Self::Jpeg => "image/jpeg",
            Self::Png => "image/png",
            Self::Webp => "image/webp",
            Self::Heic => "image/heic",
            Self::Avif => "image/avif",
            Self::Tiff => "image/tiff",
            Self::Jxl => "image/jxl",
            Self::Gif => "image/gif",
            Self::Bmp => "image/bmp",
            Self::Raw => "image/x-dcraw",
        }
    }
}

impl std::fmt::Display for PhotoFormat {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(match self {
            Self::Jpeg => "JPEG",
            Self::Png => "PNG",
            Self::Webp => "WebP",
            Self::Heic => "HEIC",
            Self::Avif => "AVIF",
            Self::Tiff => "TIFF",
            Self::Jxl => "JPEG XL",
            Self::Gif => "GIF",
            Self::Bmp => "BMP",
            Self::Raw => "camera RAW",
        })
    }
}

/// A format that [`decode`](crate::decode) reads. [`PhotoFormat`] has them all.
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
            PhotoFormat::Raw => Err("a camera RAW file"),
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
