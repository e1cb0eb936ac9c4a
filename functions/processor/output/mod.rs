//! A job's outputs: storing a new picture, or reusing an earlier job's.

pub mod cache;
mod checks;
pub mod resize;
mod store;

pub use self::store::{check_fits, notice, store};
