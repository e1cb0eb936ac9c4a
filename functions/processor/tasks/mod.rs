//! Reading a queue message, and taking the job or the ingest that it names to its end.

pub mod ingest;
pub mod job;
pub mod message;
mod pipeline;
mod provider_wait;
