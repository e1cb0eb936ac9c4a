//! Files in and files out, through the crate's public functions.
#![allow(clippy::unwrap_used, reason = "a helper's panic is a test's failure")]

mod coded;
mod corpus;
mod decoding;
mod encoding;
mod files;
mod heif;
mod heif_writer;
mod labels;
mod mutation;
mod refusals;
mod tiff;
