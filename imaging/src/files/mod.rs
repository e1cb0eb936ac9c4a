//! Photo files: their pixels and their metadata, read and written.

pub mod decode;
pub mod encode;
pub mod metadata;
pub mod sample;
