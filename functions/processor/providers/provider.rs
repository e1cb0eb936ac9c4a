//! One configured provider: starting an edit, waiting for it, fetching it and calling it off.

use std::time::Duration;

use bytes::Bytes;
use http::Method;
use restage_imaging::{Image, MaskStyle};
use restage_shared::model::job::Ticket;
use restage_shared::model::provider::ProviderName;
use restage_shared::model::recipe::{Flow, Recipe};
use tokio::time::{Instant, sleep, timeout};

use super::adapter::{Adapter, Picture, Status};
use super::frame::Subject;
use super::{Backoff, Edit, Frame, Kind, ProviderError, Service, Started};
use crate::processor::worker::retry;

/// Polls slow down, so that quick work is soon collected and slow work costs few calls.
const FIRST_POLL: Duration = Duration::from_millis(250);
const POLL_GROWTH: f32 = 1.5;
const SLOWEST_POLL: Duration = Duration::from_secs(2);

/// After this many in a row, or if it is told to stay away for longer than this, a worker stops polling.
const MOST_FAILED_POLLS: u32 = 6;
const LONGEST_POLL_PAUSE: Duration = Duration::from_secs(10);

/// A provider turns an order down at once. A failure after this long may be a gateway's, with the picture drawn.
const TIME_TO_DRAW: Duration = Duration::from_secs(20);

pub struct Provider<'a> {
    pub name: ProviderName,
    pub(super) adapter: &'static dyn Adapter,
    pub(super) service: Service<'a>,
}

impl Provider<'_> {
    pub fn model(&self) -> &str {
        self.service.endpoint.model()
    }

    pub fn timeout(&self) -> Duration {
        self.service.endpoint.timeout
    }

    /// How many orders it may have at once, from all workers together.
    pub fn concurrency(&self) -> u32 {
        self.service.endpoint.concurrency
    }

    /// Why it cannot be asked for this recipe, if it cannot.
    pub fn obstacle(&self, recipe: &Recipe) -> Option<String> {
        let (flow, model) = (recipe.flow, self.model());
        let unfit = (!self.adapter.serves(model, flow)).then(|| format!("its model cannot do {flow}"));
        let unmasked = self.adapter.needs_mask(model) && !recipe.is_masked();
        self.service.endpoint.problem().or(unfit).or_else(|| unmasked.then(|| "its model needs an edit region".into()))
    }

    pub fn mask_style(&self, frame: Frame) -> Option<MaskStyle> {
        self.adapter.mask_style(self.model(), frame)
    }

    pub fn frame(&self, photo: &Image, flow: Flow) -> Frame {
        let (width, height, panorama) = (photo.width(), photo.height(), flow == Flow::Panorama);
        self.adapter.frame(self.model(), Subject { width, height, panorama })
    }

    /// An error may have been charged for: a timeout, a refusal of the content, a success that holds no picture.
    pub async fn start(&self, edit: &Edit<'_>) -> Result<Started, ProviderError> {
        let began = Instant::now();
        let reply = self.service.send(self.adapter.request(&self.service, edit)).await;
        let taken = match reply.as_ref().map(|reply| reply.status) {
            Ok(status) if status.is_success() || status.is_client_error() => status.is_success(),
            _ => began.elapsed() >= self.timeout().min(TIME_TO_DRAW),
        };
        let started = reply.and_then(|reply| self.adapter.read_start(&self.service, &reply));
        match started.map_err(|error| self.service.scrub(error)) {
            Err(error) if !taken && error.kind != Kind::Moderated => Ok(Started::TurnedDown(error)),
            started => started,
        }
    }

    /// Trying again would mean paying again, so an error from here is transient only if the provider advises that.
    pub async fn wait_for(&self, ticket: &Ticket) -> Result<Picture, ProviderError> {
        let mut failures = 0;
        let Ok(ended) = timeout(self.timeout(), self.poll(ticket, &mut failures)).await else {
            if failures > 0 {
                return Err(ProviderError::out_of_reach("it stopped answering"));
            }
            let seconds = self.timeout().as_secs();
            return Err(ProviderError::failed(format!("it did not finish within {seconds} s")));
        };
        ended.map_err(|error| self.service.scrub(error))
    }

    /// `failures` counts the polls that have failed since the last answer.
    async fn poll(&self, ticket: &Ticket, failures: &mut u32) -> Result<Picture, ProviderError> {
        let mut pause = FIRST_POLL;
        loop {
            sleep(pause).await;
            pause = pause.mul_f32(POLL_GROWTH).min(SLOWEST_POLL);
            match self.status(ticket).await {
                Ok(Status::Done(picture)) => return Ok(picture),
                Ok(Status::Ended) => return Err(ProviderError::no_picture(None)),
                Ok(Status::Failed(error)) => return Err(error),
                Ok(Status::Working) => *failures = 0,
                Err(ProviderError { kind: Kind::Transient { retry_after, .. }, reason }) => {
                    *failures += 1;
                    pause = pause.max(retry_after.unwrap_or_default());
                    if *failures == MOST_FAILED_POLLS || pause > LONGEST_POLL_PAUSE {
                        return Err(ProviderError::out_of_reach(reason));
                    }
                }
                Err(error) => return Err(error),
            }
        }
    }

    async fn status(&self, ticket: &Ticket) -> Result<Status, ProviderError> {
        let reply = self.service.follow(Method::GET, &ticket.poll_url).await?;
        match (self.adapter.read_status(&reply)?, &ticket.result_url) {
            (Status::Ended, Some(url)) => self.adapter.read_status(&self.service.follow(Method::GET, url).await?),
            (status, _) => Ok(status),
        }
    }

    /// No error from here is transient, since it has been tried again already.
    pub async fn download(&self, picture: Picture) -> Result<Bytes, ProviderError> {
        let url = match picture {
            Picture::File(file) => return Ok(file),
            Picture::Link(url) => url,
        };
        let mut backoff = Backoff::default();
        retry::repeat(|| self.service.download(&url), |error| backoff.after(error)).await.map_err(|error| {
            let kind = if error.kind == Kind::Failed { Kind::Failed } else { Kind::OutOfReach };
            ProviderError { kind, reason: format!("its picture could not be fetched: {}", self.service.scrub(error)) }
        })
    }

    /// Only saves money, so a failure is logged and no more. Work that has ended is refused, which is no failure.
    pub async fn cancel(&self, ticket: &Ticket) {
        if let Some(url) = &ticket.cancel_url
            && let Err(error) = self.service.follow(Method::PUT, url).await
        {
            tracing::warn!(provider = %self.name, error = %self.service.scrub(error), "work was not called off");
        }
    }
}
