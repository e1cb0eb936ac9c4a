//! Why a file was refused, in words for the person who sent it.

use super::limits::{MAX_BYTES, MAX_PIXELS, MAX_SENSOR_PIXELS, MIN_SIDE};
use super::{FileFormat, PhotoFormat};

const ACCEPTED: &str = "send a photo, such as a JPEG, PNG, WebP, HEIC, AVIF or TIFF";
const TRUNCATED: &str = "truncated: it ends before the picture does; send the whole file";
const UNSUPPORTED: &str = "which is not supported; save it as an ordinary JPEG";
const MAX_CAUSE_CHARS: usize = 160;

#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum DecodeError {
    #[error("the file is empty; {ACCEPTED}")]
    Empty,
    #[error("the file is {kind}; {ACCEPTED}")]
    NotAPhoto { kind: &'static str },
    #[error("this {format} file uses {feature}, {UNSUPPORTED}")]
    UnsupportedVariant { format: FileFormat, feature: String },
    #[error("the {format} file is {TRUNCATED}")]
    Truncated { format: FileFormat },
    #[error("the {format} file is corrupt: {cause}")]
    Corrupt { format: FileFormat, cause: String },
    #[error("the file is {bytes} bytes; the limit is {} MB", MAX_BYTES / 1_000_000)]
    FileTooLarge { bytes: usize },
    #[error("the photo is {width}x{height} pixels; the limit is {} megapixels", MAX_PIXELS / 1_000_000)]
    TooManyPixels { width: u32, height: u32 },
    #[error("the photo is {width}x{height} pixels; each side must be at least {MIN_SIDE}")]
    TooSmall { width: usize, height: usize },
    #[error("the photo takes more memory to decode than there is: at least {} MB", bytes >> 20)]
    OutOfMemory { bytes: usize },
    /// `Truncated` or `Corrupt`, for a format that is no [`FileFormat`].
    #[error("the {format} file is {cause}")]
    Damaged { format: PhotoFormat, cause: String },
    /// `UnsupportedVariant`, for a format that is no [`FileFormat`].
    #[error("this {format} file uses {feature}, {UNSUPPORTED}")]
    Unsupported { format: PhotoFormat, feature: String },
    #[error("the RAW file is from a camera whose colours are not known ({camera}); convert it to DNG, or send a JPEG")]
    UnknownCamera { camera: String },
    #[error("the RAW file claims more than the limit of {} megapixels", MAX_SENSOR_PIXELS / 1_000_000)]
    SensorTooLarge,
}

impl DecodeError {
    /// The API's error code for this refusal.
    pub fn code(&self) -> &'static str {
        match self {
            Self::Empty
            | Self::NotAPhoto { .. }
            | Self::UnsupportedVariant { .. }
            | Self::Unsupported { .. }
            | Self::UnknownCamera { .. } => "unsupported_format",
            Self::Truncated { .. } | Self::Corrupt { .. } | Self::Damaged { .. } => "corrupt_image",
            Self::FileTooLarge { .. }
            | Self::TooManyPixels { .. }
            | Self::OutOfMemory { .. }
            | Self::SensorTooLarge => "image_too_large",
            Self::TooSmall { .. } => "image_too_small",
        }
    }
}

impl PhotoFormat {
    pub(super) fn corrupt(self, cause: impl std::fmt::Display) -> DecodeError {
        // A decoder's message may quote the file.
        let cause: String = cause.to_string().chars().filter(|c| !c.is_control()).take(MAX_CAUSE_CHARS).collect();
        let cause = cause.trim().trim_end_matches('.').to_owned();
        match FileFormat::of(self) {
            Ok(format) => DecodeError::Corrupt { format, cause },
            Err(_) => DecodeError::Damaged { format: self, cause: format!("corrupt: {cause}") },
        }
    }

    pub(super) fn truncated(self) -> DecodeError {
        match FileFormat::of(self) {
            Ok(format) => DecodeError::Truncated { format },
            Err(_) => DecodeError::Damaged { format: self, cause: TRUNCATED.into() },
        }
    }

    pub(super) fn variant(self, feature: impl Into<String>) -> DecodeError {
        let feature = feature.into();
        match FileFormat::of(self) {
            Ok(format) => DecodeError::UnsupportedVariant { format, feature },
            Err(_) => DecodeError::Unsupported { format: self, feature },
        }
    }
}
