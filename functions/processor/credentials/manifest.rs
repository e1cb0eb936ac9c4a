//! What a picture's manifest says. It holds nothing of the original's file, and no id or text of the customer's.

use restage_shared::model::failure::Failure;
use restage_shared::model::job::Job;
use restage_shared::settings::Env;
use serde_json::{Value, json};

use super::settings::cannot_sign;
use crate::changes::{self, Kind};

const SOURCE_TYPES: &str = "http://cv.iptc.org/newscodes/digitalsourcetype";

const SPEC_VERSION: &str = "RESTAGE_C2PA_SPEC_VERSION";

/// The version that the operator applied to the conformance programme under, in the three parts that a claim gives.
pub fn spec_version(env: &Env) -> Result<Option<String>, Failure> {
    let Some(version) = env.get(SPEC_VERSION) else { return Ok(None) };
    match version.split('.').map(|part| part.parse::<u8>().ok()).collect::<Vec<_>>()[..] {
        [Some(2), Some(minor)] => Ok(Some(format!("2.{minor}.0"))),
        [Some(2), Some(minor), Some(patch)] => Ok(Some(format!("2.{minor}.{patch}"))),
        _ => Err(cannot_sign(format_args!("{SPEC_VERSION} must be a version such as 2.4"))),
    }
}

/// `model` drew the picture, if any did.
pub fn of(job: &Job, model: Option<&str>, spec_version: Option<&str>) -> Value {
    let restage = json!({ "name": "Restage", "version": env!("CARGO_PKG_VERSION") });
    let action = |(kind, description): (Kind, String)| {
        let (action, source_type) = match kind {
            Kind::Merged => ("c2pa.edited", "computationalCapture"),
            Kind::Corrected => ("c2pa.enhanced", "algorithmicallyEnhanced"),
            Kind::Blurred => ("c2pa.filtered", "humanEdits"),
            Kind::Stamped => ("c2pa.edited", "algorithmicallyEnhanced"),
            Kind::Drawn => ("c2pa.edited", "compositeWithTrainedAlgorithmicMedia"),
        };
        let agent =
            model.filter(|_| kind == Kind::Drawn).map_or_else(|| restage.clone(), |name| json!({ "name": name }));
        json!({
            "action": action,
            "description": description,
            "digitalSourceType": format!("{SOURCE_TYPES}/{source_type}"),
            "softwareAgent": agent,
        })
    };
    let mut actions: Vec<_> = changes::of(job).into_iter().map(action).collect();
    if job.recipe.label.is_some() {
        let source_type = format!("{SOURCE_TYPES}/humanEdits");
        actions.push(json!({ "action": "c2pa.addedText", "digitalSourceType": source_type, "softwareAgent": restage }));
    }
    // Resizing and encoding are not listed.
    let actions = json!({ "actions": actions, "allActionsIncluded": false });
    let mut generator = restage;
    if let Some(version) = spec_version {
        generator["specVersion"] = version.into();
    }
    json!({
        "claim_generator_info": [generator],
        "title": changes::caption(job),
        // The photo's own manifest is left out, since it may hold a thumbnail or a place.
        "ingredients": [{ "title": "Original photo", "relationship": "parentOf" }],
        "assertions": [{ "label": "c2pa.actions", "created": true, "data": actions }],
    })
}
