//! The provider's seat that a job has. It is kept outside the attempt, which may be dropped or may panic at any step.

use std::sync::{Mutex, MutexGuard, PoisonError};

use restage_shared::model::job::Job;
use restage_shared::table::{Seat, Table};

pub struct HeldSeat(Mutex<Option<Seat>>);

impl HeldSeat {
    /// An earlier worker may have left one: it died, or handed an order on.
    pub fn of(job: &Job) -> Self {
        Self(Mutex::new(job.checkpoint.seat.clone()))
    }

    fn lock(&self) -> MutexGuard<'_, Option<Seat>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn get(&self) -> Option<Seat> {
        self.lock().clone()
    }

    pub fn hold(&self, seat: Seat) {
        *self.lock() = Some(seat);
    }

    pub async fn give_back(&self, table: &Table) {
        if let Some(seat) = self.get() {
            seat.leave(table).await;
            *self.lock() = None;
        }
    }
}
