//! OpenAI's image edits, which stable-diffusion.cpp and vLLM-Omni serve as well.

use reqwest::RequestBuilder;
use reqwest::multipart::{Form, Part};

use super::adapter::{Adapter, Picture};
use super::endpoint::{Keyless, Vendor};
use super::frame::Subject;
use super::service::Reply;
use super::{Edit, Frame, ProviderError, Service, Started};

pub const VENDOR: Vendor = Vendor {
    prefix: "OPENAI",
    aliases: &[],
    base_url: "https://api.openai.com/v1",
    model: Some("gpt-image-2.6-sunburst"),
    key_header: ("authorization", "Bearer "),
    keyless: Keyless::SelfHosted,
    domains: &[],
};

pub struct OpenAi;

impl Adapter for OpenAi {
    fn frame(&self, model: &str, photo: Subject) -> Frame {
        let megapixels = match (model.contains("gpt-image"), photo.panorama) {
            // 3840 pixels is the longest side allowed, and a panorama may be a little wider than 2:1.
            (true, true) => 7.2,
            (true, false) => 3.2,
            // Open models are trained at about this size.
            (false, _) => 1.05,
        };
        photo.own_shape(3.0, megapixels)
    }

    fn request(&self, service: &Service<'_>, edit: &Edit<'_>) -> RequestBuilder {
        let image = Part::stream_with_length(edit.jpeg.clone(), edit.jpeg.len() as u64)
            .file_name("photo.jpg")
            .mime_str("image/jpeg")
            .expect("this is a media type");
        let mut form = Form::new()
            .text("prompt", edit.prompt.instructions.clone())
            .text("size", format!("{}x{}", edit.frame.width, edit.frame.height))
            .text("output_format", "png");
        if let Some(model) = &service.endpoint.model {
            form = form.text("model", model.clone());
        }
        service.post("images/edits").multipart(form.part("image", image))
    }

    fn read_start(&self, _: &Service<'_>, reply: &Reply) -> Result<Started, ProviderError> {
        let said = || reply.message().unwrap_or("no reason was given");
        match reply.json["error"]["code"].as_str() {
            Some("moderation_blocked" | "content_policy_violation") => {
                return Err(ProviderError::moderated(said()));
            }
            // It comes as a 429, but waiting does not help.
            Some("insufficient_quota") => return Err(ProviderError::failed(said())),
            _ => {}
        }
        let image = &reply.success()?["data"][0];
        let picture = match image["b64_json"].as_str().filter(|data| !data.is_empty()) {
            Some(data) => Picture::inline(data),
            None => Picture::at(&image["url"]),
        };
        picture.map(Started::Done)
    }
}
