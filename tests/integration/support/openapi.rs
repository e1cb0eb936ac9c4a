//! Checking answers against the generated OpenAPI document, made stricter: no member may be undocumented.

use std::collections::HashMap;
use std::sync::{Arc, LazyLock, Mutex};

use jsonschema::Validator;
use restage_shared::api::Pattern;
use serde_json::{Value, json};

use super::Answer;

static DOCUMENT: LazyLock<Value> = LazyLock::new(|| {
    let mut document = restage_functions::openapi::document();
    for schema in document["components"]["schemas"].as_object_mut().unwrap().values_mut() {
        if schema.get("properties").is_some() {
            schema["additionalProperties"] = false.into();
        }
    }
    document
});

static VALIDATORS: LazyLock<Mutex<HashMap<String, Arc<Validator>>>> = LazyLock::new(Mutex::default);

pub fn check_answer(method: &str, path: &str, answer: &Answer) {
    let routes = restage_functions::all_routes().map(|route| (route.pattern(), route));
    let (route, _) = Pattern::choose(routes, method, path).unwrap();
    if route.pattern().is_default() {
        return check_schema("ErrorEnvelope", &answer.json);
    }
    if route.describe.is_none() {
        return;
    }
    let response =
        &DOCUMENT["paths"][route.pattern().path()][method.to_lowercase()]["responses"][answer.status.to_string()];
    assert!(response.is_object(), "{} answered an undocumented {}: {}", route.key, answer.status, answer.text());
    let Some(content_type) = answer.header("content-type").filter(|_| !answer.bytes.is_empty()) else {
        return;
    };
    let media_type = content_type.split(';').next().unwrap();
    let schema = &response["content"][media_type]["schema"];
    assert!(schema.is_object(), "{} answered an undocumented {media_type}", route.key);
    // The gateway's own refusals add the `message` that AWS would send.
    let mut body = answer.json.clone();
    if let Some(envelope) = body.as_object_mut().filter(|_| answer.status >= 400) {
        envelope.remove("message");
    }
    if media_type == "application/json" {
        validate(schema, &body);
    }
}

pub fn check_schema(name: &str, value: &Value) {
    validate(&json!({ "$ref": format!("#/components/schemas/{name}") }), value);
}

fn validate(schema: &Value, value: &Value) {
    let compile = || {
        let root = json!({ "allOf": [schema], "components": DOCUMENT["components"] });
        Arc::new(jsonschema::draft202012::options().should_validate_formats(true).build(&root).unwrap())
    };
    let validator = VALIDATORS.lock().unwrap().entry(schema.to_string()).or_insert_with(compile).clone();
    let faults: Vec<_> =
        validator.iter_errors(value).map(|fault| format!("{}: {fault}", fault.instance_path())).collect();
    assert!(faults.is_empty(), "{value} does not fit {schema}: {faults:#?}");
}
