//! Every way a request can be refused. The code decides the status and whether to retry.

use std::time::Duration;

use http::StatusCode;

use crate::clock::Timestamp;
use crate::limiter::Standing;
use crate::settings::SettingError;
use crate::wire::{ErrorDetail, Fault};
use crate::{StoreError, choice};

choice! {
    /// Why a request was refused. Later releases may add codes.
    ErrorCode {
        BadRequest = "bad_request",
        Unauthorized = "unauthorized",
        InsufficientCredits = "insufficient_credits",
        Forbidden = "forbidden",
        NotFound = "not_found",
        MethodNotAllowed = "method_not_allowed",
        IdempotencyConflict = "idempotency_conflict",
        NotCancelable = "not_cancelable",
        Conflict = "conflict",
        PayloadTooLarge = "payload_too_large",
        ValidationError = "validation_error",
        SourceNotReady = "source_not_ready",
        RateLimited = "rate_limited",
        InternalError = "internal_error",
        ServiceUnavailable = "service_unavailable",
    }
}

impl ErrorCode {
    pub fn status(self) -> StatusCode {
        match self {
            Self::BadRequest => StatusCode::BAD_REQUEST,
            Self::Unauthorized => StatusCode::UNAUTHORIZED,
            Self::InsufficientCredits => StatusCode::PAYMENT_REQUIRED,
            Self::Forbidden => StatusCode::FORBIDDEN,
            Self::NotFound => StatusCode::NOT_FOUND,
            Self::MethodNotAllowed => StatusCode::METHOD_NOT_ALLOWED,
            Self::IdempotencyConflict | Self::NotCancelable | Self::Conflict => StatusCode::CONFLICT,
            Self::PayloadTooLarge => StatusCode::PAYLOAD_TOO_LARGE,
            Self::ValidationError | Self::SourceNotReady => StatusCode::UNPROCESSABLE_ENTITY,
            Self::RateLimited => StatusCode::TOO_MANY_REQUESTS,
            Self::InternalError => StatusCode::INTERNAL_SERVER_ERROR,
            Self::ServiceUnavailable => StatusCode::SERVICE_UNAVAILABLE,
        }
    }

    pub fn is_retryable(self) -> bool {
        matches!(self, Self::RateLimited | Self::InternalError | Self::ServiceUnavailable)
    }
}

/// The message is for the client. What only an operator should see is logged where the error is made.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{message}")]
pub struct ApiError {
    pub code: ErrorCode,
    pub message: String,
    pub faults: Vec<Fault>,
    pub retry_after: Option<Duration>,
    /// A write lost a race and changed nothing, so the pipeline may run the handler again.
    pub(super) stale: bool,
}

impl ApiError {
    pub fn new(code: ErrorCode, message: impl Into<String>) -> Self {
        Self { code, message: message.into(), faults: vec![], retry_after: None, stale: false }
    }

    pub fn bad_request(message: impl Into<String>) -> Self {
        Self::new(ErrorCode::BadRequest, message)
    }

    pub fn forbidden(message: impl Into<String>) -> Self {
        Self::new(ErrorCode::Forbidden, message)
    }

    /// The same answer for a malformed id, an unknown one and another organization's.
    pub fn not_found(what: &str) -> Self {
        Self::new(ErrorCode::NotFound, format!("There is no such {what}."))
    }

    pub fn invalid(field: &str, problem: impl std::fmt::Display) -> Self {
        Self::invalid_fields(vec![Fault::new(field, problem)])
    }

    pub fn invalid_fields(faults: Vec<Fault>) -> Self {
        let message = faults.iter().map(|fault| fault.message.as_str()).collect::<Vec<_>>().join(" ");
        Self { faults, ..Self::new(ErrorCode::ValidationError, message) }
    }

    pub fn idempotency_conflict() -> Self {
        Self::new(ErrorCode::IdempotencyConflict, "This Idempotency-Key was already used for a different request.")
    }

    pub fn rate_limited(standing: &Standing, now: Timestamp) -> Self {
        let message = format!("The limit {} of {} was reached.", standing.name, standing.limit);
        Self::new(ErrorCode::RateLimited, message).retry_after(standing.reset.since(now))
    }

    pub fn unavailable() -> Self {
        let message =
            "Storage is unavailable or busy. Send the request again, with the same Idempotency-Key if it has one.";
        Self::new(ErrorCode::ServiceUnavailable, message).retry_after(Duration::from_secs(1))
    }

    pub fn retry_after(self, wait: Duration) -> Self {
        Self { retry_after: Some(wait), ..self }
    }

    /// Rounded up, so a client that waits this long has waited enough.
    pub fn retry_after_seconds(&self) -> Option<u64> {
        self.retry_after.map(|wait| (wait.as_millis().div_ceil(1000) as u64).max(1))
    }

    pub fn detail(&self, request_id: &str) -> ErrorDetail {
        ErrorDetail {
            code: self.code,
            message: self.message.clone(),
            retryable: self.code.is_retryable(),
            retry_after: self.retry_after_seconds(),
            request_id: request_id.to_owned(),
            details: self.faults.clone(),
        }
    }
}

impl From<SettingError> for ApiError {
    fn from(error: SettingError) -> Self {
        tracing::error!(%error, "the function is misconfigured");
        Self::new(ErrorCode::InternalError, format!("The service is misconfigured: see its setting {}.", error.name))
    }
}

impl From<StoreError> for ApiError {
    fn from(error: StoreError) -> Self {
        tracing::error!(%error, "storage failed");
        match error {
            StoreError::Call { .. } | StoreError::Contended(_) => Self::unavailable(),
            StoreError::Unreadable { .. } | StoreError::Missing(_) => Self::new(
                ErrorCode::InternalError,
                "A stored record could not be read. The service's logs have the cause.",
            ),
        }
    }
}
