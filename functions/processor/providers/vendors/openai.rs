//! OpenAI's image edits, which stable-diffusion.cpp and vLLM-Omni serve as well.

use bytes::Bytes;
use reqwest::RequestBuilder;
use reqwest::multipart::{Form, Part};
use restage_imaging::MaskStyle;

use crate::processor::providers::adapter::{Adapter, Picture};
use crate::processor::providers::endpoint::{Keyless, UNPUBLISHED_CONCURRENCY, Vendor};
use crate::processor::providers::frame::{LONGEST_SHAPE, Subject};
use crate::processor::providers::service::Reply;
use crate::processor::providers::{Edit, Frame, ProviderError, Service, Started};

pub const VENDOR: Vendor = Vendor {
    prefix: "OPENAI",
    aliases: &[],
    base_url: "https://api.openai.com/v1",
    model: Some("gpt-image-2.6-sunburst"),
    concurrency: UNPUBLISHED_CONCURRENCY,
    key_header: ("authorization", "Bearer "),
    keyless: Keyless::SelfHosted,
    domains: &[],
};

/// Near 2K, and less than a panorama, of which a viewer sees only a part at a time.
const MEGAPIXELS: f64 = 3.2;
/// 3840 pixels is the longest side allowed, and a panorama may be a little wider than 2:1.
const PANORAMA_MEGAPIXELS: f64 = 7.2;
/// Open models are trained at about this size.
const OPEN_MODEL_MEGAPIXELS: f64 = 1.05;

/// An empty account comes as a 429, but waiting does not fill it.
pub fn check_credit(reply: &Reply) -> Result<(), ProviderError> {
    let is_about_money = |word: &str| {
        ["insufficient_quota", "credit_balance_exhausted", "organization_usage_limit_exceeded"].contains(&word)
            || word.ends_with("_spend_limit_exceeded")
    };
    let mut words = ["code", "type"].into_iter().filter_map(|field| reply.json["error"][field].as_str());
    match words.find(|word| is_about_money(word)) {
        Some(word) => Err(ProviderError::failed(reply.message().unwrap_or(word))),
        None => Ok(()),
    }
}

fn file(bytes: &Bytes, name: &'static str, media_type: &str) -> Part {
    let part = Part::stream_with_length(bytes.clone(), bytes.len() as u64);
    part.file_name(name).mime_str(media_type).expect("this is a media type")
}

pub struct OpenAi;

impl Adapter for OpenAi {
    fn frame(&self, model: &str, photo: Subject) -> Frame {
        let megapixels = match (model.contains("gpt-image"), photo.panorama) {
            (true, true) => PANORAMA_MEGAPIXELS,
            (true, false) => MEGAPIXELS,
            (false, _) => OPEN_MODEL_MEGAPIXELS,
        };
        photo.own_shape(LONGEST_SHAPE, megapixels)
    }

    fn mask_style(&self, _: &str, _: Frame) -> Option<MaskStyle> {
        Some(MaskStyle::Clear)
    }

    fn request(&self, service: &Service<'_>, edit: &Edit<'_>) -> RequestBuilder {
        let mut form = Form::new()
            .text("prompt", edit.prompt.instructions.clone())
            .text("size", format!("{}x{}", edit.frame.width, edit.frame.height))
            .text("output_format", "png");
        if let Some(model) = &service.endpoint.model {
            form = form.text("model", model.clone());
        }
        if service.endpoint.is_the_vendors_own() {
            form = form.text("store", "false");
        }
        form = match &edit.mask {
            Some(mask) => form
                .part("image", file(&edit.photo, "photo.png", "image/png"))
                .part("mask", file(mask, "mask.png", "image/png")),
            None => form.part("image", file(&edit.photo, "photo.jpg", "image/jpeg")),
        };
        service.post("images/edits").multipart(form)
    }

    fn read_start(&self, _: &Service<'_>, reply: &Reply) -> Result<Started, ProviderError> {
        if let Some("moderation_blocked" | "content_policy_violation") = reply.json["error"]["code"].as_str() {
            return Err(ProviderError::moderated(reply.message().unwrap_or("no reason was given")));
        }
        check_credit(reply)?;
        let image = &reply.success()?["data"][0];
        let picture = match image["b64_json"].as_str().filter(|data| !data.is_empty()) {
            Some(data) => Picture::inline(data),
            None => Picture::at(&image["url"]),
        };
        picture.map(Started::Done)
    }
}
