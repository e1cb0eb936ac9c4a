//! Black Forest Labs: FLUX.2, FLUX 3 and 3.1, Kontext and Fill, each with its own body and all with one queue.

use reqwest::RequestBuilder;
use restage_imaging::MaskStyle;
use restage_shared::model::provider::ProviderName;
use serde_json::json;

use crate::processor::providers::adapter::{Adapter, Picture, Status, ticket};
use crate::processor::providers::endpoint::{Keyless, Vendor};
use crate::processor::providers::frame::{LONGEST_SHAPE, MEGAPIXELS_2K, MOST_MEGAPIXELS_1K, Subject};
use crate::processor::providers::service::Reply;
use crate::processor::providers::{Edit, Frame, ProviderError, Service, Started};

pub const VENDOR: Vendor = Vendor {
    prefix: "BFL",
    aliases: &[],
    base_url: "https://api.bfl.ai",
    // FLUX 3 rewrites every prompt, the rules that keep the room included, and cannot be told not to.
    model: Some("flux-2-pro"),
    concurrency: 24,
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

/// Just under 4 and 8, so that rounding a frame to whole blocks does not take it over.
const MEGAPIXELS: f64 = 3.9;
const PANORAMA_MEGAPIXELS: f64 = 7.9;

/// Each takes a body of its own, and refuses or ignores the fields of the others.
#[derive(Clone, Copy)]
enum Family {
    Flux2,
    Kontext,
    Flux3,
    Flux31,
    /// It paints a caption into a mask.
    Fill,
}

impl Family {
    fn of(model: &str) -> Self {
        let prefixes = [
            ("flux-2", Self::Flux2),
            ("flux-kontext", Self::Kontext),
            ("flux-3.1", Self::Flux31),
            ("flux-pro-1.0-fill", Self::Fill),
        ];
        prefixes.into_iter().find(|(prefix, _)| model.starts_with(prefix)).map_or(Self::Flux3, |(_, family)| family)
    }
}

pub struct Bfl;

impl Adapter for Bfl {
    fn frame(&self, model: &str, photo: Subject) -> Frame {
        match Family::of(model) {
            Family::Flux2 | Family::Fill => photo.own_shape(LONGEST_SHAPE, MEGAPIXELS),
            Family::Flux31 => {
                photo.own_shape(LONGEST_SHAPE, if photo.panorama { PANORAMA_MEGAPIXELS } else { MEGAPIXELS })
            }
            // FLUX 3 reads no more of its input than this, and its next size costs six times as much.
            Family::Kontext | Family::Flux3 => photo.nearest_shape(&RATIOS, MEGAPIXELS_2K),
        }
    }

    fn mask_style(&self, model: &str, _: Frame) -> Option<MaskStyle> {
        matches!(Family::of(model), Family::Flux31 | Family::Fill).then_some(MaskStyle::White)
    }

    fn needs_mask(&self, model: &str) -> bool {
        matches!(Family::of(model), Family::Fill)
    }

    fn request(&self, service: &Service<'_>, edit: &Edit<'_>) -> RequestBuilder {
        let (model, frame, photo) = (service.endpoint.model(), edit.frame, edit.base64());
        let mut body = match Family::of(model) {
            Family::Flux2 => {
                json!({ "input_image": photo, "width": frame.width, "height": frame.height, "output_format": "png" })
            }
            Family::Kontext => {
                json!({ "input_image": photo, "aspect_ratio": frame.ratio_name(), "output_format": "png" })
            }
            Family::Flux3 => {
                let resolution = if frame.megapixels() < MOST_MEGAPIXELS_1K { "1k" } else { "2k" };
                json!({ "images": [photo], "aspect_ratio": frame.ratio_name(), "resolution": resolution })
            }
            Family::Flux31 => json!({ "images": [photo], "width": frame.width, "height": frame.height }),
            Family::Fill => json!({ "image": photo, "output_format": "png" }),
        };
        body["prompt"] = json!(if self.needs_mask(model) { &edit.prompt.caption } else { &edit.prompt.instructions });
        if let Some(mask) = edit.mask_base64() {
            body["mask"] = json!(mask);
        }
        if let Some((switch, position)) = literal_switch(model) {
            body[switch] = json!(position);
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

/// What keeps a model from rewriting the prompt, or from searching the web with the client's words.
fn literal_switch(model: &str) -> Option<(&'static str, bool)> {
    match Family::of(model) {
        _ if model.contains("klein") => None,
        Family::Flux2 if model.starts_with("flux-2-flex") => Some(("prompt_upsampling", false)),
        Family::Flux2 => Some(("disable_pup", true)),
        Family::Flux3 => Some(("grounding", false)),
        Family::Kontext | Family::Flux31 | Family::Fill => None,
    }
}

/// A final state may come with any HTTP status.
fn check_state(reply: &Reply) -> Result<(), ProviderError> {
    match reply.json["status"].as_str() {
        Some(state @ ("Request Moderated" | "Content Moderated")) => Err(ProviderError::moderated(state)),
        Some(state @ ("Error" | "Failed" | "Task not found" | "No Card Generated")) => {
            Err(ProviderError::no_picture(Some(state)))
        }
        _ => Ok(()),
    }
}
