//! An organization's counters. They change only in the transactions that start and end jobs, so they cannot drift.

use crate::clock::Period;
use crate::ids::OrgId;
use crate::table::Key;

/// The jobs that are unfinished now.
pub mod in_flight {
    pub const JOBS: &str = "jobs";
    /// Those that may yet be billed, which the quota must leave room for.
    pub const LIVE_JOBS: &str = "live_jobs";
}

/// One period's totals. The first two count a job when it is created, the rest when it ends.
pub mod totals {
    pub const JOBS: &str = "jobs";
    pub const REGENERATED: &str = "regenerated";
    pub const SUCCEEDED: &str = "succeeded";
    pub const FAILED: &str = "failed";
    pub const OUTPUTS: &str = "outputs";
    pub const CACHE_HITS: &str = "cache_hits";
    pub const CONSUMED: &str = "consumed";
}

pub fn in_flight_key(org: &OrgId) -> Key {
    Key::single(format!("{org}#in_flight"))
}

pub fn totals_key(org: &OrgId, period: Period) -> Key {
    Key::single(format!("{org}#usage#{period}"))
}
