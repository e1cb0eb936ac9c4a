//! Letting new work in: within the organization's limits, and exactly once.

mod insert_once;
mod limits;
mod new_job;
mod parent;
mod preview;

pub use insert_once::{Accepted, InsertOnce};
pub use limits::{WAIT_FOR_A_SLOT, check_allowances, over_allowance, quota_left};
pub use new_job::NewJob;
