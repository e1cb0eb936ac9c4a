//! Google's Gemini image models, through `generateContent`.

use reqwest::RequestBuilder;
use restage_imaging::MaskStyle;
use serde_json::{Value, json};

use crate::processor::providers::adapter::{Adapter, Picture};
use crate::processor::providers::endpoint::{Keyless, UNPUBLISHED_CONCURRENCY, Vendor};
use crate::processor::providers::frame::{LONGEST_SHAPE, MEGAPIXELS_2K, MOST_MEGAPIXELS_1K, Subject};
use crate::processor::providers::service::Reply;
use crate::processor::providers::{Edit, Frame, ProviderError, Service, Started};

pub const VENDOR: Vendor = Vendor {
    prefix: "GEMINI",
    aliases: &[("API_KEY", "GOOGLE_API_KEY"), ("BASE_URL", "GOOGLE_GEMINI_BASE_URL")],
    base_url: "https://generativelanguage.googleapis.com",
    model: Some("gemini-nano-banana-3"),
    concurrency: UNPUBLISHED_CONCURRENCY,
    key_header: ("x-goog-api-key", ""),
    keyless: Keyless::Never,
    domains: &[],
};

pub const RATIOS: [(u32, u32); 10] =
    [(1, 1), (2, 3), (3, 2), (3, 4), (4, 3), (4, 5), (5, 4), (9, 16), (16, 9), (21, 9)];

/// `NO_IMAGE`, `IMAGE_OTHER` and a prompt's `OTHER`, which may be its language, name no policy. They leave the next
/// provider its turn.
const REFUSALS: [&str; 11] = [
    "BLOCKLIST",
    "ESCALATION",
    "IMAGE_PROHIBITED_CONTENT",
    "IMAGE_RECITATION",
    "IMAGE_SAFETY",
    "JAILBREAK",
    "MODEL_ARMOR",
    "PROHIBITED_CONTENT",
    "RECITATION",
    "SAFETY",
    "SPII",
];

/// A size given in pixels may have the area of 2048 by 2048. Only the named sizes go higher.
const MOST_CUSTOM_MEGAPIXELS: f64 = 4.0;
/// A frame of more is asked for as 4K, as a padded panorama is if its photo has the pixels.
const MOST_MEGAPIXELS_2K: f64 = 4.5;
const PANORAMA_MEGAPIXELS: f64 = 8.0;

pub fn generate(service: &Service<'_>, body: Value) -> RequestBuilder {
    let model = service.endpoint.model().trim_start_matches("models/");
    service.post(&format!("v1/models/{model}:generateContent")).json(&service.endpoint.unstored(body))
}

fn reasons(body: &Value) -> impl Iterator<Item = &str> {
    [&body["promptFeedback"]["blockReason"], &body["candidates"][0]["finishReason"]]
        .into_iter()
        .filter_map(Value::as_str)
}

/// The policy that blocked a call, if one did.
pub fn refusal(body: &Value) -> Option<&str> {
    reasons(body).find(|reason| REFUSALS.contains(reason))
}

/// A key whose plan leaves the model out gets a 429 and a delay, for a quota of nothing.
pub fn check_quota(reply: &Reply) -> Result<(), ProviderError> {
    let is_zero = |rest: &str| !rest.starts_with(|next: char| next.is_ascii_digit());
    match reply.message().filter(|said| said.split("limit: 0").skip(1).any(is_zero)) {
        Some(said) => Err(ProviderError::failed(format!("the key's plan has no quota for this model: {said}"))),
        None => Ok(()),
    }
}

/// What the family calls a size, here and at fal.
pub fn size_name(frame: Frame) -> &'static str {
    match frame.megapixels() {
        ..MOST_MEGAPIXELS_1K => "1K",
        ..MOST_MEGAPIXELS_2K => "2K",
        _ => "4K",
    }
}

pub struct Gemini;

impl Adapter for Gemini {
    fn frame(&self, model: &str, photo: Subject) -> Frame {
        match photo.panorama {
            // No named shape is 2:1, and padding would part the two edges that must meet.
            true if model.contains("nano-banana-3") => photo.own_shape(LONGEST_SHAPE, MOST_CUSTOM_MEGAPIXELS),
            true => photo.nearest_shape(&RATIOS, PANORAMA_MEGAPIXELS),
            false => photo.nearest_shape(&RATIOS, MEGAPIXELS_2K),
        }
    }

    fn mask_style(&self, model: &str, _: Frame) -> Option<MaskStyle> {
        // It takes one up to its 2K size, and is asked for no more.
        model.contains("nano-banana-3").then_some(MaskStyle::White)
    }

    fn request(&self, service: &Service<'_>, edit: &Edit<'_>) -> RequestBuilder {
        let shape = match edit.frame.ratio_name() {
            Some(ratio) => json!({ "aspectRatio": ratio, "imageSize": size_name(edit.frame) }),
            None => json!({ "imageSize": format!("{}x{}", edit.frame.width, edit.frame.height) }),
        };
        let mut parts = vec![
            json!({ "inlineData": { "mimeType": "image/jpeg", "data": edit.base64() } }),
            json!({ "text": edit.prompt.instructions }),
        ];
        if let Some(mask) = edit.mask_base64() {
            parts[0]["imageMetadata"] = json!({ "referenceType": "BASE_IMAGE" });
            let picture = json!({ "mimeType": "image/png", "data": mask });
            parts.push(json!({ "inlineData": picture, "imageMetadata": { "referenceType": "MASK" } }));
        }
        let body = json!({
            "contents": [{ "role": "user", "parts": parts }],
            "generationConfig": {
                "responseModalities": ["TEXT", "IMAGE"],
                "imageConfig": shape,
            },
        });
        generate(service, body)
    }

    fn read_start(&self, _: &Service<'_>, reply: &Reply) -> Result<Started, ProviderError> {
        check_quota(reply)?;
        let body = reply.success()?;
        let candidate = &body["candidates"][0];
        let reason = reasons(body).next();
        if let Some(reason) = refusal(body) {
            return Err(ProviderError::moderated(reason));
        }
        // A thought may hold a draft of the picture.
        let parts = candidate["content"]["parts"].as_array().into_iter().flatten();
        let parts: Vec<&Value> = parts.filter(|part| part["thought"] != true).collect();
        match parts.iter().rev().find_map(|part| part["inlineData"]["data"].as_str()) {
            Some(data) => Picture::inline(data).map(Started::Done),
            None => Err(ProviderError::no_picture(parts.iter().find_map(|part| part["text"].as_str()).or(reason))),
        }
    }
}
