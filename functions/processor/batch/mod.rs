//! What the jobs of a batch do together: find near copies, match their looks, and end as one.

mod jobs;
pub mod matching;
pub mod near_copies;
mod progress;

pub use self::progress::{advance, advance_after};
