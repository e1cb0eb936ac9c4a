//! Luma's Agents API.

use reqwest::RequestBuilder;
use restage_shared::model::provider::ProviderName;
use serde_json::json;

use crate::processor::providers::adapter::{Adapter, Picture, Status, ticket};
use crate::processor::providers::endpoint::{Keyless, Vendor};
use crate::processor::providers::frame::{MEGAPIXELS_2K, Subject};
use crate::processor::providers::service::Reply;
use crate::processor::providers::{Edit, Frame, ProviderError, Service, Started};

pub const VENDOR: Vendor = Vendor {
    prefix: "LUMA",
    aliases: &[("API_KEY", "LUMA_AGENTS_API_KEY")],
    base_url: "https://agents.lumalabs.ai/v1",
    model: Some("uni-1"),
    // It depends on the plan, and going over costs every job a minute.
    concurrency: 4,
    key_header: ("authorization", "Bearer "),
    keyless: Keyless::Never,
    domains: &[],
};

/// Its image models refuse 4:3.
const RATIOS: [(u32, u32); 9] = [(3, 1), (2, 1), (16, 9), (3, 2), (1, 1), (2, 3), (9, 16), (1, 2), (1, 3)];

/// Failures after which Luma advises sending the same request again.
const WORTH_REPEATING: [&str; 3] = ["generation_failed", "output_not_found", "rate_limited"];

pub struct Luma;

impl Adapter for Luma {
    fn frame(&self, _: &str, photo: Subject) -> Frame {
        photo.nearest_shape(&RATIOS, MEGAPIXELS_2K)
    }

    fn request(&self, service: &Service<'_>, edit: &Edit<'_>) -> RequestBuilder {
        service.post("generations").json(&json!({
            "type": "image_edit",
            "model": service.endpoint.model(),
            "prompt": edit.prompt.instructions,
            "source": { "data": edit.base64(), "media_type": "image/jpeg" },
            "aspect_ratio": edit.frame.ratio_name(),
            "output_format": "png",
            "web_search": false,
        }))
    }

    fn read_start(&self, service: &Service<'_>, reply: &Reply) -> Result<Started, ProviderError> {
        check_state(reply)?;
        let id = reply.success()?["id"].as_str();
        let poll_url = id.map(|id| service.endpoint.url(&format!("generations/{id}")).to_string());
        ticket(ProviderName::Luma, service, id, poll_url.as_deref()).map(Started::Queued)
    }

    fn read_status(&self, reply: &Reply) -> Result<Status, ProviderError> {
        if let Err(error) = check_state(reply) {
            return Ok(Status::Failed(error));
        }
        let body = reply.success()?;
        match body["state"].as_str() {
            Some("completed") => Picture::at(&body["output"][0]["url"]).map(Status::Done),
            Some(_) => Ok(Status::Working),
            None => Err(ProviderError::transient("its reply has no state")),
        }
    }
}

fn check_state(reply: &Reply) -> Result<(), ProviderError> {
    let body = &reply.json;
    let said = body["failure_reason"].as_str().or(body["failure_code"].as_str());
    if body["failure_code"] == "content_moderated" {
        Err(ProviderError::moderated(said.unwrap_or_default()))
    } else if WORTH_REPEATING.iter().any(|code| body["failure_code"] == *code) {
        Err(ProviderError::transient(ProviderError::no_picture(said).reason))
    } else if body["state"] == "failed" {
        Err(ProviderError::no_picture(said))
    } else {
        Ok(())
    }
}
