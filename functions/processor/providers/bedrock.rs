//! Stability's search-and-replace and control-structure tools on Amazon Bedrock. They take a caption, not instructions.

use reqwest::RequestBuilder;
use restage_shared::model::recipe::Flow;
use serde_json::json;
use url::form_urlencoded::byte_serialize;

use super::adapter::{Adapter, Picture};
use super::endpoint::{Keyless, Vendor};
use super::frame::Subject;
use super::service::Reply;
use super::{Edit, Frame, ProviderError, Service, Started};

pub const VENDOR: Vendor = Vendor {
    prefix: "BEDROCK",
    aliases: &[
        ("API_KEY", "AWS_BEARER_TOKEN_BEDROCK"),
        ("BASE_URL", "AWS_ENDPOINT_URL_BEDROCK_RUNTIME"),
        // No other vendor has this setting.
        ("REGION", "BEDROCK_REGION"),
    ],
    base_url: "https://bedrock-runtime.{region}.amazonaws.com",
    model: Some("us.stability.stable-image-search-replace-v1:0"),
    key_header: ("authorization", "Bearer "),
    keyless: Keyless::Signed,
    domains: &[],
};

/// It redraws every surface along the photo's lines, which only a renovation may do.
const REDRAWS: &str = "control-structure";

pub struct Bedrock;

impl Adapter for Bedrock {
    fn serves(&self, model: &str, flow: Flow) -> bool {
        flow == Flow::Renovate || (matches!(flow, Flow::Refurnish | Flow::Clean) && !model.contains(REDRAWS))
    }

    fn frame(&self, _: &str, photo: Subject) -> Frame {
        photo.own_shape(2.5, 4.0)
    }

    fn request(&self, service: &Service<'_>, edit: &Edit<'_>) -> RequestBuilder {
        let model = service.endpoint.model();
        let mut body = json!({ "image": edit.base64(), "prompt": edit.prompt.caption, "output_format": "png" });
        if model.contains(REDRAWS) {
            body["control_strength"] = json!(0.9);
        } else {
            body["search_prompt"] = json!(edit.prompt.target);
        }
        // A model may be named by its ARN, slash and all.
        let model: String = byte_serialize(model.as_bytes()).collect();
        service.post(&format!("model/{model}/invoke")).header("accept", "application/json").json(&body)
    }

    fn read_start(&self, _: &Service<'_>, reply: &Reply) -> Result<Started, ProviderError> {
        let body = reply.success()?;
        match (body["finish_reasons"][0].as_str(), body["images"][0].as_str()) {
            (Some(reason), _) if reason.starts_with("Filter reason") => Err(ProviderError::moderated(reason)),
            (None, Some(data)) => Picture::inline(data).map(Started::Done),
            (reason, _) => Err(ProviderError::no_picture(reason)),
        }
    }
}
