//! fal's queue, for its edit models that take `prompt` and `image_urls`, and those that fill in a mask.

use reqwest::RequestBuilder;
use restage_imaging::MaskStyle;
use restage_shared::model::job::Ticket;
use restage_shared::model::provider::ProviderName;
use serde_json::json;

use super::gemini;
use crate::processor::providers::adapter::{Adapter, Picture, Status, short, ticket};
use crate::processor::providers::endpoint::{Keyless, Vendor};
use crate::processor::providers::frame::{LONGEST_SHAPE, MEGAPIXELS_2K, Subject};
use crate::processor::providers::service::Reply;
use crate::processor::providers::{Edit, Frame, ProviderError, Service, Started, data_url};

pub const VENDOR: Vendor = Vendor {
    prefix: "FAL",
    aliases: &[("API_KEY", "FAL_KEY")],
    base_url: "https://queue.fal.run",
    model: Some("fal-ai/flux-2-pro/edit"),
    // A new account's. More would wait in fal's own queue, until our timeout called them off.
    concurrency: 2,
    key_header: ("authorization", "Key "),
    keyless: Keyless::Never,
    domains: &["fal.run"],
};

const REFUSAL: &str = "content_policy_violation";

/// Results are public at their link, rejected ones too, and are otherwise kept there.
const FILES_LAST_AN_HOUR: &str = r#"{"expiration_duration_seconds":3600}"#;

/// It charges for each megapixel begun, in and out.
const MEGAPIXELS: f64 = 1.95;
const PANORAMA_MEGAPIXELS: f64 = 3.9;

/// These take a named shape and a named size, and ignore `image_size`.
fn is_googles(model: &str) -> bool {
    model.contains("nano-banana") || model.contains("gemini")
}

pub struct Fal;

impl Adapter for Fal {
    fn frame(&self, model: &str, photo: Subject) -> Frame {
        if is_googles(model) {
            return photo.nearest_shape(&gemini::RATIOS, MEGAPIXELS_2K);
        }
        photo.own_shape(LONGEST_SHAPE, if photo.panorama { PANORAMA_MEGAPIXELS } else { MEGAPIXELS })
    }

    fn mask_style(&self, model: &str, _: Frame) -> Option<MaskStyle> {
        self.needs_mask(model).then_some(MaskStyle::White)
    }

    fn needs_mask(&self, model: &str) -> bool {
        model.ends_with("/fill")
    }

    fn request(&self, service: &Service<'_>, edit: &Edit<'_>) -> RequestBuilder {
        let mut body = json!({ "prompt": edit.prompt.instructions, "output_format": "png" });
        if let Some(mask) = edit.mask_base64() {
            body["prompt"] = json!(edit.prompt.caption);
            body["image_url"] = json!(data_url(&edit.photo));
            body["mask_url"] = json!(format!("data:image/png;base64,{mask}"));
        } else {
            body["image_urls"] = json!([data_url(&edit.photo)]);
            match edit.frame.ratio_name() {
                Some(ratio) => {
                    body["aspect_ratio"] = json!(ratio);
                    body["resolution"] = json!(gemini::size_name(edit.frame));
                }
                None => body["image_size"] = json!({ "width": edit.frame.width, "height": edit.frame.height }),
            }
        }
        service
            .post(service.endpoint.model())
            // Work that has not begun by the time we give up is then never run.
            .header("x-fal-request-timeout", format!("{:.1}", service.endpoint.timeout.as_secs_f32()))
            .header("x-fal-store-io", "0")
            .header("x-fal-object-lifecycle-preference", FILES_LAST_AN_HOUR)
            .json(&body)
    }

    fn read_start(&self, service: &Service<'_>, reply: &Reply) -> Result<Started, ProviderError> {
        check_policy(reply)?;
        let body = reply.success()?;
        Ok(Started::Queued(Ticket {
            result_url: short(body["response_url"].as_str()),
            cancel_url: short(body["cancel_url"].as_str()),
            ..ticket(ProviderName::Fal, service, body["request_id"].as_str(), body["status_url"].as_str())?
        }))
    }

    fn read_status(&self, reply: &Reply) -> Result<Status, ProviderError> {
        check_policy(reply)?;
        let body = reply.success()?;
        match (body["status"].as_str(), body["error"].as_str().or(body["error_type"].as_str())) {
            (Some("COMPLETED"), Some(error)) => Err(ProviderError::no_picture(Some(error))),
            (Some("COMPLETED"), None) => Ok(Status::Ended),
            (Some(_), _) => Ok(Status::Working),
            (None, _) => Picture::at(&body.pointer("/images/0").unwrap_or(&body["image"])["url"]).map(Status::Done),
        }
    }
}

fn check_policy(reply: &Reply) -> Result<(), ProviderError> {
    let body = &reply.json;
    let details = body["detail"].as_array().into_iter().flatten().map(|detail| &detail["type"]);
    let refused = details.chain([&body["error_type"]]).any(|kind| *kind == REFUSAL);
    // Some models answer with a black picture and this flag.
    if refused || body["has_nsfw_concepts"][0] == true {
        return Err(ProviderError::moderated(reply.message().unwrap_or(REFUSAL)));
    }
    Ok(())
}
