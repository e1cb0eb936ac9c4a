//! The one HTTP client for addresses that users choose: photo sources and webhook receivers.

mod allowlist;
mod client;
mod guard;

pub use allowlist::HostPattern;
pub use client::{Outbound, OutboundError, client_builder, read_limited, retry_after};
pub use guard::{Forbidden, UrlPolicy};
