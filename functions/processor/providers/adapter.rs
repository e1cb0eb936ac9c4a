//! What differs between vendors: how an edit is asked for, and how the replies are read. An adapter sends nothing.

use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use bytes::Bytes;
use reqwest::RequestBuilder;
use restage_imaging::MaskStyle;
use restage_shared::model::job::Ticket;
use restage_shared::model::provider::ProviderName;
use restage_shared::model::recipe::Flow;
use serde_json::Value;

use super::frame::Subject;
use super::service::Reply;
use super::{Frame, ProviderError, Service};

/// A ticket is stored with its job, so the size of its ids and links is ours to bound.
const LONGEST_TICKET_FIELD: usize = 4096;

pub struct Prompt {
    pub instructions: String,
    /// What the result shows, for a model that takes no instructions.
    pub caption: String,
    /// What such a model is to replace.
    pub target: String,
}

pub struct Edit<'a> {
    pub prompt: &'a Prompt,
    /// A JPEG, or a PNG beside a [`MaskStyle::Clear`] mask.
    pub photo: Bytes,
    /// A PNG of the same size, if the job has a mask and the model takes one.
    pub mask: Option<Bytes>,
    pub frame: Frame,
}

impl Edit<'_> {
    pub fn base64(&self) -> String {
        BASE64_STANDARD.encode(&self.photo)
    }

    pub fn mask_base64(&self) -> Option<String> {
        self.mask.as_ref().map(|mask| BASE64_STANDARD.encode(mask))
    }
}

pub fn data_url(jpeg: &[u8]) -> String {
    format!("data:image/jpeg;base64,{}", BASE64_STANDARD.encode(jpeg))
}

pub enum Picture {
    File(Bytes),
    Link(String),
}

impl Picture {
    /// Takes bare base64 or a data URL, with or without line breaks.
    pub fn inline(text: &str) -> Result<Self, ProviderError> {
        let text = text.rsplit_once(',').map_or(text, |(_, data)| data).replace(['\r', '\n'], "");
        let file = BASE64_STANDARD.decode(text);
        Ok(Self::File(file.map_err(|_| ProviderError::failed("its picture is not base64"))?.into()))
    }

    pub fn at(url: &Value) -> Result<Self, ProviderError> {
        match url.as_str().ok_or_else(|| ProviderError::no_picture(None))? {
            data if data.starts_with("data:") => Self::inline(data),
            link => Ok(Self::Link(link.to_owned())),
        }
    }
}

pub enum Started {
    Done(Picture),
    Queued(Ticket),
    /// The order was not taken, and so cost nothing.
    TurnedDown(ProviderError),
}

pub enum Status {
    Working,
    /// The outcome is at the ticket's `result_url`.
    Ended,
    Done(Picture),
    /// The work itself failed. If the error is transient, a new order may do better.
    Failed(ProviderError),
}

pub trait Adapter: Sync {
    /// Failover passes over a model that cannot do the flow.
    fn serves(&self, _model: &str, _flow: Flow) -> bool {
        true
    }

    fn frame(&self, model: &str, photo: Subject) -> Frame;

    /// `None` if the model takes no mask at this size. The composite enforces one all the same.
    fn mask_style(&self, _model: &str, _frame: Frame) -> Option<MaskStyle> {
        None
    }

    /// Whether the model only fills in a mask, and so can do no job without one.
    fn needs_mask(&self, _model: &str) -> bool {
        false
    }

    fn request(&self, service: &Service<'_>, edit: &Edit<'_>) -> RequestBuilder;

    fn read_start(&self, service: &Service<'_>, reply: &Reply) -> Result<Started, ProviderError>;

    /// Reads a reply from a ticket's URLs. A transient error means that the poll failed, not the work.
    fn read_status(&self, _reply: &Reply) -> Result<Status, ProviderError> {
        Err(ProviderError::failed("it has no queue to poll"))
    }
}

/// A ticket with nothing but a place to poll.
pub fn ticket(
    provider: ProviderName,
    service: &Service<'_>,
    id: Option<&str>,
    poll_url: Option<&str>,
) -> Result<Ticket, ProviderError> {
    let (Some(id), Some(poll_url)) = (short(id), short(poll_url)) else {
        return Err(ProviderError::failed("it returned no job to poll"));
    };
    let (provider, model) = (provider.to_string(), service.endpoint.model().to_owned());
    Ok(Ticket { provider, model, id, poll_url, result_url: None, cancel_url: None, ordered_at: None })
}

pub fn short(text: Option<&str>) -> Option<String> {
    text.filter(|text| (1..=LONGEST_TICKET_FIELD).contains(&text.len())).map(String::from)
}
