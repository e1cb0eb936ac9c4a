//! Why a file was refused, in words for the person who sent it.

use super::{FileFormat, MAX_BYTES, MAX_PIXELS, MIN_SIDE};

const ACCEPTED: &str = "send a JPEG, PNG, WebP, HEIC, AVIF or TIFF photo";

#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum DecodeError {
    #[error("the file is empty; {ACCEPTED}")]
    Empty,
    #[error("the file is {kind}; {ACCEPTED}")]
    NotAPhoto { kind: &'static str },
    #[error("this {format} file uses {feature}, which is not supported; save it as an ordinary JPEG")]
    UnsupportedVariant { format: FileFormat, feature: String },
    #[error("the {format} file is truncated: it ends before the picture does; send the whole file")]
    Truncated { format: FileFormat },
    #[error("the {format} file is corrupt: {cause}")]
    Corrupt { format: FileFormat, cause: String },
    #[error("the file is {bytes} bytes; the limit is {} MB", MAX_BYTES / 1_000_000)]
    FileTooLarge { bytes: usize },
    #[error("the photo is {width}x{height} pixels; the limit is {} megapixels", MAX_PIXELS / 1_000_000)]
    TooManyPixels { width: u32, height: u32 },
    #[error("the photo is {width}x{height} pixels; each side must be at least {MIN_SIDE}")]
    TooSmall { width: usize, height: usize },
}

impl DecodeError {
    /// The API's error code for this refusal.
    pub fn code(&self) -> &'static str {
        match self {
            Self::Empty | Self::NotAPhoto { .. } | Self::UnsupportedVariant { .. } => "unsupported_format",
            Self::Truncated { .. } | Self::Corrupt { .. } => "corrupt_image",
            Self::FileTooLarge { .. } | Self::TooManyPixels { .. } => "image_too_large",
            Self::TooSmall { .. } => "image_too_small",
        }
    }
}

impl FileFormat {
    pub(super) fn corrupt(self, cause: impl std::fmt::Display) -> DecodeError {
        // A decoder's message may quote the file.
        let cause: String = cause.to_string().chars().filter(|c| !c.is_control()).take(160).collect();
        DecodeError::Corrupt { format: self, cause: cause.trim().trim_end_matches('.').to_owned() }
    }

    pub(super) fn truncated(self) -> DecodeError {
        DecodeError::Truncated { format: self }
    }

    pub(super) fn variant(self, feature: impl Into<String>) -> DecodeError {
        DecodeError::UnsupportedVariant { format: self, feature: feature.into() }
    }
}
