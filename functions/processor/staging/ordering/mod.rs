//! Buying candidates from the providers.

mod allowance;
mod availability;
mod failover;
mod order;
mod upload;

pub use self::availability::{Availability, Delay};
pub use self::failover::Failover;
pub use self::order::{Buyer, Candidate};
