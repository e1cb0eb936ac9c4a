//! Why a job or an ingest ended badly.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::choice;

choice! {
    /// The cause of a failure. Later releases may add codes.
    FailureCode {
        UnsupportedFormat = "unsupported_format",
        CorruptImage = "corrupt_image",
        ImageTooLarge = "image_too_large",
        ImageTooSmall = "image_too_small",
        SourceFetchFailed = "source_fetch_failed",
        SourceUnavailable = "source_unavailable",
        UploadExpired = "upload_expired",
        NotEquirectangular = "not_equirectangular",
        BracketsDoNotMatch = "brackets_do_not_match",
        NothingToEdit = "nothing_to_edit",
        RoomNotRecognized = "room_not_recognized",
        OutputTooLarge = "output_too_large",
        ProviderNotConfigured = "provider_not_configured",
        WeightsUnavailable = "weights_unavailable",
        SigningFailed = "signing_failed",
        ContentModerated = "content_moderated",
        AllProvidersFailed = "all_providers_failed",
        NoApprovedOutput = "no_approved_output",
        InsufficientCredits = "insufficient_credits",
        TimedOut = "timed_out",
        Canceled = "canceled",
        InternalError = "internal_error",
    }
}

/// Why the work failed. Failed work is never billed.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
pub struct Failure {
    pub code: FailureCode,
    pub message: String,
    /// Whether the same request, under a new idempotency key, may succeed.
    pub retryable: bool,
}

impl Failure {
    pub fn new(code: FailureCode, message: impl Into<String>) -> Self {
        use FailureCode::{AllProvidersFailed, InternalError, NoApprovedOutput, TimedOut, UploadExpired};
        let retryable =
            matches!(code, AllProvidersFailed | InternalError | NoApprovedOutput | TimedOut | UploadExpired);
        Self { code, message: message.into(), retryable }
    }

    pub fn timed_out() -> Self {
        Self::new(FailureCode::TimedOut, "The work did not finish within an hour.")
    }

    pub fn source_unavailable() -> Self {
        Self::new(FailureCode::SourceUnavailable, "The source photo was erased or has expired. Send it again.")
    }
}
