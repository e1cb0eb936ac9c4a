//! Reading a queue message, and taking the job, the preview or the ingest that it names to its end.

pub mod ingest;
pub mod job;
pub mod message;
mod pipeline;
pub mod preview;
mod provider_wait;
