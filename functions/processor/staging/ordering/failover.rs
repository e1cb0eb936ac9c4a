//! Getting one candidate: each provider in turn, with retries.

use std::collections::{HashMap, VecDeque};
use std::time::Duration;

use restage_shared::model::failure::{Failure, FailureCode};
use restage_shared::model::job::RuledOut;
use restage_shared::model::provider::ProviderName;
use tokio::sync::OnceCell;
use tokio::time::Instant;

use super::availability::{Availability, Delay};
use super::order::{Buyer, Candidate, OrderError};
use crate::processor::providers::{Backoff, Kind, Prompt, Provider, ProviderError};
use crate::processor::worker::{Stop, retry};

/// A worker sleeps through a busy provider's pause only if it is as short as this.
const LONGEST_SLEEP: Duration = Duration::from_secs(3);

/// How one provider's turn ended.
enum Turn {
    Made(Candidate),
    /// It took no order, and may later.
    Busy(Delay),
    /// It turned the order down for as long as it was asked.
    Down(Delay),
    Failed(ProviderError),
}

/// How a provider has served this attempt. Its candidates share the retries, or those would multiply.
struct History {
    backoff: Backoff,
    /// Once it is set, the provider is not asked again before the job has waited.
    down: Option<Delay>,
}

pub struct Failover<'a> {
    buyer: Buyer<'a>,
    /// Those still worth asking, in order.
    providers: VecDeque<Provider<'a>>,
    /// Why each of the others is not.
    reasons: Vec<String>,
    histories: HashMap<ProviderName, History>,
}

impl<'a> Failover<'a> {
    pub fn new(buyer: Buyer<'a>, providers: VecDeque<Provider<'a>>, reasons: Vec<String>) -> Self {
        Self { buyer, providers, reasons, histories: HashMap::new() }
    }

    /// The job waits if none has made a picture and some were only busy.
    pub async fn buy(&mut self, prompt: &Prompt) -> Result<Candidate, Stop> {
        let mut delays = Vec::new();
        while let Some(provider) = self.providers.get(delays.len()) {
            let mut history = self.histories.remove(&provider.name).unwrap_or_else(|| History {
                backoff: if self.was_turned_down_by(provider) { Backoff::spent() } else { Backoff::default() },
                down: None,
            });
            let turn = match &history.down {
                Some(delay) => Turn::Down(delay.clone()),
                None => Box::pin(self.ask(provider, prompt, &mut history.backoff)).await?,
            };
            if let Turn::Down(delay) = &turn {
                history.down = Some(delay.clone());
            }
            self.histories.insert(provider.name, history);
            match turn {
                Turn::Made(candidate) => return Ok(candidate),
                Turn::Busy(delay) | Turn::Down(delay) => delays.push(delay),
                Turn::Failed(error) => self.rule_out(delays.len(), &error).await?,
            }
        }
        let message = format!("No provider made a picture. {}", self.reasons.join(" "));
        let failure = Failure::new(FailureCode::AllProvidersFailed, message);
        Err(Delay::shortest(&delays).map_or(Stop::Failed(failure), Stop::Waiting))
    }

    /// In an earlier attempt.
    fn was_turned_down_by(&self, provider: &Provider<'_>) -> bool {
        self.buyer.attempt.job.checkpoint.turned_down_by.contains(&provider.name.to_string())
    }

    /// It is noted on the job, or each return from a wait would pay this provider to fail again.
    async fn rule_out(&mut self, place: usize, error: &ProviderError) -> Result<(), Stop> {
        let Some(Provider { name, .. }) = self.providers.remove(place) else { return Ok(()) };
        let ruled_out = RuledOut { provider: name.to_string(), reason: format!("{name}: {error}.") };
        self.reasons.push(ruled_out.reason.clone());
        if self.providers.is_empty() {
            return Ok(());
        }
        self.buyer.attempt.claim.update(|job| job.checkpoint.ruled_out.push(ruled_out)).await
    }

    async fn ask(&self, provider: &Provider<'_>, prompt: &Prompt, backoff: &mut Backoff) -> Result<Turn, Stop> {
        let attempt = self.buyer.attempt;
        let (availability, upload) = (Availability::of(attempt.app, provider, attempt.job), OnceCell::new());
        let mut began = Instant::now();
        let pause_after = |error: &OrderError| {
            let pause = self.pause_after(error, backoff, began.elapsed() >= provider.timeout())?;
            began = Instant::now() + pause;
            Some(pause)
        };
        Ok(match retry::repeat(|| self.buyer.try_once(provider, &availability, prompt, &upload), pause_after).await {
            Ok(candidate) => Turn::Made(candidate),
            Err(OrderError::Stop(stop)) => return Err(stop),
            Err(OrderError::NoSeat(delay)) => Turn::Busy(delay),
            Err(OrderError::TurnedDown(error)) if error.is_rate_limit() => Turn::Busy(availability.delay_for(&error)),
            Err(OrderError::TurnedDown(error)) if matches!(error.kind, Kind::Transient { .. }) => {
                // A job that is turned down time after time says nothing new about the provider.
                if !self.was_turned_down_by(provider) {
                    attempt.claim.update(|job| job.checkpoint.turned_down_by.push(provider.name.to_string())).await?;
                    availability.note_refusal(&error).await?;
                }
                Turn::Down(availability.delay_for(&error))
            }
            Err(OrderError::TurnedDown(error) | OrderError::Failed(error)) => Turn::Failed(error),
        })
    }

    /// `None` if the provider is not to be asked again just now.
    fn pause_after(&self, error: &OrderError, backoff: &mut Backoff, hung: bool) -> Option<Duration> {
        match error {
            OrderError::NoSeat(_) | OrderError::Stop(_) => None,
            // It gets too many, and does not say for how long.
            OrderError::TurnedDown(ProviderError {
                kind: Kind::Transient { retry_after: None, throttled: true },
                ..
            }) => None,
            OrderError::TurnedDown(error) => backoff.after(error).filter(|pause| *pause <= LONGEST_SLEEP),
            OrderError::Failed(error) => {
                // A hung provider must leave every later one its turn, or it would use up each attempt.
                let turns: Duration = self.providers.iter().map(Provider::timeout).sum();
                backoff.after(error).filter(|pause| !hung || *pause + turns <= self.buyer.time_left())
            }
        }
    }
}
