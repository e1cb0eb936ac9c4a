//! Whether a provider takes an order now: its concurrency limit and its circuit breaker, which all workers share.

use std::time::Duration;

use restage_shared::clock::{Timestamp, days};
use restage_shared::ids::{JobId, OrgId};
use restage_shared::model::job::{Job, Wait};
use restage_shared::model::provider::ProviderName;
use restage_shared::table::{Key, NoSeat, Record, Seat, Seats};
use restage_shared::{App, StoreError};
use serde::{Deserialize, Serialize};

use crate::processor::providers::{Provider, ProviderError};

/// Two jobs that are turned down within this time are taken to have met one outage.
const ONE_OUTAGE: Duration = Duration::from_mins(1);
/// Far longer than any pause that a refusal leads to.
const REFUSAL_LIFE: Duration = days(1);

/// For a provider that turns orders down and does not say for how long.
const USUAL_PAUSE: Duration = Duration::from_secs(15);
/// So that a raised limit or a new key is noticed, whatever the provider said.
const LONGEST_PAUSE: Duration = Duration::from_mins(10);

/// What a seat is held for beyond the provider's timeout, should its worker die.
const SEAT_MARGIN: Duration = Duration::from_secs(30);

/// Waiting jobs come back spread over this long, so that a free seat is soon found and nobody stampedes.
const JITTER: Duration = Duration::from_secs(12);
const LEAST_WAIT: Duration = Duration::from_secs(1);

/// Why one provider cannot take an order before a certain time.
#[derive(Clone)]
pub struct Delay {
    reason: String,
    until: Timestamp,
}

impl Delay {
    /// The wait for the first of these to pass, if there are any.
    pub fn shortest(delays: &[Self]) -> Option<Wait> {
        let until = delays.iter().map(|delay| delay.until).min()?;
        let reasons: Vec<_> = delays.iter().map(|delay| delay.reason.as_str()).collect();
        Some(Self { reason: reasons.join(" "), until }.into())
    }
}

impl From<Delay> for Wait {
    fn from(Delay { reason, until }: Delay) -> Self {
        Self { reason, retry_at: until + LEAST_WAIT + JITTER.mul_f64(fastrand::f64()) }
    }
}

/// The last job that a provider turned down for as long as it asked.
#[derive(Serialize, Deserialize)]
struct LastRefusal {
    provider: ProviderName,
    org: OrgId,
    job: JobId,
    at: Timestamp,
    /// For that organization alone.
    paused_until: Option<Timestamp>,
}

impl LastRefusal {
    fn key_of(provider: ProviderName) -> Key {
        Key::single(format!("provider#{provider}#last_refusal"))
    }
}

impl Record for LastRefusal {
    fn key(&self) -> Key {
        Self::key_of(self.provider)
    }

    fn forgotten_at(&self) -> Option<Timestamp> {
        Some(self.at + REFUSAL_LIFE)
    }
}

pub struct Availability<'a> {
    app: &'a App,
    provider: &'a Provider<'a>,
    job: &'a Job,
    seats: Seats,
}

impl<'a> Availability<'a> {
    pub fn of(app: &'a App, provider: &'a Provider<'a>, job: &'a Job) -> Self {
        Self { app, provider, job, seats: Seats { key: provider.name.seats_key(), count: provider.concurrency() } }
    }

    /// Why it takes no order now, if it takes none.
    pub async fn current_delay(&self) -> Result<Option<Delay>, StoreError> {
        let obstacle = match self.own_pause().await? {
            None => self.seats.obstacle(&self.app.table).await?,
            paused => paused,
        };
        Ok(obstacle.map(|obstacle| self.explain(obstacle)))
    }

    /// A seat is good for one order.
    pub async fn take_seat(&self) -> Result<Result<Seat, Delay>, StoreError> {
        let seat = match self.own_pause().await? {
            None => self.seats.take(&self.app.table, self.provider.timeout() + SEAT_MARGIN).await?,
            Some(paused) => Err(paused),
        };
        Ok(seat.map_err(|obstacle| self.explain(obstacle)))
    }

    async fn own_pause(&self) -> Result<Option<NoSeat>, StoreError> {
        let until =
            self.last_refusal().await?.filter(|last| last.org == self.job.org).and_then(|last| last.paused_until);
        Ok(until.filter(|until| *until > self.app.now()).map(NoSeat::ClosedUntil))
    }

    async fn last_refusal(&self) -> Result<Option<LastRefusal>, StoreError> {
        let last = self.app.table.get::<LastRefusal>(&LastRefusal::key_of(self.provider.name)).await?;
        Ok(last.map(|last| last.into_inner()))
    }

    pub fn delay_for(&self, cause: &ProviderError) -> Delay {
        let until = self.app.now() + cause.retry_after().unwrap_or(USUAL_PAUSE).min(LONGEST_PAUSE);
        Delay { reason: format!("{}: {cause}.", self.provider.name), until }
    }

    /// Keeps every worker away. If that cannot be stored, each finds out for itself.
    pub async fn pause(&self, cause: &ProviderError) {
        if let Err(error) = self.seats.close(&self.app.table, self.delay_for(cause).until).await {
            tracing::warn!(%error, "a provider's pause was not shared");
        }
    }

    /// One job's answers may be due to its photo, and two of one organization's to its photos. So it takes a second
    /// job to pause the provider for an organization, and a second organization to pause it for everyone.
    pub async fn note_refusal(&self, cause: &ProviderError) -> Result<(), StoreError> {
        let (now, Job { org, id, .. }) = (self.app.now(), self.job);
        let other = self.last_refusal().await?.filter(|last| last.job != *id && now < last.at + ONE_OUTAGE);
        if other.as_ref().is_some_and(|other| other.org != *org) {
            self.pause(cause).await;
        }
        let (provider, paused_until) = (self.provider.name, other.map(|_| self.delay_for(cause).until));
        self.app.table.put(LastRefusal { provider, org: org.clone(), job: id.clone(), at: now, paused_until }).await
    }

    fn explain(&self, obstacle: NoSeat) -> Delay {
        let (reason, until) = match obstacle {
            NoSeat::Full => ("it is making as many pictures as it takes at once", self.app.now()),
            NoSeat::ClosedUntil(until) => ("it is given a pause, having turned an order down", until),
        };
        Delay { reason: format!("{}: {reason}.", self.provider.name), until }
    }
}
