//! The caller's own key-value pairs, echoed exactly as they were written.

use std::borrow::Cow;
use std::collections::BTreeMap;

use indexmap::IndexMap;
use schemars::{JsonSchema, Schema, SchemaGenerator, json_schema};
use serde::{Deserialize, Serialize};
use serde_json::value::RawValue;

const MAX_PROPERTIES: usize = 20;
const MAX_BYTES: usize = 16 * 1024;

/// Values stay as text, so that no number is rounded on its way through.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Metadata(IndexMap<String, Box<RawValue>>);

impl Metadata {
    /// The error reads as the end of a sentence that begins with the field's name.
    pub fn parse(json: &str) -> Result<Self, String> {
        let mut metadata: Self = serde_json::from_str(json).map_err(|_| "must be a JSON object")?;
        if metadata.0.len() > MAX_PROPERTIES {
            return Err(format!("may have at most {MAX_PROPERTIES} properties, not {}", metadata.0.len()));
        }
        for value in metadata.0.values_mut() {
            if value.get().starts_with(['{', '[']) {
                return Err("may hold only strings, numbers, booleans and null".into());
            }
            // Respelled, so that a client who escapes every accent has the same size and fingerprint.
            if value.get().starts_with('"') {
                let text = serde_json::from_str::<String>(value.get());
                *value = text
                    .and_then(|text| serde_json::value::to_raw_value(&text))
                    .map_err(|_| "must be valid Unicode")?;
            }
        }
        if metadata.canonical().len() > MAX_BYTES {
            return Err(format!("may be at most {} KB in all", MAX_BYTES / 1024));
        }
        Ok(metadata)
    }

    /// Text that does not depend on the order of the properties.
    pub fn canonical(&self) -> String {
        serde_json::to_string(&self.0.iter().collect::<BTreeMap<_, _>>()).expect("the values are JSON already")
    }
}

impl JsonSchema for Metadata {
    fn schema_name() -> Cow<'static, str> {
        "Metadata".into()
    }

    fn json_schema(_: &mut SchemaGenerator) -> Schema {
        json_schema!({
            "description": "Your own properties, echoed unchanged. At most 16 KB in all.",
            "type": "object",
            "maxProperties": MAX_PROPERTIES,
            "additionalProperties": { "type": ["string", "number", "boolean", "null"] },
        })
    }
}
