//! Stability's editing tools on Amazon Bedrock. They take a caption, not instructions.

use reqwest::RequestBuilder;
use restage_imaging::MaskStyle;
use restage_shared::model::recipe::Flow;
use serde_json::json;
use url::form_urlencoded::byte_serialize;

use crate::processor::providers::adapter::{Adapter, Picture};
use crate::processor::providers::endpoint::{Keyless, UNPUBLISHED_CONCURRENCY, Vendor};
use crate::processor::providers::frame::{MEGAPIXELS_2K, Subject};
use crate::processor::providers::service::Reply;
use crate::processor::providers::{Edit, Frame, ProviderError, Service, Started};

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
    concurrency: UNPUBLISHED_CONCURRENCY,
    key_header: ("authorization", "Bearer "),
    keyless: Keyless::Signed,
    domains: &[],
};

/// It redraws every surface along the photo's lines, which only a renovation may do.
const REDRAWS: &str = "control-structure";
/// These fill in a mask: the one with a caption, and the other with what surrounds it.
const INPAINTS: &str = "inpaint";
const ERASES: &str = "erase-object";

/// Stability's tools take no longer shape.
const LONGEST_SHAPE: f64 = 2.5;
/// Near the most, 1, so that a redrawn room keeps its lines.
const CONTROL_STRENGTH: f64 = 0.9;

pub fn call(service: &Service<'_>, operation: &str) -> RequestBuilder {
    // A model may be named by its ARN, slash and all.
    let model: String = byte_serialize(service.endpoint.model().as_bytes()).collect();
    service.post(&format!("model/{model}/{operation}"))
}

/// Says what the operator can do about a refusal, which Bedrock's own words do not.
pub fn check_access(service: &Service<'_>, reply: &Reply) -> Result<(), ProviderError> {
    let Some(said) = reply.message().filter(|_| reply.status.is_client_error()) else { return Ok(()) };
    let prefix = service.endpoint.vendor.prefix;
    let advice = if said.contains("PAYMENT_INSTRUMENT") {
        "give the AWS account a valid means of payment".into()
    } else if said.contains("Marketplace") {
        "call the model once as an administrator in this region, which subscribes the AWS account to it".into()
    } else if said.contains("use case details") {
        "fill in Anthropic's form in Bedrock's console".into()
    } else if said.contains("on-demand throughput") {
        format!("give {prefix}_MODEL the prefix of an inference profile, such as \"us.\"")
    } else if said.contains("model identifier is invalid") {
        format!("check that {prefix}_MODEL is offered in BEDROCK_REGION, which is {}", service.endpoint.region)
    } else {
        return Ok(());
    };
    // The advice comes first, since a long reason is cut short.
    Err(ProviderError::failed(format!("{advice}. It answered {}: {said}", reply.status)))
}

pub struct Bedrock;

impl Adapter for Bedrock {
    fn serves(&self, model: &str, flow: Flow) -> bool {
        match flow {
            Flow::Clean => !model.contains(REDRAWS),
            Flow::Renovate => !model.contains(ERASES),
            Flow::Refurnish | Flow::Sky => !model.contains(REDRAWS) && !model.contains(ERASES),
            _ => false,
        }
    }

    fn mask_style(&self, model: &str, _: Frame) -> Option<MaskStyle> {
        self.needs_mask(model).then_some(MaskStyle::White)
    }

    fn needs_mask(&self, model: &str) -> bool {
        model.contains(INPAINTS) || model.contains(ERASES)
    }

    fn frame(&self, _: &str, photo: Subject) -> Frame {
        photo.own_shape(LONGEST_SHAPE, MEGAPIXELS_2K)
    }

    fn request(&self, service: &Service<'_>, edit: &Edit<'_>) -> RequestBuilder {
        let model = service.endpoint.model();
        let mut body = json!({ "image": edit.base64(), "output_format": "png" });
        if !model.contains(ERASES) {
            body["prompt"] = json!(edit.prompt.caption);
        }
        if let Some(mask) = edit.mask_base64() {
            // It would otherwise paint past the mask, where the composite cuts it off.
            (body["mask"], body["grow_mask"]) = (json!(mask), json!(0));
        } else if model.contains(REDRAWS) {
            body["control_strength"] = json!(CONTROL_STRENGTH);
        } else {
            body["search_prompt"] = json!(edit.prompt.target);
        }
        call(service, "invoke").header("accept", "application/json").json(&body)
    }

    fn read_start(&self, service: &Service<'_>, reply: &Reply) -> Result<Started, ProviderError> {
        check_access(service, reply)?;
        let body = reply.success()?;
        match (body["finish_reasons"][0].as_str(), body["images"][0].as_str()) {
            (Some(reason), _) if reason.starts_with("Filter reason") => Err(ProviderError::moderated(reason)),
            (None, Some(data)) => Picture::inline(data).map(Started::Done),
            (reason, _) => Err(ProviderError::no_picture(reason)),
        }
    }
}
