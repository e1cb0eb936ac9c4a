//! One configured provider: starting an edit, waiting for it, fetching it and calling it off.

use std::time::Duration;

use bytes::Bytes;
use http::Method;
use restage_imaging::Image;
use restage_shared::model::job::Ticket;
use restage_shared::model::provider::ProviderName;
use restage_shared::model::recipe::Flow;
use tokio::time::{sleep, timeout};

use super::adapter::{Adapter, Picture, Status};
use super::frame::Subject;
use super::{Backoff, Edit, Frame, Kind, ProviderError, Service, Started};

const FIRST_POLL: Duration = Duration::from_millis(250);
const SLOWEST_POLL: Duration = Duration::from_secs(2);

/// Work that is paid for is not given up at the first few polls that fail.
const MOST_FAILED_POLLS: u32 = 12;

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

    /// Why it cannot be asked for this flow, if it cannot.
    pub fn obstacle(&self, flow: Flow) -> Option<String> {
        let unfit = !self.adapter.serves(self.model(), flow);
        self.service.endpoint.problem().or_else(|| unfit.then(|| format!("its model cannot do {flow}")))
    }

    pub fn frame(&self, photo: &Image, flow: Flow) -> Frame {
        let (width, height, panorama) = (photo.width(), photo.height(), flow == Flow::Panorama);
        self.adapter.frame(self.model(), Subject { width, height, panorama })
    }

    pub async fn start(&self, edit: &Edit<'_>) -> Result<Started, ProviderError> {
        let reply = self.service.send(self.adapter.request(&self.service, edit)).await;
        let started = reply.and_then(|reply| self.adapter.read_start(&self.service, &reply));
        started.map_err(|error| self.service.scrub(error))
    }

    /// No error from here is transient, since trying again would mean paying again.
    pub async fn wait_for(&self, ticket: &Ticket) -> Result<Picture, ProviderError> {
        let Ok(ended) = timeout(self.timeout(), self.poll(ticket)).await else {
            let seconds = self.timeout().as_secs();
            return Err(ProviderError::failed(format!("it did not finish within {seconds} s")));
        };
        ended.map_err(|error| self.service.scrub(error))
    }

    async fn poll(&self, ticket: &Ticket) -> Result<Picture, ProviderError> {
        let (mut pause, mut failures) = (FIRST_POLL, 0);
        loop {
            sleep(pause).await;
            pause = pause.mul_f32(1.5).min(SLOWEST_POLL);
            match self.status(ticket).await {
                Ok(Status::Done(picture)) => return Ok(picture),
                Ok(Status::Ended) => return Err(ProviderError::no_picture(None)),
                Ok(Status::Working) => failures = 0,
                Err(ProviderError { kind: Kind::Transient { retry_after }, reason }) => {
                    failures += 1;
                    if failures == MOST_FAILED_POLLS {
                        return Err(ProviderError::failed(reason));
                    }
                    pause = pause.max(retry_after.unwrap_or_default().min(self.timeout()));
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

    /// As with [`Self::wait_for`], no error is transient.
    pub async fn download(&self, picture: Picture) -> Result<Bytes, ProviderError> {
        let url = match picture {
            Picture::File(file) => return Ok(file),
            Picture::Link(url) => url,
        };
        let mut backoff = Backoff::default();
        loop {
            let error = match self.service.download(&url).await {
                Ok(file) => return Ok(file),
                Err(error) => self.service.scrub(error),
            };
            match backoff.after(&error) {
                Some(pause) => sleep(pause).await,
                None => {
                    return Err(ProviderError::failed(format!("its picture could not be fetched: {error}")));
                }
            }
        }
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
