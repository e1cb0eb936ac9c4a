//! Files in and files out, through the crate's public functions.
#![allow(clippy::unwrap_used, reason = "a helper's panic is a test's failure")]

mod bmp;
mod coded;
mod corpus;
mod decoding;
mod dng_writer;
mod encoding;
mod endings;
mod files;
mod gif;
mod heif;
mod heif_writer;
mod hostile;
mod jpeg_output;
mod jxl;
mod labels;
mod large;
mod lens;
mod mutation;
mod panoramas;
mod raw;
mod raw_corpus;
mod raw_range;
mod refusals;
mod tiff;
mod tiff_writer;
