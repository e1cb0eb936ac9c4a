//! Holding a lease on a job or an ingest while working on it.

use std::time::Duration;

use restage_shared::aws::Task;
use restage_shared::clock::Timestamp;
use restage_shared::model::failure::{Failure, FailureCode};
use restage_shared::model::job::{Matching, Wait};
use restage_shared::model::lease::{LEASE, Leased, MAX_ATTEMPTS, TIME_LIMIT};
use restage_shared::table::{Items, Key, Replaced, Stored, Write};
use restage_shared::{App, StoreError};
use tokio::sync::Mutex;
use tokio::time::{Instant, sleep, timeout_at};

use super::retry;

/// Several fit in one lease, so a renewal may fail.
const HEARTBEAT: Duration = Duration::from_secs(20);

/// Kept back from the Lambda deadline, to record the ending or give the lease back.
const WRAP_UP: Duration = Duration::from_secs(15);
/// A short invocation keeps back only one part in this many, so that it still gets work done.
const WRAP_UP_PARTS: u32 = 4;

/// Why work ended without a result.
#[derive(Debug)]
pub enum Stop {
    /// For good.
    Failed(Failure),
    /// The job has been measured for matching, and goes back to the queue until its listing has.
    Measured(Matching),
    /// The record was written by someone else: it was canceled, timed out or taken over.
    Lost,
    /// Storage failed. A later attempt may do better.
    Interrupted(StoreError),
    /// The invocation is ending. A later attempt goes on from the checkpoint.
    OutOfTime,
    /// No provider has room for the job just now.
    Waiting(Wait),
}

impl From<Failure> for Stop {
    fn from(failure: Failure) -> Self {
        Self::Failed(failure)
    }
}

impl From<StoreError> for Stop {
    fn from(error: StoreError) -> Self {
        Self::Interrupted(error)
    }
}

/// Whether unfinished work is free to be taken.
pub fn is_free(record: &impl Leased, now: Timestamp) -> bool {
    record.leased_until().is_none_or(|until| until <= now)
}

/// Why work must not be tried again, if it must not.
pub fn exhausted(attempts: u32, created_at: Timestamp, now: Timestamp) -> Option<Failure> {
    let gave_up = || Failure::new(FailureCode::InternalError, format!("The work was interrupted {attempts} times."));
    (now >= created_at + TIME_LIMIT).then(Failure::timed_out).or_else(|| (attempts >= MAX_ATTEMPTS).then(gave_up))
}

pub struct Claim<'a, T> {
    app: &'a App,
    /// Locked for each write, since the heartbeat and the work take turns with one revision.
    record: Mutex<Stored<T>>,
    /// When the work must stop.
    pub deadline: Instant,
}

impl<'a, T: Leased> Claim<'a, T> {
    /// `None` if another worker was quicker.
    pub async fn take(app: &'a App, free: &Stored<T>, lambda_deadline: Instant) -> Result<Option<Self>, StoreError> {
        let mut record = T::clone(free);
        *record.attempts_mut() += 1;
        record.set_lease(Some(app.now() + LEASE), app.now());
        let deadline = lambda_deadline - WRAP_UP.min(lambda_deadline.duration_since(Instant::now()) / WRAP_UP_PARTS);
        Ok(app.table.replace(free, record).await?.map(|held| Self { app, record: Mutex::new(held), deadline }))
    }

    pub async fn current(&self) -> Stored<T> {
        self.record.lock().await.clone()
    }

    /// Writes a change and renews the lease. It fails with [`Stop::Lost`] if the work is no longer ours, so calling
    /// it before each costly step keeps a replaced or canceled worker from spending anything more.
    pub async fn update(&self, change: impl FnOnce(&mut T)) -> Result<(), Stop> {
        self.update_with(vec![], change).await.map(drop)
    }

    /// [`Self::update`] in one transaction with other writes. False, with nothing written, if one of theirs is stale.
    pub async fn update_with(&self, writes: Vec<Write>, change: impl FnOnce(&mut T)) -> Result<bool, Stop> {
        let mut held = self.record.lock().await;
        let mut record = T::clone(&held);
        change(&mut record);
        record.set_lease(Some(self.app.now() + LEASE), self.app.now());
        match Box::pin(self.app.table.replace_surely(&held, record, writes)).await? {
            Replaced::Done(replaced) => *held = replaced,
            Replaced::Refused => return Ok(false),
            Replaced::Overtaken => return Err(Stop::Lost),
        }
        Ok(true)
    }

    /// Reads these items, and fails with [`Stop::Lost`] if the work is no longer ours. It writes nothing.
    pub async fn read(&self, keys: &[Key]) -> Result<Items, Stop> {
        let held = self.record.lock().await;
        let keys = [keys, &[held.key()]].concat();
        let items = retry::storage(|| self.app.table.read(&keys)).await?;
        let is_ours = items.record::<T>(&held.key())?.is_some_and(|found| found.same_revision(&held));
        if is_ours { Ok(items) } else { Err(Stop::Lost) }
    }

    /// Runs the work until the deadline, renewing the lease meanwhile.
    pub async fn hold<R>(&self, work: impl Future<Output = Result<R, Stop>>) -> Result<R, Stop> {
        let work = async {
            let result = timeout_at(self.deadline, work).await.unwrap_or(Err(Stop::OutOfTime));
            // A renewal dropped half way would leave the revision unknown.
            let _no_renewal_under_way = self.record.lock().await;
            result
        };
        tokio::select! {
            result = work => result,
            () = self.renew_until_lost() => Err(Stop::Lost),
        }
    }

    async fn renew_until_lost(&self) {
        loop {
            sleep(HEARTBEAT).await;
            match self.update(|_| {}).await {
                Err(Stop::Lost) => return,
                Err(stop) => tracing::warn!(?stop, "the lease was not renewed"),
                Ok(()) => {}
            }
        }
    }

    /// Gives the lease back and queues the work again, twice as late each time.
    pub async fn retry_later(&self, task: &Task, why: Stop) -> Result<(), StoreError> {
        match why {
            Stop::Interrupted(error) => tracing::warn!(%error, "work was interrupted"),
            Stop::OutOfTime => tracing::info!("work ran out of time in this invocation"),
            Stop::Lost | Stop::Measured(_) | Stop::Failed(_) | Stop::Waiting(_) => return Ok(()),
        }
        let held = self.current().await;
        let mut record = T::clone(&held);
        record.set_lease(None, self.app.now());
        let delay = Duration::from_secs(1 << (*record.attempts_mut()).min(MAX_ATTEMPTS));
        if self.app.table.replace(&held, record).await?.is_some() {
            self.app.queues.announce_after(task, delay).await;
        }
        Ok(())
    }
}
