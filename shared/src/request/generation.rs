//! The bodies that ask for jobs. Their doc comments become the OpenAPI document, so they are written for API users.

use schemars::JsonSchema;
use serde::Serialize;
use url::Url;

use super::{PhotoForm, PhotoReference, RoomTypeOrAuto, rooms, text};
use crate::declare;
use crate::fields::{Fields, rule};
use crate::model::adjust::Adjust;
use crate::model::batch::{MAX_ITEMS, MAX_PHOTOS};
use crate::model::failure::FailureCode;
use crate::model::metadata::Metadata;
use crate::model::provider::ProviderName;
use crate::model::recipe::OutputLimits;
use crate::model::region::{self, Region};
use crate::model::style_profile::MAX_NAME_LENGTH;
use crate::model::vocabulary::{CaptureType, Mode, StylePreset, Workflow};

pub const MAX_REFERENCE_LENGTH: usize = 200;

declare! {
    /// The settings of a job. On regenerate, those left out are inherited from the parent.
    #[derive(Clone, Debug, Default, Serialize)]
    pub struct GenerationOptions {
        /// Required for staging a photo, and not allowed otherwise.
        pub mode: Option<Mode> = rule::choice(),
        /// The name of one of your style profiles, which supplies a style, instructions, a label and `enhance` to
        /// staging, and `adjust` to `pro_capture`.
        pub style_profile: Option<String> = rule::trimmed_text(MAX_NAME_LENGTH),
        /// Required for `refurnish` and `renovate`, ignored for the other modes, and not allowed otherwise. Several
        /// rooms must be of one family: Living Room, Kitchen, Dining Room; or Bathroom, Shower, Toilet. `auto`, by
        /// itself, stages the room that the photo shows, and fails the job unbilled if that is uncertain.
        pub room_types: Option<Vec<RoomTypeOrAuto>> = rooms::room_types(),
        /// Required for a panorama, on regenerate too. Ignored for `clean`, `sky` and `twilight`, and not allowed for
        /// `pro_capture`.
        pub style_preset: Option<StylePreset> = rule::choice(),
        /// Also return a second approved picture, if one can be had. It costs nothing more.
        pub include_alternates: Option<bool> = rule::flag(),
        /// Your own wishes for the furnishing. Staging only. On regenerate, an empty string drops the parent's.
        pub instructions: Option<String> = text::instructions(),
        /// A notice to print on the picture, such as "Virtually staged", in Latin, Greek or Cyrillic letters. On
        /// regenerate, an empty string drops the parent's.
        pub label: Option<String> = text::label(),
        pub output: Option<OutputLimits> = rule::object(),
        /// Only for `pro_capture`. What it leaves out comes from the style profile, or on regenerate from the parent,
        /// whose look is then kept.
        pub adjust: Option<Adjust> = rule::object(),
        /// Areas to edit, keep or blur, with at most 2,000 points in all. `pro_capture` takes only `blur`. On
        /// regenerate they replace the parent's, but for its blurs, which always stay.
        pub regions: Option<Vec<Region>> = region::regions(),
        /// Correct the photo as `pro_capture` would, and stage that. It costs nothing more. Not for a floor plan.
        pub enhance: Option<bool> = rule::flag(),
        /// Your own identifier, echoed back. Jobs can be listed by it.
        pub reference: Option<String> = rule::text(MAX_REFERENCE_LENGTH),
        pub metadata: Option<Metadata> = rule::free_object().then(|json| Metadata::parse(&json)),
        pub webhook: Option<WebhookOverride> = rule::object(),
        /// Publish the original beside the result at a lasting `disclosure_url`. A regenerate does not inherit it once
        /// a page of the photo was revoked, or the parent canceled or erased.
        pub public_original: Option<bool> = rule::flag(),
        /// Tries out one of the service's providers, as `restage doctor --live` does: the job buys one picture from it,
        /// uses no cached one, and notes in `warnings` whether the second opinion answered. Staging only.
        pub provider_trial: Option<ProviderName> = rule::choice(),
        /// Only with a test key.
        pub testing: Option<Testing> = rule::object(),
    }

    /// Sends this job's webhook here in place of the organization's default URL.
    #[derive(Clone, Debug, Serialize)]
    pub struct WebhookOverride: Closed {
        #[schemars(with = "String")]
        pub url: Url = rule::url().required("an https URL"),
    }

    #[derive(Clone, Debug, Serialize)]
    pub struct Testing {
        /// Ends the job with this failure, to rehearse your handling of it.
        pub fail_with: FailureCode = rule::required_choice(),
    }

    #[derive(Clone, Debug, Serialize)]
    pub struct GenerationSettings {
        #[schemars(with = "Workflow")]
        pub workflow: Option<Workflow> = rule::required_choice::<Workflow>(),
        #[schemars(with = "CaptureType")]
        pub capture_type: Option<CaptureType> = rule::required_choice::<CaptureType>(),
        #[serde(flatten)]
        pub options: GenerationOptions = rule::Flattened,
    }

    /// A job for the photo at `source_url`, with `source_asset_id`, or merged from `source_asset_ids`: exactly one.
    #[derive(Clone, Debug, Serialize)]
    pub struct CreateGeneration {
        #[serde(flatten)]
        pub photo: PhotoReference = rule::Flattened,
        #[serde(flatten)]
        pub settings: GenerationSettings = rule::Flattened,
    }

    /// The settings of a batch, or of one of its photos. Between them they make a create.
    pub struct BatchSettings {
        pub workflow: Option<Workflow> = rule::choice(),
        pub capture_type: Option<CaptureType> = rule::choice(),
        #[serde(flatten)]
        pub options: GenerationOptions = rule::Flattened,
    }

    /// The settings here apply to every item that does not give its own.
    pub struct CreateBatch {
        /// At most 50, or with `group_brackets` as many as make 50 sets and singles.
        #[schemars(with = "Vec<BatchPhoto>")]
        pub items: Option<Vec<Fields>> = rule::unread_objects()
            .count(1..=MAX_PHOTOS, CreateBatch::wrong_count)
            .required(format_args!("1 to {MAX_ITEMS} photos")),
        /// Sort the items, each with a `source_asset_id`, into brackets and singles, and make one job of each. A
        /// bracket has the settings of its first item. `POST /source-assets/groups` shows the groups beforehand.
        pub group_brackets: Option<bool> = rule::flag(),
        /// Bring the interiors among its `pro_capture` jobs to one brightness and white.
        pub r#match: Option<bool> = rule::flag(),
        #[serde(flatten)]
        pub settings: BatchSettings = rule::Flattened,
    }
}

impl CreateBatch {
    /// The fields that are the batch's own, and no item's.
    pub const OWN: [&str; 3] = ["items", "group_brackets", "match"];

    pub fn wrong_count(count: usize) -> String {
        let even_grouped = format!(", or {MAX_PHOTOS} with group_brackets");
        format!("must hold 1 to {MAX_ITEMS} photos{}, not {count}", if count > MAX_PHOTOS { &even_grouped } else { "" })
    }
}

/// One photo of a batch, with any settings of its own.
#[derive(JsonSchema)]
pub struct BatchPhoto {
    #[serde(flatten)]
    pub photo: PhotoReference,
    #[serde(flatten)]
    pub settings: BatchSettings,
}

/// A job for a photo inside the request. Objects are sent as JSON text or by paths such as `output[max_edge]`, and
/// `room_types` as repeated fields, a JSON array or a comma list.
#[derive(JsonSchema)]
pub struct CreateGenerationForm {
    #[serde(flatten)]
    pub photo: PhotoForm,
    #[serde(flatten)]
    pub settings: GenerationSettings,
}
