//! What a create or a regenerate asks for, checked against the workflow matrix.

use serde_json::json;
use url::Url;

use super::{Fields, read_instructions, read_label};
use crate::Choice;
use crate::crypto;
use crate::model::failure::FailureCode;
use crate::model::job::Job;
use crate::model::metadata::Metadata;
use crate::model::recipe::{Flow, OutputLimits, Recipe, canonical};
use crate::model::style_profile::{self, MAX_NAME_LENGTH};
use crate::model::vocabulary::{CaptureType, Mode, RoomType, StylePreset, Workflow};
use crate::outbound::UrlPolicy;

/// A valid request. What it refers to, such as its style profile, is looked up on admission.
#[derive(Clone, Debug)]
pub struct Order {
    pub recipe: Recipe,
    pub profile_name: Option<String>,
    pub reference: Option<String>,
    pub metadata: Option<Metadata>,
    pub webhook_url: Option<Url>,
    pub public_original: bool,
    pub rehearse: Option<FailureCode>,
}

impl Order {
    pub const MAX_REFERENCE: usize = 200;

    /// Reads a create, or with a `parent` a regenerate, which inherits what it leaves out.
    /// `None` means that a fault was recorded.
    pub fn read(fields: &mut Fields, parent: Option<&Job>, urls: UrlPolicy) -> Option<Self> {
        let inherited = parent.map(|parent| &parent.recipe);
        let flow = read_flow(fields, inherited.map(|recipe| recipe.flow));
        if flow == Some(Flow::ProCapture) {
            fields.forbid("style_profile", "for pro_capture");
            fields.forbid("instructions", "for pro_capture");
        }
        let profile_name = fields.text("style_profile", MAX_NAME_LENGTH).map(|name| style_profile::folded(&name));
        // A new profile brings its own style and label, in place of the parent's.
        let styled_like = inherited.filter(|_| profile_name.is_none());

        let recipe = Recipe {
            flow: flow.unwrap_or(Flow::ProCapture),
            rooms: read_rooms(fields, flow, inherited).unwrap_or_default(),
            style: read_style(fields, flow, styled_like, profile_name.is_some()),
            include_alternates: fields.flag("include_alternates").or(inherited.map(|recipe| recipe.include_alternates))
                == Some(true),
            instructions: own_or_inherited(
                fields,
                "instructions",
                read_instructions,
                inherited.map(|it| &it.instructions),
            ),
            label: own_or_inherited(fields, "label", read_label, styled_like.map(|it| &it.label)),
            output: fields.object("output", read_output).or(inherited.map(|recipe| recipe.output)).unwrap_or_default(),
            profile: styled_like.and_then(|recipe| recipe.profile.clone()),
        };
        let order = Self {
            recipe,
            profile_name,
            reference: fields.text("reference", Self::MAX_REFERENCE).or_else(|| parent?.reference.clone()),
            metadata: read_metadata(fields).or_else(|| parent?.metadata.clone()),
            webhook_url: Self::read_webhook(fields, urls).or_else(|| parent?.webhook_url.clone()),
            public_original: fields.flag("public_original").or(parent.map(|parent| parent.public_original))
                == Some(true),
            rehearse: fields.object("testing", |testing| testing.required_choice("fail_with")),
        };
        flow.map(|_| order)
    }

    pub fn read_webhook(fields: &mut Fields, urls: UrlPolicy) -> Option<Url> {
        fields.object("webhook", |webhook| {
            webhook.require("url", "an https URL");
            let url = webhook.url("url", urls);
            webhook.forbid_others("url");
            url
        })
    }

    /// Equal for requests that mean the same, however they were written. `subject` is the photo or the parent job.
    pub fn fingerprint(&self, subject: &str) -> String {
        let rest = json!({
            "profile": self.profile_name,
            "reference": self.reference,
            "metadata": self.metadata.as_ref().map(Metadata::canonical),
            "webhook": self.webhook_url,
            "public_original": self.public_original,
            "rehearse": self.rehearse,
        });
        crypto::fingerprint(&[subject, &self.recipe.canonical(), &canonical(&rest)])
    }
}

/// Blank text is the way to drop what the parent had.
fn own_or_inherited(
    fields: &mut Fields,
    name: &str,
    read: fn(&mut Fields) -> Option<String>,
    inherited: Option<&Option<String>>,
) -> Option<String> {
    if fields.has(name) { read(fields) } else { inherited?.clone() }
}

fn read_flow(fields: &mut Fields, inherited: Option<Flow>) -> Option<Flow> {
    let (workflow, capture_type) = match inherited {
        Some(flow) => (Some(flow.workflow()), Some(flow.capture_type())),
        None => (fields.required_choice("workflow"), fields.required_choice("capture_type")),
    };
    let flow = match (workflow, capture_type) {
        (Some(Workflow::Staging), Some(CaptureType::Photo)) => {
            return match inherited {
                Some(flow) if !fields.has("mode") => Some(flow),
                _ => fields.required_choice::<Mode>("mode").map(Flow::from),
            };
        }
        (Some(Workflow::Staging), Some(CaptureType::Panorama)) => Flow::Panorama,
        (Some(Workflow::Staging), Some(CaptureType::Floorplan)) => Flow::Floorplan,
        (Some(Workflow::ProCapture), capture_type) => {
            if capture_type.is_some_and(|capture_type| capture_type != CaptureType::Photo) {
                fields.fault("capture_type", "must be photo for pro_capture");
            }
            Flow::ProCapture
        }
        _ => {
            fields.choice::<Mode>("mode");
            return None;
        }
    };
    fields.forbid("mode", format_args!("for {flow}; it is only for staging a photo"));
    Some(flow)
}

fn read_rooms(fields: &mut Fields, flow: Option<Flow>, inherited: Option<&Recipe>) -> Option<Vec<RoomType>> {
    const NAME: &str = "room_types";
    match flow {
        Some(Flow::Clean) => fields.ignore(NAME),
        Some(flow) if !flow.takes_rooms() => {
            // An empty list is what a response shows for these flows, so it may be sent back.
            fields.strings(NAME).filter(|rooms| !rooms.is_empty())?;
            fields.fault(NAME, format_args!("is not allowed for {flow}; it is only for refurnish and renovate"));
        }
        _ if fields.has(NAME) => {
            let rooms = fields.choices(NAME)?;
            return check_rooms(&rooms).map_err(|problem| fields.fault(NAME, problem)).ok().map(|()| rooms);
        }
        Some(flow) => {
            let rooms = inherited.map(|recipe| recipe.rooms.clone()).filter(|rooms| !rooms.is_empty());
            return fields
                .or_fault(NAME, rooms, || format!("is required for {flow}: 1 to 3 of {}", RoomType::allowed()));
        }
        None => {}
    }
    None
}

fn check_rooms(rooms: &[RoomType]) -> Result<(), String> {
    let in_family = |family: &[RoomType; 3]| rooms.iter().all(|room| family.contains(room));
    if !(1..=3).contains(&rooms.len()) {
        Err(format!("must hold 1 to 3 rooms, not {}", rooms.len()))
    } else if let Some((_, room)) = rooms.iter().enumerate().find(|(index, room)| rooms[..*index].contains(room)) {
        Err(format!("names {room} twice"))
    } else if rooms.len() > 1 && !RoomType::FAMILIES.iter().any(in_family) {
        let [open_plan, wet] = RoomType::FAMILIES.map(|family| family.map(Choice::as_str).join(", "));
        Err(format!("may combine only rooms of one family: {open_plan}; or {wet}"))
    } else {
        Ok(())
    }
}

fn read_style(
    fields: &mut Fields,
    flow: Option<Flow>,
    inherited: Option<&Recipe>,
    has_profile: bool,
) -> Option<StylePreset> {
    const NAME: &str = "style_preset";
    match flow {
        Some(Flow::ProCapture) => fields.forbid(NAME, "for pro_capture"),
        Some(Flow::Clean) => fields.ignore(NAME),
        // The contract has a panorama name its style again on every regenerate.
        Some(Flow::Panorama) if !has_profile => return fields.required_choice(NAME),
        _ => return fields.choice(NAME).or_else(|| inherited?.style),
    }
    None
}

fn read_output(output: &mut Fields) -> Option<OutputLimits> {
    let format = output.text("format", 20).map(|text| text.to_lowercase().replace("jpg", "jpeg"));
    Some(OutputLimits {
        format: format.and_then(|text| output.chosen("format", &text)),
        max_edge: output.integer("max_edge", 64..=65_535),
        max_bytes: output.integer("max_bytes", 1000..=1_000_000_000),
    })
}

fn read_metadata(fields: &mut Fields) -> Option<Metadata> {
    Metadata::parse(&fields.json_text("metadata")?).map_err(|problem| fields.fault("metadata", problem)).ok()
}
