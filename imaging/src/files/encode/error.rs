//! Why an image could not be written.

#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum EncodeError {
    #[error("max_bytes of {max_bytes} is too small: the smallest file possible is {smallest} bytes")]
    DoesNotFit { max_bytes: u64, smallest: u64 },
    #[error("the image could not be encoded: {0}")]
    Failed(String),
}

pub fn failed(cause: impl std::fmt::Display) -> EncodeError {
    EncodeError::Failed(cause.to_string())
}
