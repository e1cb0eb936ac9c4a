//! The HTTP side of a function: from a gateway event, through authentication and limits, to a handler and back.

mod auth;
mod authority;
mod call;
mod describe;
mod idempotency;
mod page;
mod pipeline;
pub mod reply;
mod request;
mod route;
mod wait;

pub use auth::Caller;
pub use authority::{Actor, Target};
pub use call::{Call, RateBucket};
pub use describe::{Operation, Schemas};
pub use page::{Cursor, Paging};
pub use pipeline::{finalize, serve};
pub use reply::{Reply, Response};
pub use request::Request;
pub use route::{Access, Effect, Handler, Pattern, Rate, Route};
pub use wait::{answer_with_job, answer_with_preview, waiter_seat};

pub use crate::model::error_code::ErrorCode;
pub use crate::wire::ApiError;
