//! The error envelope.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::api::ErrorCode;

/// The body of every refusal.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
pub struct ErrorEnvelope {
    pub error: ErrorDetail,
}

#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
pub struct ErrorDetail {
    pub code: ErrorCode,
    pub message: String,
    /// Whether the same request may succeed later.
    pub retryable: bool,
    /// Seconds to wait first, as in the `Retry-After` header.
    pub retry_after: Option<u64>,
    pub request_id: String,
    /// Every fault of a `validation_error`.
    pub details: Vec<Fault>,
}

/// One thing wrong with one field.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
pub struct Fault {
    pub field: String,
    pub message: String,
}

impl Fault {
    /// `problem` ends a sentence that begins with the field's name.
    pub fn new(field: &str, problem: impl std::fmt::Display) -> Self {
        Self { field: field.to_owned(), message: format!("{field} {problem}.") }
    }
}
