//! The tools, as a model reads of them. Their arguments are passed on to the API, which validates them.

use restage_shared::model::vocabulary::CaptureType;
use restage_shared::request::{GenerationOptions, PhotoReference};
use restage_shared::{Choice, choice};
use rmcp::model::{JsonObject, Tool, ToolAnnotations};
use schemars::JsonSchema;
use schemars::generate::SchemaSettings;
use serde_json::{Value, json};

choice! {
    ToolName {
        StagePhoto = "stage_photo",
        EnhancePhoto = "enhance_photo",
        GetGeneration = "get_generation",
        GetListing = "get_listing",
        Regenerate = "regenerate",
        ListStyles = "list_styles",
        GetUsage = "get_usage",
    }
}

const STAGING_ONLY: [&str; 5] = ["mode", "room_types", "style_preset", "instructions", "enhance"];

pub fn tools() -> Vec<Tool> {
    ToolName::ALL.iter().map(|&name| tool(name)).collect()
}

fn tool(name: ToolName) -> Tool {
    let text = |name: &str, description: &str| {
        JsonObject::from_iter([(name.into(), json!({ "type": "string", "description": description }))])
    };
    let job_id = text("job_id", "The job_id of an earlier answer.");
    let mut options = properties::<GenerationOptions>();
    options.extend(text(
        "idempotency_key",
        "Any unique text. Sent again, it returns the same job and bills nothing more.",
    ));
    let mut photo = properties::<PhotoReference>();
    photo.extend(text(
        "image_base64",
        "The photo's file, up to 4 MiB, as base64. Give this, source_url or source_asset_id.",
    ));

    let (description, arguments) = match name {
        ToolName::StagePhoto => {
            options.shift_remove("adjust");
            photo.insert("capture_type".into(), schema::<CaptureType>());
            let description = "Virtually furnish, renovate or declutter a room photo, 360 panorama or floor plan. \
                For a photo, mode defaults to refurnish and room_types is required, which may be [\"auto\"]. The modes \
                sky and twilight are for exteriors, and need no room. Use regions to change, keep or blur chosen \
                areas, and enhance for a dim or tilted photo. Only pictures that keep the property's structure are \
                returned; tell the user to look over one whose assurance is doubtful. One job is billed if it \
                succeeds.";
            (description, vec![photo, options])
        }
        ToolName::EnhancePhoto => {
            options.retain(|name, _| !STAGING_ONLY.contains(&name.as_str()));
            let description = "Correct a property photo as a photographer would: verticals, white balance, exposure \
                and noise. Nothing is added or removed. Use adjust to change its light, colour, strength or frame, \
                and regions to blur a face or a number plate. One job is billed if it succeeds.";
            (description, vec![photo, options])
        }
        ToolName::GetGeneration => {
            ("Wait a little for a job, and get its state, its links and a preview.", vec![job_id])
        }
        ToolName::GetListing => (
            "Get what to tell the user of a batch: once, the checks that hold for most of its photos, and then each \
                photo's state and the checks that are its own.",
            vec![text("batch_id", "The batch_id of one of its jobs.")],
        ),
        ToolName::Regenerate => (
            "Make another picture from an earlier job's photo, with any settings changed. If only output changes, \
                it is the same picture in another size or format. One job is billed.",
            vec![job_id, options],
        ),
        ToolName::ListStyles => {
            ("List the styles, the organization's style profiles, the modes and the room types.", vec![])
        }
        ToolName::GetUsage => ("Get this month's usage, what remains, and the limits.", vec![]),
    };
    let arguments: JsonObject = arguments.into_iter().flatten().collect();
    let required = Vec::from_iter(["job_id", "batch_id"].into_iter().filter(|id| arguments.contains_key(*id)));
    let input = [("type", json!("object")), ("properties", arguments.into()), ("required", json!(required))];
    let read_only =
        matches!(name, ToolName::GetGeneration | ToolName::GetListing | ToolName::ListStyles | ToolName::GetUsage);
    Tool::new(name.as_str(), description, JsonObject::from_iter(input.map(|(name, value)| (name.into(), value))))
        .annotate(ToolAnnotations::new().read_only(read_only).destructive(false))
}

/// Without references, which some clients do not follow.
fn schema<T: JsonSchema>() -> Value {
    let settings = SchemaSettings::draft2020_12()
        .with(|settings| (settings.inline_subschemas, settings.meta_schema) = (true, None));
    settings.into_generator().into_root_schema_for::<T>().into()
}

fn properties<T: JsonSchema>() -> JsonObject {
    schema::<T>()["properties"].as_object().cloned().unwrap_or_default()
}
