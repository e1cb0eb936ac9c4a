//! Building responses.

use bytes::Bytes;
use http::header::{CONTENT_TYPE, HeaderName, HeaderValue, RETRY_AFTER, WWW_AUTHENTICATE};
use serde::Serialize;

use super::{ApiError, ErrorCode};
use crate::wire::ErrorEnvelope;

pub type Response = http::Response<Bytes>;
pub type Reply = Result<Response, ApiError>;

pub fn content(media_type: &'static str, body: impl Into<Bytes>) -> Response {
    let mut response = Response::new(body.into());
    response.headers_mut().insert(CONTENT_TYPE, HeaderValue::from_static(media_type));
    response
}

pub fn json(body: &impl Serialize) -> Response {
    content("application/json", serde_json::to_vec(body).expect("responses are plain data"))
}

pub fn error(error: &ApiError, request_id: &str) -> Response {
    let mut response = json(&ErrorEnvelope { error: error.detail(request_id) });
    *response.status_mut() = error.code.status();
    if let Some(seconds) = error.retry_after_seconds() {
        response.headers_mut().insert(RETRY_AFTER, seconds.into());
    }
    if error.code == ErrorCode::Unauthorized {
        response.headers_mut().insert(WWW_AUTHENTICATE, HeaderValue::from_static("Bearer"));
    }
    response
}

/// Text that cannot be a header's value is left out, so nothing can add lines to a response.
pub fn set_header(response: &mut Response, name: &'static str, value: impl std::fmt::Display) {
    if let Ok(value) = HeaderValue::try_from(value.to_string()) {
        response.headers_mut().insert(HeaderName::from_static(name), value);
    }
}

pub fn replayed_if(replayed: bool, mut response: Response) -> Response {
    if replayed {
        set_header(&mut response, "idempotent-replayed", true);
    }
    response
}
