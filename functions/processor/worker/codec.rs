//! Encoding a picture, and wording a codec's error as a failure.

use restage_imaging::{EncodeError, EncodeOptions, Encoded, Image, Panorama};
use restage_shared::model::failure::{Failure, FailureCode};

use super::cpu;

/// For use inside [`cpu::run`].
pub fn encode(image: &Image, options: EncodeOptions) -> Result<Encoded, Failure> {
    encode_photo(image, options, None)
}

/// For a picture in its source's frame, which may be a `panorama`.
pub fn encode_photo(image: &Image, options: EncodeOptions, panorama: Option<&Panorama>) -> Result<Encoded, Failure> {
    restage_imaging::encode_photo(image, &EncodeOptions { threads: *cpu::THREADS, ..options }, panorama)
        .map_err(not_encoded)
}

pub fn not_encoded(error: EncodeError) -> Failure {
    let too_large = matches!(error, EncodeError::DoesNotFit { .. });
    Failure::new(if too_large { FailureCode::OutputTooLarge } else { FailureCode::InternalError }, sentence(&error))
}

/// Errors are worded to follow a colon; a failure's message stands alone.
pub fn sentence(error: &impl std::fmt::Display) -> String {
    let text = error.to_string();
    let text = text.strip_prefix("the ").map_or_else(|| text.clone(), |rest| format!("The {rest}"));
    format!("{}.", text.trim_end_matches('.'))
}
