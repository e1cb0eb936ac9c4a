//! Everything that decides what a job's pictures look like.

use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::adjust::Adjust;
use super::region::{Region, RegionAction};
use super::vocabulary::{CaptureType, ImageFormat, Mode, RoomType, StylePreset, Workflow};
use crate::fields::rule;
use crate::{Choice, choice, declare};

choice! {
    /// A valid combination of workflow, capture type and mode.
    Flow {
        ProCapture = "pro_capture",
        Refurnish = "refurnish",
        Renovate = "renovate",
        Clean = "clean",
        Sky = "sky",
        Twilight = "twilight",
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
        !matches!(self, Self::ProCapture | Self::Clean) && !self.is_exterior()
    }

    pub fn is_exterior(self) -> bool {
        matches!(self, Self::Sky | Self::Twilight)
    }

    /// Whether `enhance` can correct its photo before it is staged.
    pub fn takes_enhance(self) -> bool {
        !matches!(self, Self::ProCapture | Self::Floorplan)
    }
}

impl From<Mode> for Flow {
    fn from(mode: Mode) -> Self {
        match mode {
            Mode::Refurnish => Self::Refurnish,
            Mode::Renovate => Self::Renovate,
            Mode::Clean => Self::Clean,
            Mode::Sky => Self::Sky,
            Mode::Twilight => Self::Twilight,
        }
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Recipe {
    pub flow: Flow,
    pub rooms: Vec<RoomType>,
    /// The room is the one that the photo shows, and `rooms` is empty.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub auto_room: bool,
    pub style: Option<StylePreset>,
    pub include_alternates: bool,
    /// The caller's own words for the image model.
    pub instructions: Option<String>,
    /// A notice printed on the picture.
    pub label: Option<String>,
    pub output: OutputLimits,
    pub profile: Option<AppliedProfile>,
    #[serde(default, skip_serializing_if = "Adjust::is_empty")]
    pub adjust: Adjust,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub regions: Vec<Region>,
    /// `None` leaves it to the style profile.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub enhance: Option<bool>,
}

impl Recipe {
    pub fn new(flow: Flow) -> Self {
        Self {
            flow,
            rooms: vec![],
            auto_room: false,
            style: None,
            include_alternates: false,
            instructions: None,
            label: None,
            output: OutputLimits::default(),
            profile: None,
            adjust: Adjust::default(),
            regions: vec![],
            enhance: None,
        }
    }

    /// Whether the photo is corrected before it is staged.
    pub fn enhances(&self) -> bool {
        self.enhance == Some(true)
    }

    pub fn regions_to(&self, action: RegionAction) -> impl Iterator<Item = &Region> {
        self.regions.iter().filter(move |region| region.action == action)
    }

    /// Whether only a part of the photo may change.
    pub fn is_masked(&self) -> bool {
        self.regions.iter().any(|region| !region.is_blur())
    }

    pub fn format(&self) -> ImageFormat {
        self.output.format.unwrap_or(ImageFormat::Jpeg)
    }

    pub fn outputs_wanted(&self) -> usize {
        1 + usize::from(self.include_alternates)
    }

    /// Whether it asks for the other's picture in another size or format, and nothing else.
    pub fn differs_only_in_output(&self, other: &Self) -> bool {
        self.differs_only_as(Self { output: other.output, ..self.clone() }, other)
    }

    /// Whether it asks for another size, format, label or regions, and nothing else.
    pub fn differs_only_in_presentation(&self, other: &Self) -> bool {
        let Self { output, label, regions, .. } = other.clone();
        self.differs_only_as(Self { output, label, regions, ..self.clone() }, other)
    }

    fn differs_only_as(&self, undone: Self, other: &Self) -> bool {
        let other = other.canonical();
        self.canonical() != other && undone.canonical() == other
    }

    /// Text that is equal for recipes that mean the same.
    pub fn canonical(&self) -> String {
        let mut recipe = self.clone();
        recipe.output.format = Some(self.format());
        recipe.adjust = self.adjust.essential();
        canonical(&recipe)
    }
}

declare! {
    /// A listing portal's limits on a picture.
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
    pub struct OutputLimits {
        /// JPEG unless set.
        pub format: Option<ImageFormat> =
            rule::text(20).absent_if_blank().then(|name| rule::chosen(&name.to_lowercase().replace("jpg", "jpeg"))),
        /// The most pixels along the longer side. A smaller photo is never enlarged.
        pub max_edge: Option<u32> = rule::whole(64..=65_535),
        /// The largest file. Quality is lowered first, then size.
        pub max_bytes: Option<u64> = rule::whole(1000..=1_000_000_000),
    }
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
    written(value, true)
}

/// As [`canonical`], for a request, in which false may overrule a style profile.
pub fn exact(value: &impl Serialize) -> String {
    written(value, false)
}

fn written(value: &impl Serialize, false_is_unset: bool) -> String {
    fn prune(value: &mut Value, false_is_unset: bool) {
        if let Value::Object(members) = value {
            // The switches in `adjust` are the only ones that are on unless set.
            members.iter_mut().for_each(|(name, member)| prune(member, false_is_unset && name != "adjust"));
            members.retain(|_, member| !(member.is_null() || (false_is_unset && *member == false)));
        }
    }
    let mut value = serde_json::to_value(value).expect("requests are plain data");
    prune(&mut value, false_is_unset);
    value.sort_all_objects();
    value.to_string()
}
