//! Google's Gemini image models, through `generateContent`.

use reqwest::RequestBuilder;
use serde_json::{Value, json};

use super::adapter::{Adapter, Picture};
use super::endpoint::{Keyless, Vendor};
use super::frame::Subject;
use super::service::Reply;
use super::{Edit, Frame, ProviderError, Service, Started};

pub const VENDOR: Vendor = Vendor {
    prefix: "GEMINI",
    aliases: &[("API_KEY", "GOOGLE_API_KEY"), ("BASE_URL", "GOOGLE_GEMINI_BASE_URL")],
    base_url: "https://generativelanguage.googleapis.com",
    model: Some("gemini-nano-banana-3"),
    key_header: ("x-goog-api-key", ""),
    keyless: Keyless::Never,
    domains: &[],
};

const RATIOS: [(u32, u32); 10] = [(1, 1), (2, 3), (3, 2), (3, 4), (4, 3), (4, 5), (5, 4), (9, 16), (16, 9), (21, 9)];

/// `NO_IMAGE` and `IMAGE_OTHER` name no policy, so they leave the next provider its turn.
const REFUSALS: [&str; 8] = [
    "BLOCKLIST",
    "IMAGE_PROHIBITED_CONTENT",
    "IMAGE_RECITATION",
    "IMAGE_SAFETY",
    "PROHIBITED_CONTENT",
    "RECITATION",
    "SAFETY",
    "SPII",
];

pub struct Gemini;

impl Adapter for Gemini {
    fn frame(&self, _: &str, photo: Subject) -> Frame {
        photo.nearest_shape(&RATIOS, if photo.panorama { 8.0 } else { 4.0 })
    }

    fn request(&self, service: &Service<'_>, edit: &Edit<'_>) -> RequestBuilder {
        let model = service.endpoint.model().trim_start_matches("models/");
        let size = match edit.frame.megapixels() {
            ..1.2 => "1K",
            ..4.5 => "2K",
            _ => "4K",
        };
        let parts = json!([
            { "inlineData": { "mimeType": "image/jpeg", "data": edit.base64() } },
            { "text": edit.prompt.instructions },
        ]);
        service.post(&format!("v1/models/{model}:generateContent")).json(&json!({
            "contents": [{ "role": "user", "parts": parts }],
            "generationConfig": {
                "responseModalities": ["TEXT", "IMAGE"],
                "imageConfig": { "aspectRatio": edit.frame.ratio_name(), "imageSize": size },
            },
        }))
    }

    fn read_start(&self, _: &Service<'_>, reply: &Reply) -> Result<Started, ProviderError> {
        let body = reply.success()?;
        let candidate = &body["candidates"][0];
        let finish = candidate["finishReason"].as_str();
        let refusal = finish.filter(|finish| REFUSALS.contains(finish));
        if let Some(reason) = body["promptFeedback"]["blockReason"].as_str().or(refusal) {
            return Err(ProviderError::moderated(reason));
        }
        // A thought may hold a draft of the picture.
        let parts = candidate["content"]["parts"].as_array().into_iter().flatten();
        let parts: Vec<&Value> = parts.filter(|part| part["thought"] != true).collect();
        match parts.iter().rev().find_map(|part| part["inlineData"]["data"].as_str()) {
            Some(data) => Picture::inline(data).map(Started::Done),
            None => Err(ProviderError::no_picture(parts.iter().find_map(|part| part["text"].as_str()).or(finish))),
        }
    }
}
