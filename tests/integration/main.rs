//! The one integration binary. Every test goes through the real handlers and the real SDK clients.
#![allow(clippy::unwrap_used, reason = "a test's helper should panic where the test would")]

mod auth;
mod batches;
mod billing;
mod cancel;
mod cli;
mod contract;
mod cost;
mod crash;
mod disclosure;
mod endpoints;
mod erasure;
mod faults;
mod hostile;
mod idempotency;
mod jobs;
mod keys;
mod limits;
mod links;
mod listing;
mod mcp;
mod openapi;
mod pitfalls;
mod progress;
mod properties;
mod request_log;
mod requests;
mod retention;
mod sign_up;
mod sources;
mod staging;
mod stored_format;
mod style_profiles;
mod support;
mod webhooks;
