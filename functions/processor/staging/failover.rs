//! Getting one candidate: each provider in turn, with retries, and never paying again for accepted work.

use std::collections::{HashMap, VecDeque};
use std::time::Duration;

use bytes::Bytes;
use restage_imaging::Image;
use restage_shared::model::failure::{Failure, FailureCode};
use restage_shared::model::job::{RuledOut, Stage, Ticket};
use restage_shared::model::provider::{ProviderName, ProviderOutcome};
use tokio::sync::OnceCell;
use tokio::time::{Instant, timeout_at};

use super::allowance;
use super::availability::{Availability, Delay};
use super::base_image::BaseImage;
use super::upload::Upload;
use crate::processor::attempt::Attempt;
use crate::processor::claim::Stop;
use crate::processor::providers::{Backoff, Edit, Kind, Prompt, Provider, ProviderError, Started};
use crate::processor::{cpu, retry};

/// Kept back from the deadline to review and store a picture that has been paid for.
const TIME_TO_REVIEW: Duration = Duration::from_secs(90);

/// How long work that cannot be asked after is waited for. By then most providers' links to it have lapsed.
const TICKET_LIFE: Duration = Duration::from_mins(15);

/// A worker sleeps through a busy provider's pause only if it is as short as this.
const LONGEST_SLEEP: Duration = Duration::from_secs(3);

/// A provider's picture, with the padding cut off.
pub struct Candidate {
    pub image: Image,
    pub provider: ProviderName,
    pub model: String,
    pub took: Duration,
}

/// Why an order came to nothing.
enum OrderError {
    /// It was not placed.
    NoSeat(Delay),
    /// It was not taken, so asking again is free.
    TurnedDown(ProviderError),
    /// It may have been charged for.
    Failed(ProviderError),
    /// This is no fault of the provider's, and ends the attempt.
    Stop(Stop),
}

impl<T: Into<Stop>> From<T> for OrderError {
    fn from(stop: T) -> Self {
        Self::Stop(stop.into())
    }
}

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
    attempt: &'a Attempt<'a>,
    base: &'a BaseImage,
    /// Those still worth asking, in order.
    providers: VecDeque<Provider<'a>>,
    /// Why each of the others is not.
    reasons: Vec<String>,
    histories: HashMap<ProviderName, History>,
}

impl<'a> Failover<'a> {
    pub fn new(
        attempt: &'a Attempt<'a>,
        base: &'a BaseImage,
        providers: VecDeque<Provider<'a>>,
        reasons: Vec<String>,
    ) -> Self {
        Self { attempt, base, providers, reasons, histories: HashMap::new() }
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
        self.attempt.job.checkpoint.turned_down_by.contains(&provider.name.to_string())
    }

    /// It is noted on the job, or each return from a wait would pay this provider to fail again.
    async fn rule_out(&mut self, place: usize, error: &ProviderError) -> Result<(), Stop> {
        let Some(Provider { name, .. }) = self.providers.remove(place) else { return Ok(()) };
        let ruled_out = RuledOut { provider: name.to_string(), reason: format!("{name}: {error}.") };
        self.reasons.push(ruled_out.reason.clone());
        if self.providers.is_empty() {
            return Ok(());
        }
        self.attempt.claim.update(|job| job.checkpoint.ruled_out.push(ruled_out)).await
    }

    /// Collects what an earlier attempt ordered. It may have lapsed meanwhile, which rules no provider out.
    pub async fn resume(&self, issuer: Option<Provider<'_>>, ticket: &Ticket) -> Result<Option<Candidate>, Stop> {
        let Some(provider) = issuer else {
            self.attempt.claim.update(|job| job.checkpoint.ticket = None).await?;
            return Ok(None);
        };
        self.attempt.claim.update(|job| job.set_stage(Stage::Generating)).await?;
        let (upload, began) = (self.upload_for(&provider).await?, Instant::now());
        let collected = async { self.decode(&provider, &upload, self.wait_for(&provider, ticket).await?, began).await };
        match self.wrap_up(&provider, Box::pin(collected).await, began).await {
            Ok(candidate) => Ok(Some(candidate)),
            Err(OrderError::Stop(stop)) => Err(stop),
            Err(_) => Ok(None),
        }
    }

    async fn ask(&self, provider: &Provider<'_>, prompt: &Prompt, backoff: &mut Backoff) -> Result<Turn, Stop> {
        let (availability, upload) = (Availability::of(self.attempt.app, provider, self.attempt.job), OnceCell::new());
        let mut began = Instant::now();
        let pause_after = |error: &OrderError| {
            let pause = self.pause_after(error, backoff, began.elapsed() >= provider.timeout())?;
            began = Instant::now() + pause;
            Some(pause)
        };
        Ok(match retry::repeat(|| self.try_once(provider, &availability, prompt, &upload), pause_after).await {
            Ok(candidate) => Turn::Made(candidate),
            Err(OrderError::Stop(stop)) => return Err(stop),
            Err(OrderError::NoSeat(delay)) => Turn::Busy(delay),
            Err(OrderError::TurnedDown(error)) if error.is_rate_limit() => Turn::Busy(availability.delay_for(&error)),
            Err(OrderError::TurnedDown(error)) if matches!(error.kind, Kind::Transient { .. }) => {
                // A job that is turned down time after time says nothing new about the provider.
                if !self.was_turned_down_by(provider) {
                    self.attempt
                        .claim
                        .update(|job| job.checkpoint.turned_down_by.push(provider.name.to_string()))
                        .await?;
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
                backoff.after(error).filter(|pause| !hung || *pause + turns <= self.time_left())
            }
        }
    }

    async fn try_once(
        &self,
        provider: &Provider<'_>,
        availability: &Availability<'_>,
        prompt: &Prompt,
        upload: &OnceCell<Upload>,
    ) -> Result<Candidate, OrderError> {
        // A dead worker's.
        self.attempt.seat.give_back(&self.attempt.app.table).await;
        if provider.timeout() > self.time_left() {
            return Err(Stop::OutOfTime.into());
        }
        self.attempt.seat.hold(availability.take_seat().await?.map_err(OrderError::NoSeat)?);
        let began = Instant::now();
        let bought = async {
            let upload = upload.get_or_try_init(|| self.upload_for(provider)).await?;
            let edit = Edit { prompt, photo: upload.photo.clone(), mask: upload.mask.clone(), frame: upload.frame };
            self.decode(provider, upload, self.order(provider, availability, &edit).await?, began).await
        };
        self.wrap_up(provider, Box::pin(bought).await, began).await
    }

    /// Gives an order's seat back, and records a failure. When the attempt stops, its end sees to the seat.
    async fn wrap_up<T>(
        &self,
        provider: &Provider<'_>,
        bought: Result<T, OrderError>,
        began: Instant,
    ) -> Result<T, OrderError> {
        if !matches!(bought, Err(OrderError::Stop(_))) {
            self.attempt.seat.give_back(&self.attempt.app.table).await;
        }
        if let Err(OrderError::TurnedDown(error) | OrderError::Failed(error)) = &bought {
            self.record_failure(provider, error, began).await?;
        }
        bought
    }

    /// The one call that costs money.
    async fn order(
        &self,
        provider: &Provider<'_>,
        availability: &Availability<'_>,
        edit: &Edit<'_>,
    ) -> Result<Bytes, OrderError> {
        allowance::charge(self.attempt).await?;
        let ticket = match provider.start(edit).await.map_err(OrderError::Failed)? {
            Started::Queued(ticket) => Ticket { ordered_at: Some(self.attempt.app.now()), ..ticket },
            Started::Done(picture) => return provider.download(picture).await.map_err(OrderError::Failed),
            Started::TurnedDown(error) => {
                // At once, while nobody else can have this order's seat.
                if error.is_rate_limit() {
                    availability.pause(&error).await;
                }
                allowance::refund(self.attempt).await?;
                return Err(OrderError::TurnedDown(error));
            }
        };
        match self.attempt.claim.update(|job| job.checkpoint.ticket = Some(ticket.clone())).await {
            Ok(()) => {}
            // Stopping here would be sure to lose what was paid for; going on may not.
            Err(Stop::Interrupted(error)) => tracing::warn!(%error, "a ticket was not stored"),
            Err(stop) => {
                provider.cancel(&ticket).await;
                return Err(stop.into());
            }
        }
        self.wait_for(provider, &ticket).await
    }

    /// The ticket stays until its picture has been judged, so a worker that dies in the review loses nothing.
    async fn wait_for(&self, provider: &Provider<'_>, ticket: &Ticket) -> Result<Bytes, OrderError> {
        let collected = timeout_at(Instant::now() + self.time_left(), provider.wait_for(ticket)).await;
        let file = match collected.map_err(|_| Stop::OutOfTime)? {
            Ok(picture) => provider.download(picture).await,
            Err(error) => Err(error),
        };
        let is_fresh = ticket.ordered_at.is_some_and(|at| self.attempt.app.now() < at + TICKET_LIFE);
        match file {
            Ok(file) => Ok(file),
            Err(error) if error.kind == Kind::OutOfReach && is_fresh => {
                // Storing it may have failed before.
                self.attempt.claim.update(|job| job.checkpoint.ticket = Some(ticket.clone())).await?;
                Err(Stop::Waiting(
                    Availability::of(self.attempt.app, provider, self.attempt.job).delay_for(&error).into(),
                )
                .into())
            }
            Err(error) => {
                // First, since a worker who was replaced must not cancel what its successor is waiting for.
                self.attempt.claim.update(|job| job.checkpoint.ticket = None).await?;
                provider.cancel(ticket).await;
                Err(OrderError::Failed(error))
            }
        }
    }

    /// An order has succeeded only once its picture decodes.
    async fn decode(
        &self,
        provider: &Provider<'_>,
        upload: &Upload,
        file: Bytes,
        began: Instant,
    ) -> Result<Candidate, OrderError> {
        let (took, padding) = (began.elapsed(), upload.padding);
        let unusable = |failure: Failure| ProviderError::failed(format!("its picture is unusable ({})", failure.code));
        let photo = self.attempt.decoder.decode(file).await.map_err(|failure| OrderError::Failed(unusable(failure)))?;
        let image = cpu::run(move || padding.crop(&photo.image)).await?;
        Ok(Candidate { image, provider: provider.name, model: provider.model().to_owned(), took })
    }

    /// Notes an order that made no picture. A refusal of the content fails the job.
    async fn record_failure(&self, provider: &Provider<'_>, error: &ProviderError, began: Instant) -> Result<(), Stop> {
        let (name, took) = (provider.name, began.elapsed());
        tracing::warn!(provider = %name, %error, "a provider made no picture");
        if self.attempt.claim.current().await.checkpoint.ticket.is_some() {
            self.attempt.claim.update(|job| job.checkpoint.ticket = None).await?;
        }
        if error.kind == Kind::Moderated {
            name.record(self.attempt.app, ProviderOutcome::Moderated, took).await;
            let message =
                format!("The content policy of {name} refused the photo, the instructions or the result: {error}.");
            return Err(Failure::new(FailureCode::ContentModerated, message).into());
        }
        name.record(self.attempt.app, ProviderOutcome::Failed, took).await;
        Ok(())
    }

    async fn upload_for(&self, provider: &Provider<'_>) -> Result<Upload, Failure> {
        let frame = provider.frame(&self.base.photo, self.attempt.job.recipe.flow);
        Upload::of(self.base, frame, provider.mask_style(frame)).await
    }

    fn time_left(&self) -> Duration {
        self.attempt.claim.deadline.duration_since(Instant::now()).saturating_sub(TIME_TO_REVIEW)
    }
}
