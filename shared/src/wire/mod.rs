//! The API's answers. Their doc comments become the OpenAPI document, so they are written for API users.

mod api_error;
mod batch;
mod billing;
mod error;
mod generation;
mod ingest;
mod key;
mod listing_check;
mod preview;
mod review;
mod usage;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

pub use self::api_error::ApiError;
pub use self::batch::{BatchItem, BatchResult, BatchStatus};
pub use self::billing::BillingEvent;
pub use self::error::{ErrorDetail, ErrorEnvelope};
pub use self::generation::{Generation, GenerationOutput, Progress, Timings};
pub use self::ingest::{IngestStatus, SourceAsset, UploadLink};
pub use self::key::{IssuedKey, KeyInfo, KeyStatus};
pub use self::listing_check::ListingCheck;
pub use self::preview::Preview;
pub use self::review::ReviewInfo;
pub use self::usage::UsageSummary;

/// One page of a listing.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[schemars(rename = "{T}Page")]
pub struct Page<T> {
    pub items: Vec<T>,
    /// Send it as `cursor` for the next page; null on the last. A filtered page may be short and still have one.
    pub next_cursor: Option<String>,
}
