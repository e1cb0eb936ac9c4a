//! A request's body, JSON or multipart, as fields and at most one file.

use std::convert::Infallible;

use bytes::Bytes;

use super::{ApiError, ErrorCode, Request};
use crate::request::{Fields, MAX_JSON_BYTES};

/// What is left of Lambda's 6 MB payload after base64 and the event around it.
pub const MAX_FILE_BYTES: usize = 4 * 1024 * 1024;
const MAX_PARTS: usize = 200;

/// Some clients give a JSON part a file name, such as `blob`.
const JSON_PARTS: [&str; 5] = ["metadata", "webhook", "output", "testing", "room_types"];

pub struct Body {
    pub fields: Fields,
    pub file: Option<Bytes>,
}

pub fn too_large_for_a_request() -> ApiError {
    let message = "A file inside a request may be at most 4 MiB. For a photo of up to 100 MB use a direct upload: \
        POST /api/v1/source-assets with {\"upload\":{\"size\":N}}, then PUT the file to the URL in the answer.";
    ApiError::new(ErrorCode::PayloadTooLarge, message)
}

impl Body {
    /// Anything that is not multipart is read as JSON, since clients often forget to say that it is.
    pub async fn read(request: &Request) -> Result<Self, ApiError> {
        let bytes = request.body()?.clone();
        match request.header("content-type").filter(|kind| kind.to_ascii_lowercase().starts_with("multipart/")) {
            Some(content_type) => Self::multipart(content_type, bytes).await,
            None => Ok(Self { fields: Fields::from_json(&bytes)?, file: None }),
        }
    }

    async fn multipart(content_type: &str, bytes: Bytes) -> Result<Self, ApiError> {
        let malformed =
            |error: multer::Error| ApiError::bad_request(format!("The multipart body is malformed: {error}."));
        let boundary = multer::parse_boundary(content_type)
            .or_else(|error| first_boundary(&bytes).ok_or(error))
            .map_err(malformed)?;
        let mut parts = multer::Multipart::new(futures_util::stream::iter([Ok::<_, Infallible>(bytes)]), boundary);

        let (mut texts, mut text_bytes, mut files) = (Vec::new(), 0, Vec::new());
        while let Some(part) = parts.next_field().await.map_err(malformed)? {
            if part.index() >= MAX_PARTS {
                return Err(ApiError::bad_request(format!("A multipart body may have at most {MAX_PARTS} parts.")));
            }
            let name = part.name().unwrap_or_default().trim_end_matches("[]").to_owned();
            let has_file_name = part.file_name().is_some_and(|file_name| !file_name.is_empty());
            let bytes = part.bytes().await.map_err(malformed)?;
            if name == "file" || (has_file_name && !JSON_PARTS.contains(&name.as_str())) {
                // A form's untouched file input has neither bytes nor a name. An empty file has a name.
                files.extend((has_file_name || !bytes.is_empty()).then_some((name, bytes)));
            } else {
                text_bytes += name.len() + bytes.len();
                texts.push((name, bytes));
            }
        }

        if text_bytes > MAX_JSON_BYTES {
            return Err(ApiError::new(
                ErrorCode::PayloadTooLarge,
                "The fields beside the file may be at most 100 KB in all.",
            ));
        }
        let file = match files.as_slice() {
            [] => None,
            [(_, bytes)] if bytes.len() > MAX_FILE_BYTES => return Err(too_large_for_a_request()),
            [(name, bytes)] if name == "file" => Some(bytes.clone()),
            [_] => return Err(ApiError::bad_request("The photo must be in a part named file.")),
            _ => return Err(ApiError::bad_request("Send exactly one file.")),
        };
        Ok(Self { fields: Fields::from_form(texts)?, file })
    }
}

/// A client that sets `Content-Type` by hand drops the boundary from it, but the body's first line still has it.
fn first_boundary(body: &[u8]) -> Option<String> {
    let line = body.strip_prefix(b"--")?.split(|&byte| byte == b'\r').next()?;
    std::str::from_utf8(line).ok().filter(|line| (1..=70).contains(&line.len())).map(String::from)
}
