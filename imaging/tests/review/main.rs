//! The review and the composite, on generated pictures and on the reference corpus.

#![allow(clippy::unwrap_used, reason = "a test's helpers fail by panicking")]

mod alter;
mod compositing;
mod corpus;
mod findings;
mod scenes;
mod skies;
mod verdicts;
