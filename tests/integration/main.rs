//! The one integration binary. Every test goes through the real handlers and the real SDK clients.
#![allow(clippy::unwrap_used, reason = "a test's helper should panic where the test would")]

mod auth;
mod batches;
mod billing;
mod cancel;
mod contract;
mod disclosure;
mod erasure;
mod idempotency;
mod jobs;
mod limits;
mod listing;
mod openapi;
mod progress;
mod requests;
mod retention;
mod sources;
mod support;
mod webhooks;
