//! What any work needs: a lease on its record, retries, and the CPU.

pub mod claim;
pub mod codec;
pub mod cpu;
pub mod retry;
mod weights;

pub use self::claim::{Claim, Stop};
pub use self::weights::Weights;
