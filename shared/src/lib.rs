//! What Restage's Lambda functions share: the job model, validation, errors, auth, limits, table, queues and bucket.
//!
//! This crate is a part of `restage`, not a library. Its items are public for the other parts' sake, and may change.
#![doc(hidden)]

pub mod admission;
pub mod api;
pub mod app;
pub mod aws;
pub mod choice;
pub mod client;
pub mod clock;
pub mod crypto;
pub mod ids;
pub mod lambda;
pub mod limiter;
pub mod metrics;
pub mod model;
pub mod money;
pub mod outbound;
pub mod request;
pub mod settings;
pub mod submission;
pub mod table;
mod tls;
pub mod wire;

pub use app::App;
pub use aws::StoreError;
pub use choice::Choice;
