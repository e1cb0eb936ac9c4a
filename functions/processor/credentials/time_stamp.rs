//! An RFC 3161 time stamp, with which a signature stays valid after its certificate has expired.

use std::time::Duration;

use c2pa::crypto::cose::CertificateTrustPolicy;
use c2pa::crypto::time_stamp::{default_rfc3161_message, verify_time_stamp};
use c2pa::status_tracker::StatusTracker;
use reqwest::Client;
use restage_shared::StoreError;
use restage_shared::model::failure::Failure;
use restage_shared::outbound::{OutboundError, client_builder, read_limited};
use restage_shared::settings::Env;
use tokio::runtime::Handle;
use url::Url;

use super::settings::cannot_sign;
use crate::processor::worker::Stop;

const URL: &str = "RESTAGE_C2PA_TIME_STAMP_URL";

/// What the `c2pa` crate's own signers keep for a stamp, which holds the authority's certificates.
pub const STAMP_BYTES: usize = 10_000;

/// A core is held while it answers.
const TIMEOUT: Duration = Duration::from_secs(15);

pub struct Authority {
    /// Unguarded, since the address is the operator's own choice.
    client: Client,
    url: Url,
}

impl Authority {
    pub fn read(env: &Env) -> Result<Option<Self>, Failure> {
        let Some(url) = env.get(URL) else { return Ok(None) };
        let url = Url::parse(&url).ok().filter(|url| matches!(url.scheme(), "http" | "https"));
        let url = url.ok_or_else(|| cannot_sign(format_args!("{URL} must be an http or https URL")))?;
        Ok(Some(Self { client: client_builder().timeout(TIMEOUT).build().map_err(cannot_sign)?, url }))
    }

    /// The authority's whole reply. It blocks, so call it inside [`cpu::run`](crate::processor::worker::cpu::run).
    pub fn stamp(&self, message: &[u8]) -> Result<Vec<u8>, Stop> {
        let query = default_rfc3161_message(message).map_err(cannot_sign)?;
        let unusable = |why: String| Stop::from(cannot_sign(format_args!("{URL} gave no valid time stamp ({why})")));
        let reply = Handle::current().block_on(self.ask(query)).map_err(|error| match error {
            error if error.is_transient() => StoreError::call("time-stamping", error).into(),
            OutboundError::TooLarge(room) => unusable(format!("its reply is over the {room} bytes kept for it")),
            error => unusable(error.to_string()),
        })?;
        // The library would embed a bad stamp and say nothing. Whom to trust is for each verifier to decide.
        verify_time_stamp(
            &reply,
            message,
            &CertificateTrustPolicy::passthrough(),
            &mut StatusTracker::default(),
            false,
        )
        .map_err(|error| unusable(error.to_string()))?;
        Ok(reply)
    }

    async fn ask(&self, query: Vec<u8>) -> Result<Vec<u8>, OutboundError> {
        let request = self.client.post(self.url.clone()).header("content-type", "application/timestamp-query");
        let response = request.body(query).send().await?;
        if !response.status().is_success() {
            return Err(OutboundError::Status(response.status()));
        }
        Ok(read_limited(response, STAMP_BYTES as u64).await?.into())
    }
}
