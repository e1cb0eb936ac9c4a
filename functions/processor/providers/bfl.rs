//! Black Forest Labs: FLUX 3, FLUX.2 and Kontext, each with its own body and all with one queue.

use reqwest::RequestBuilder;
use restage_shared::model::provider::ProviderName;
use serde_json::json;

use super::adapter::{Adapter, Picture, Status, ticket};
use super::endpoint::{Keyless, Vendor};
use super::frame::Subject;
use super::service::Reply;
use super::{Edit, Frame, ProviderError, Service, Started};

pub const VENDOR: Vendor = Vendor {
    prefix: "BFL",
    aliases: &[],
    base_url: "https://api.bfl.ai",
    model: Some("flux-3-image"),
    key_header: ("x-key", ""),
    keyless: Keyless::Never,
    // Work is polled in the region that took it.
    domains: &["bfl.ai"],
};

#[rustfmt::skip]
const RATIOS: [(u32, u32); 15] = [
    (21, 9), (2, 1), (16, 9), (3, 2), (7, 5), (4, 3), (5, 4), (1, 1),
    (4, 5), (3, 4), (5, 7), (2, 3), (9, 16), (1, 2), (9, 21),
];

pub struct Bfl;

impl Adapter for Bfl {
    fn frame(&self, model: &str, photo: Subject) -> Frame {
        if model.starts_with("flux-2") {
            photo.own_shape(3.0, 3.9)
        } else {
            photo.nearest_shape(&RATIOS, if photo.panorama { 8.0 } else { 4.0 })
        }
    }

    fn request(&self, service: &Service<'_>, edit: &Edit<'_>) -> RequestBuilder {
        let (model, frame) = (service.endpoint.model(), edit.frame);
        let mut body = if model.starts_with("flux-2") {
            json!({
                "input_image": edit.base64(),
                "width": frame.width,
                "height": frame.height,
                "output_format": "png",
            })
        } else if model.starts_with("flux-kontext") {
            json!({ "input_image": edit.base64(), "aspect_ratio": frame.ratio_name(), "output_format": "png" })
        } else {
            let resolution = match frame.megapixels() {
                ..1.2 => "1k",
                ..4.5 => "2k",
                _ => "4k",
            };
            // Grounding would search the web with the client's words.
            json!({
                "images": [edit.base64()],
                "aspect_ratio": frame.ratio_name(),
                "resolution": resolution,
                "grounding": false,
            })
        };
        body["prompt"] = json!(edit.prompt.instructions);
        if model.starts_with("flux-2-pro") || model.starts_with("flux-2-max") {
            // These would rewrite the prompt, rules and all.
            body["disable_pup"] = json!(true);
        }
        service.post(&format!("v1/{model}")).json(&body)
    }

    fn read_start(&self, service: &Service<'_>, reply: &Reply) -> Result<Started, ProviderError> {
        check_state(reply)?;
        let body = reply.success()?;
        ticket(ProviderName::Bfl, service, body["id"].as_str(), body["polling_url"].as_str()).map(Started::Queued)
    }

    fn read_status(&self, reply: &Reply) -> Result<Status, ProviderError> {
        check_state(reply)?;
        let body = reply.success()?;
        match body["status"].as_str() {
            Some("Ready") => Picture::at(&body["result"]["sample"]).map(Status::Done),
            Some(_) => Ok(Status::Working),
            None => Err(ProviderError::transient("its reply has no status")),
        }
    }
}

/// A final state may come with any HTTP status.
fn check_state(reply: &Reply) -> Result<(), ProviderError> {
    match reply.json["status"].as_str() {
        Some(state @ ("Request Moderated" | "Content Moderated")) => Err(ProviderError::moderated(state)),
        Some(state @ ("Error" | "Failed" | "Task not found")) => Err(ProviderError::no_picture(Some(state))),
        _ => Ok(()),
    }
}
