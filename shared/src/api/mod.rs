//! The HTTP side of a function: from a gateway event, through authentication and limits, to a handler and back.

mod auth;
mod body;
mod call;
mod describe;
mod error;
mod idempotency;
mod page;
mod pipeline;
pub mod reply;
mod request;
mod route;
mod wait;

pub use auth::Caller;
pub use body::{Body, MAX_FILE_BYTES, too_large_for_a_request};
pub use call::{Call, RateBucket};
pub use describe::{Operation, Schemas};
pub use error::{ApiError, ErrorCode};
pub use page::{Cursor, Paging};
pub use pipeline::{finalize, serve};
pub use reply::{Reply, Response};
pub use request::Request;
pub use route::{Access, Effect, Handler, Pattern, Rate, Route};
pub use wait::answer_with_job;
