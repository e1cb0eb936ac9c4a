//! Leases: how one worker comes to hold a job or an ingest, and how it is taken from a dead one.

use std::time::Duration;

use crate::clock::Timestamp;
use crate::table::Record;

/// A live worker renews well within this, so it is about how long a dead one holds work up.
pub const LEASE: Duration = Duration::from_secs(90);

/// Bounds work that kills its worker every time, and stays under Lambda's loop detection.
pub const MAX_ATTEMPTS: u32 = 10;

/// Work still unfinished after this fails `timed_out`.
pub const TIME_LIMIT: Duration = Duration::from_hours(1);

/// How long waiting work is left to its queue message before the sweeper sends another.
pub const QUEUE_GRACE: Duration = Duration::from_secs(30);

/// Work done under a lease. The fence is the record's revision: a worker who was replaced can write nothing.
pub trait Leased: Record + Clone {
    fn is_finished(&self) -> bool;

    fn leased_until(&self) -> Option<Timestamp>;

    /// Takes or renews the lease, or with `None` gives it back.
    fn set_lease(&mut self, until: Option<Timestamp>, now: Timestamp);

    /// How many times a worker has taken the lease.
    fn attempts_mut(&mut self) -> &mut u32;
}
