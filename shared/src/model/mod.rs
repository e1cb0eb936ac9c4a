//! What the table holds, and the rules by which it changes.

pub mod batch;
pub mod cache;
pub mod delivery;
pub mod disclosure;
pub mod endpoint;
pub mod failure;
pub mod ingest;
pub mod job;
pub mod key;
pub mod lease;
pub mod ledger;
pub mod metadata;
pub mod objects;
pub mod org;
pub mod org_settings;
pub mod provider;
pub mod purge;
pub mod recipe;
pub mod request_log;
pub mod sign_up;
pub mod source;
pub mod style_profile;
pub mod usage;
pub mod vocabulary;
