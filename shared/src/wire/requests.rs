//! Request bodies as a client writes them. The service reads them with [`Fields`](crate::request::Fields), which
//! forgives spelling and lists every fault; a test holds the two to the same field names.

use schemars::JsonSchema;
use serde::Serialize;

use crate::ids::SourceId;
use crate::model::failure::FailureCode;
use crate::model::metadata::Metadata;
use crate::model::recipe::OutputLimits;
use crate::model::vocabulary::{CaptureType, Mode, RoomType, StylePreset, Workflow};

/// The settings of a job. On regenerate, those left out are inherited from the parent.
#[derive(Clone, Debug, Default, Serialize, JsonSchema)]
pub struct GenerationOptions {
    /// Required for staging a photo, and not allowed otherwise.
    pub mode: Option<Mode>,
    /// Required for `refurnish` and `renovate`, ignored for `clean`, and not allowed otherwise. Several rooms must
    /// be of one family: Living Room, Kitchen, Dining Room; or Bathroom, Shower, Toilet.
    #[schemars(length(min = 1, max = 3))]
    pub room_types: Option<Vec<RoomType>>,
    /// Required for a panorama, on regenerate too. Ignored for `clean`, and not allowed for `pro_capture`.
    pub style_preset: Option<StylePreset>,
    /// The name of one of your style profiles, which supplies a style, instructions and a label. Staging only.
    #[schemars(length(max = 64))]
    pub style_profile: Option<String>,
    /// Your own wishes for the furnishing. Staging only. On regenerate, an empty string drops the parent's.
    #[schemars(length(max = 1000))]
    pub instructions: Option<String>,
    /// A notice to print on the picture, such as "Virtually staged", in Latin, Greek or Cyrillic letters. On
    /// regenerate, an empty string drops the parent's.
    #[schemars(length(max = 80))]
    pub label: Option<String>,
    pub output: Option<OutputLimits>,
    /// Also return a second approved picture, if one can be had. It costs nothing more.
    pub include_alternates: Option<bool>,
    /// Publish the original beside the result at a lasting `disclosure_url`.
    pub public_original: Option<bool>,
    /// Your own identifier, echoed back. Jobs can be listed by it.
    #[schemars(length(max = 200))]
    pub reference: Option<String>,
    pub metadata: Option<Metadata>,
    pub webhook: Option<WebhookOverride>,
    /// Only with a test key.
    pub testing: Option<Testing>,
}

/// Sends this job's webhook here in place of the organization's default URL.
#[derive(Clone, Debug, Serialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct WebhookOverride {
    #[schemars(url)]
    pub url: String,
}

#[derive(Clone, Debug, Serialize, JsonSchema)]
pub struct Testing {
    /// Ends the job with this failure, to rehearse your handling of it.
    pub fail_with: FailureCode,
}

/// Exactly one of the two.
#[derive(Clone, Debug, Default, Serialize, JsonSchema)]
pub struct PhotoReference {
    /// A public https URL of a photo of up to 100 MB.
    #[schemars(url)]
    pub source_url: Option<String>,
    /// The `source_asset_id` of a ready ingest.
    pub source_asset_id: Option<SourceId>,
}

#[derive(Clone, Debug, Serialize, JsonSchema)]
pub struct GenerationSettings {
    pub workflow: Workflow,
    pub capture_type: CaptureType,
    #[serde(flatten)]
    pub options: GenerationOptions,
}

/// A job for the photo at `source_url` or with `source_asset_id`: exactly one of them.
#[derive(Clone, Debug, Serialize, JsonSchema)]
pub struct CreateGeneration {
    #[serde(flatten)]
    pub photo: PhotoReference,
    #[serde(flatten)]
    pub settings: GenerationSettings,
}

/// A job for a photo inside the request. Objects are sent as JSON text, and `room_types` as repeated fields, a JSON
/// array or a comma list.
#[derive(JsonSchema)]
pub struct CreateGenerationForm {
    #[serde(flatten)]
    pub photo: PhotoForm,
    #[serde(flatten)]
    pub settings: GenerationSettings,
}

#[derive(JsonSchema)]
pub struct PhotoForm {
    /// A photo of up to 4 MiB. Its name and declared type do not matter.
    #[schemars(extend("format" = "binary"))]
    pub file: String,
}

/// Exactly one of `source_url` and `upload`.
#[derive(Clone, Debug, Serialize, JsonSchema)]
pub struct CreateSourceAsset {
    /// A public https URL of a photo of up to 100 MB.
    #[schemars(url)]
    pub source_url: Option<String>,
    pub upload: Option<UploadRequest>,
}

/// Asks for a link to PUT the file to.
#[derive(Clone, Debug, Serialize, JsonSchema)]
pub struct UploadRequest {
    /// The file's exact size in bytes.
    #[schemars(range(min = 1, max = 100_000_000))]
    pub size: u64,
}

/// The settings here apply to every item that does not give its own.
#[derive(Clone, Debug, Serialize, JsonSchema)]
pub struct CreateBatch {
    #[schemars(length(min = 1, max = 50))]
    pub items: Vec<BatchPhoto>,
    pub workflow: Option<Workflow>,
    pub capture_type: Option<CaptureType>,
    #[serde(flatten)]
    pub options: GenerationOptions,
}

/// One photo of a batch, with any settings of its own.
#[derive(Clone, Debug, Serialize, JsonSchema)]
pub struct BatchPhoto {
    #[serde(flatten)]
    pub photo: PhotoReference,
    pub workflow: Option<Workflow>,
    pub capture_type: Option<CaptureType>,
    #[serde(flatten)]
    pub options: GenerationOptions,
}
