//! Everything that decides what a job's pictures look like.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::vocabulary::{CaptureType, ImageFormat, Mode, RoomType, StylePreset, Workflow};
use crate::{Choice, choice};

choice! {
    /// A valid combination of workflow, capture type and mode.
    Flow {
        ProCapture = "pro_capture",
        Refurnish = "refurnish",
        Renovate = "renovate",
        Clean = "clean",
        Panorama = "panorama360",
        Floorplan = "floorplan",
    }
}

impl Flow {
    pub fn workflow(self) -> Workflow {
        if self == Self::ProCapture { Workflow::ProCapture } else { Workflow::Staging }
    }

    pub fn capture_type(self) -> CaptureType {
        match self {
            Self::Panorama => CaptureType::Panorama,
            Self::Floorplan => CaptureType::Floorplan,
            _ => CaptureType::Photo,
        }
    }

    /// The `mode` of a response.
    pub fn mode(self) -> Option<&'static str> {
        (self != Self::ProCapture).then(|| self.as_str())
    }

    pub fn takes_rooms(self) -> bool {
        matches!(self, Self::Refurnish | Self::Renovate)
    }

    pub fn takes_style(self) -> bool {
        !matches!(self, Self::ProCapture | Self::Clean)
    }
}

impl From<Mode> for Flow {
    fn from(mode: Mode) -> Self {
        match mode {
            Mode::Refurnish => Self::Refurnish,
            Mode::Renovate => Self::Renovate,
            Mode::Clean => Self::Clean,
        }
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Recipe {
    pub flow: Flow,
    pub rooms: Vec<RoomType>,
    pub style: Option<StylePreset>,
    pub include_alternates: bool,
    /// The caller's own words for the image model.
    pub instructions: Option<String>,
    /// A notice printed on the picture.
    pub label: Option<String>,
    pub output: OutputLimits,
    pub profile: Option<AppliedProfile>,
}

impl Recipe {
    pub fn new(flow: Flow) -> Self {
        Self {
            flow,
            rooms: vec![],
            style: None,
            include_alternates: false,
            instructions: None,
            label: None,
            output: OutputLimits::default(),
            profile: None,
        }
    }

    pub fn format(&self) -> ImageFormat {
        self.output.format.unwrap_or(ImageFormat::Jpeg)
    }

    pub fn outputs_wanted(&self) -> usize {
        1 + usize::from(self.include_alternates)
    }

    /// Text that is equal for recipes that mean the same.
    pub fn canonical(&self) -> String {
        let mut recipe = self.clone();
        recipe.output.format = Some(self.format());
        canonical(&recipe)
    }
}

/// A listing portal's limits on a picture.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
pub struct OutputLimits {
    /// JPEG unless set.
    pub format: Option<ImageFormat>,
    /// The most pixels along the longer side. A smaller photo is never enlarged.
    #[schemars(range(min = 64, max = 65535))]
    pub max_edge: Option<u32>,
    /// The largest file. Quality is lowered first, then size.
    #[schemars(range(min = 1000, max = 1_000_000_000))]
    pub max_bytes: Option<u64>,
}

/// The version of a style profile that a job used.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct AppliedProfile {
    pub name: String,
    pub version: u32,
    pub instructions: Option<String>,
}

/// JSON with keys sorted and unset members left out, so adding an optional field changes no stored fingerprint.
pub fn canonical(value: &impl Serialize) -> String {
    fn prune(value: &mut Value) {
        if let Value::Object(members) = value {
            members.values_mut().for_each(prune);
            members.retain(|_, member| !matches!(member, Value::Null | Value::Bool(false)));
        }
    }
    let mut value = serde_json::to_value(value).expect("requests are plain data");
    prune(&mut value);
    value.sort_all_objects();
    value.to_string()
}
