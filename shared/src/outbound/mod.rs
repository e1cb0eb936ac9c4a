//! The one HTTP client for addresses that users choose: photo sources and webhook receivers.

mod allowlist;
mod client;
mod cookies;
mod fetch;
mod guard;
mod share_link;
pub mod tls;

pub use allowlist::HostPattern;
pub use client::{Outbound, OutboundError, client_builder, read_limited, retry_after};
pub use cookies::Cookies;
pub use guard::{Forbidden, UrlPolicy};
pub use share_link::download_of;
