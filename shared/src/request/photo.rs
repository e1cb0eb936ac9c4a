//! The one photo of a request: a file, a URL, or a source that was sent before.

use bytes::Bytes;
use url::Url;

use super::Fields;
use crate::api::ApiError;
use crate::crypto;
use crate::ids::SourceId;
use crate::outbound::UrlPolicy;

#[derive(Clone, Debug)]
pub enum PhotoInput {
    File(Bytes),
    Url(Url),
    Source(SourceId),
}

impl PhotoInput {
    /// Refuses with 400 unless there is exactly one of the file and the `alternatives`.
    pub fn require_one(fields: &Fields, has_file: bool, alternatives: [&str; 2]) -> Result<(), ApiError> {
        let given: Vec<_> = has_file
            .then_some("file")
            .into_iter()
            .chain(alternatives.into_iter().filter(|name| fields.has(name)))
            .collect();
        let found = match given.len() {
            1 => return Ok(()),
            0 => "none".into(),
            _ => given.join(" and "),
        };
        let [first, second] = alternatives;
        Err(ApiError::bad_request(format!("Send exactly one of file, {first} or {second}; this request has {found}.")))
    }

    /// `None` means that a fault was recorded.
    pub fn read(fields: &mut Fields, file: Option<Bytes>, urls: UrlPolicy) -> Result<Option<Self>, ApiError> {
        Self::require_one(fields, file.is_some(), ["source_url", "source_asset_id"])?;
        Ok(file.map(Self::File).or_else(|| fields.url("source_url", urls).map(Self::Url)).or_else(|| {
            let id = SourceId::parse(fields.text("source_asset_id", 200)?.trim());
            fields.or_fault("source_asset_id", id, || Self::UNKNOWN_SOURCE.into()).map(Self::Source)
        }))
    }

    pub const UNKNOWN_SOURCE: &str =
        "names no source of this organization; use the source_asset_id of a ready ingest, not its ingest_id";

    pub fn file(&self) -> Option<&Bytes> {
        match self {
            Self::File(bytes) => Some(bytes),
            _ => None,
        }
    }

    /// What stands for the photo in a request's fingerprint.
    pub fn identity(&self) -> String {
        match self {
            Self::File(bytes) => crypto::sha256_hex(bytes),
            Self::Url(url) => url.to_string(),
            Self::Source(id) => id.to_string(),
        }
    }
}
