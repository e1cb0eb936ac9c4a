//! One order at one provider: placing it, collecting it, and never paying again for accepted work.

use std::time::Duration;

use bytes::Bytes;
use restage_imaging::Image;
use restage_shared::model::failure::{Failure, FailureCode};
use restage_shared::model::job::{Stage, Ticket};
use restage_shared::model::provider::{ProviderName, ProviderOutcome};
use tokio::sync::OnceCell;
use tokio::time::{Instant, timeout_at};

use super::allowance;
use super::availability::{Availability, Delay};
use super::upload::Upload;
use crate::processor::context::Attempt;
use crate::processor::providers::{Edit, Kind, Prompt, Provider, ProviderError, Started};
use crate::processor::staging::base_image::BaseImage;
use crate::processor::worker::{Stop, cpu};

/// Kept back from the deadline to review and store a picture that has been paid for.
const TIME_TO_REVIEW: Duration = Duration::from_secs(90);

/// How long work that cannot be asked after is waited for. By then most providers' links to it have lapsed.
const TICKET_LIFE: Duration = Duration::from_mins(15);

/// A provider's picture, with the padding cut off.
pub struct Candidate {
    pub image: Image,
    pub provider: ProviderName,
    pub model: String,
    pub took: Duration,
}

/// Why an order came to nothing.
pub enum OrderError {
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

#[derive(Clone, Copy)]
pub struct Buyer<'a> {
    pub attempt: &'a Attempt<'a>,
    pub base: &'a BaseImage,
}

impl Buyer<'_> {
    pub(super) async fn try_once(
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
                let delay = Availability::of(self.attempt.app, provider, self.attempt.job).delay_for(&error);
                Err(Stop::Waiting(delay.into()).into())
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

    pub(super) fn time_left(&self) -> Duration {
        self.attempt.claim.deadline.duration_since(Instant::now()).saturating_sub(TIME_TO_REVIEW)
    }
}
