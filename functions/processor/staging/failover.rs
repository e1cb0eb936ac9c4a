//! Getting one candidate: each provider in turn, with retries, and never paying again for accepted work.

use std::collections::VecDeque;
use std::sync::Arc;
use std::time::Duration;

use bytes::Bytes;
use restage_imaging::Image;
use restage_shared::model::failure::{Failure, FailureCode};
use restage_shared::model::job::{Stage, Ticket};
use restage_shared::model::provider::{ProviderName, ProviderOutcome};
use tokio::time::{Instant, sleep, timeout_at};

use super::upload::Upload;
use crate::processor::claim::Stop;
use crate::processor::pixels;
use crate::processor::providers::{Backoff, Edit, Kind, Prompt, Provider, ProviderError, Started};
use crate::processor::work::Work;

/// Kept back from the deadline to review and store a picture that has been paid for.
const TIME_TO_REVIEW: Duration = Duration::from_secs(90);

/// A provider's picture, with the padding cut off.
pub struct Candidate {
    pub image: Image,
    pub provider: ProviderName,
    pub model: String,
    pub took: Duration,
}

/// The inner error is the provider's, which another call may get past. The outer one ends the attempt.
type Tried<T> = Result<Result<T, ProviderError>, Stop>;

pub struct Failover<'a> {
    pub work: &'a Work<'a>,
    pub photo: Arc<Image>,
    /// Those still worth asking, in order.
    pub providers: VecDeque<Provider<'a>>,
    /// Why each of the others is not.
    pub reasons: Vec<String>,
}

impl Failover<'_> {
    pub async fn buy(&mut self, prompt: &Prompt) -> Result<Candidate, Stop> {
        while let Some(provider) = self.providers.front() {
            match self.ask(provider, prompt).await? {
                Ok(candidate) => return Ok(candidate),
                Err(error) => self.reasons.push(format!("{}: {error}.", provider.name)),
            }
            self.providers.pop_front();
        }
        let message = format!("No provider made a picture. {}", self.reasons.join(" "));
        Err(Failure::new(FailureCode::AllProvidersFailed, message).into())
    }

    /// Collects what an earlier attempt ordered. It may have lapsed meanwhile, which rules no provider out.
    pub async fn resume(&self, issuer: Option<Provider<'_>>, ticket: &Ticket) -> Result<Option<Candidate>, Stop> {
        let Some(provider) = issuer else {
            self.work.claim.update(|job| job.checkpoint.ticket = None).await?;
            return Ok(None);
        };
        self.work.claim.update(|job| job.set_stage(Stage::Generating)).await?;
        let upload = self.upload_for(&provider).await?;
        let began = Instant::now();
        let file = self.wait_for(&provider, ticket).await?;
        Ok(self.receive(&provider, &upload, file, began).await?.ok())
    }

    async fn ask(&self, provider: &Provider<'_>, prompt: &Prompt) -> Tried<Candidate> {
        let upload = self.upload_for(provider).await?;
        let edit = Edit { prompt, jpeg: upload.jpeg.clone(), frame: upload.frame };
        let mut backoff = Backoff::default();
        loop {
            if provider.timeout() > self.time_left() {
                return Err(Stop::OutOfTime);
            }
            self.work.claim.update(|job| job.set_stage(Stage::Generating)).await?;
            let began = Instant::now();
            let file = self.order(provider, &edit).await?;
            let error = match self.receive(provider, &upload, file, began).await? {
                Ok(candidate) => return Ok(Ok(candidate)),
                Err(error) => error,
            };
            // A hung provider must leave every later one its turn, or it would use up each attempt.
            let hung = began.elapsed() >= provider.timeout();
            let turns: Duration = self.providers.iter().map(Provider::timeout).sum();
            match backoff.after(&error) {
                Some(pause) if !hung || pause + turns <= self.time_left() => sleep(pause).await,
                _ => return Ok(Err(error)),
            }
        }
    }

    /// The one call that costs money.
    async fn order(&self, provider: &Provider<'_>, edit: &Edit<'_>) -> Tried<Bytes> {
        let ticket = match provider.start(edit).await {
            Ok(Started::Queued(ticket)) => ticket,
            Ok(Started::Done(picture)) => return Ok(provider.download(picture).await),
            Err(error) => return Ok(Err(error)),
        };
        match self.work.claim.update(|job| job.checkpoint.ticket = Some(ticket.clone())).await {
            Ok(()) => {}
            // Stopping here would be sure to lose what was paid for; going on may not.
            Err(Stop::Interrupted(error)) => tracing::warn!(%error, "a ticket was not stored"),
            Err(stop) => {
                provider.cancel(&ticket).await;
                return Err(stop);
            }
        }
        self.wait_for(provider, &ticket).await
    }

    /// The ticket stays until its picture has been judged, so a worker that dies in the review loses nothing.
    async fn wait_for(&self, provider: &Provider<'_>, ticket: &Ticket) -> Tried<Bytes> {
        let collected = timeout_at(Instant::now() + self.time_left(), provider.wait_for(ticket)).await;
        match collected.map_err(|_| Stop::OutOfTime)? {
            Ok(picture) => Ok(provider.download(picture).await),
            Err(error) => {
                // First, since a worker who was replaced must not cancel what its successor is waiting for.
                self.work.claim.update(|job| job.checkpoint.ticket = None).await?;
                provider.cancel(ticket).await;
                Ok(Err(error))
            }
        }
    }

    /// Success means that a picture decoded. Any other outcome is recorded here.
    async fn receive(
        &self,
        provider: &Provider<'_>,
        upload: &Upload,
        file: Result<Bytes, ProviderError>,
        began: Instant,
    ) -> Tried<Candidate> {
        let (name, took, padding) = (provider.name, began.elapsed(), upload.padding);
        let error = match file {
            Ok(file) => match pixels::decode(file).await {
                Ok(photo) => {
                    let image = pixels::run(move || padding.crop(&photo.image)).await?;
                    let model = provider.model().to_owned();
                    return Ok(Ok(Candidate { image, provider: name, model, took }));
                }
                Err(failure) => ProviderError::failed(format!("its picture is unusable ({})", failure.code)),
            },
            Err(error) => error,
        };
        tracing::warn!(provider = %name, %error, "a provider made no picture");
        self.work.claim.update(|job| job.checkpoint.ticket = None).await?;
        if error.kind == Kind::Moderated {
            name.record(self.work.app, ProviderOutcome::Moderated, took).await;
            let message =
                format!("The content policy of {name} refused the photo, the instructions or the result: {error}.");
            return Err(Failure::new(FailureCode::ContentModerated, message).into());
        }
        name.record(self.work.app, ProviderOutcome::Failed, took).await;
        Ok(Err(error))
    }

    async fn upload_for(&self, provider: &Provider<'_>) -> Result<Upload, Failure> {
        let frame = provider.frame(&self.photo, self.work.job.recipe.flow);
        Upload::of(self.photo.clone(), frame).await
    }

    fn time_left(&self) -> Duration {
        self.work.claim.deadline.duration_since(Instant::now()).saturating_sub(TIME_TO_REVIEW)
    }
}
