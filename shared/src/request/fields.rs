//! A body's fields, taken one by one, with every fault collected so that one answer can list them all.

use std::collections::BTreeMap;
use std::fmt::Display;

use bytes::Bytes;
use indexmap::IndexMap;
use serde_json::Value;
use serde_json::value::RawValue;

use super::text::decode_text;
use crate::api::{ApiError, ErrorCode};
use crate::wire::Fault;

pub const MAX_JSON_BYTES: usize = 100 * 1024;

/// Bounds what is echoed and stored for a body full of nonsense.
const MOST_REMARKS: usize = 20;

#[derive(Clone, Debug)]
pub(super) enum Field {
    Json(Box<RawValue>),
    /// A multipart field, with a text for each time it was repeated.
    Form(Vec<String>),
}

#[derive(Clone, Debug, Default)]
pub struct Fields {
    fields: IndexMap<String, Field>,
    /// Names given as null. That means absent, except to a change, where it can mean "clear this".
    nulls: Vec<String>,
    /// `webhook.` for the members of `webhook`.
    prefix: String,
    faults: Vec<Fault>,
    warnings: Vec<String>,
}

impl Fields {
    /// No body at all reads as an empty object.
    pub fn from_json(bytes: &[u8]) -> Result<Self, ApiError> {
        if bytes.len() > MAX_JSON_BYTES {
            return Err(ApiError::new(ErrorCode::PayloadTooLarge, "A JSON body may be at most 100 KB."));
        }
        let text = decode_text(bytes).ok_or_else(|| {
            ApiError::bad_request("The body is not UTF-8 text. Send JSON, or a photo as multipart/form-data.")
        })?;
        match text.trim() {
            "" | "null" => Ok(Self::default()),
            text => Self::parse(text).map_err(|error| {
                let cause = if error.is_data() { "it is another kind of value".into() } else { error.to_string() };
                ApiError::bad_request(format!("The body must be a JSON object: {cause}."))
            }),
        }
    }

    pub(super) fn parse(json: &str) -> Result<Self, serde_json::Error> {
        let mut parsed = Self::default();
        for (name, value) in serde_json::from_str::<IndexMap<String, Option<Box<RawValue>>>>(json)? {
            match value {
                Some(value) => drop(parsed.fields.insert(name, Field::Json(value))),
                None => parsed.nulls.push(name),
            }
        }
        Ok(parsed)
    }

    /// An empty field means absent.
    pub fn from_form(parts: Vec<(String, Bytes)>) -> Result<Self, ApiError> {
        let mut form: IndexMap<String, Vec<String>> = IndexMap::new();
        for (name, bytes) in parts {
            let text = decode_text(&bytes)
                .ok_or_else(|| ApiError::bad_request(format!("The field {} is not UTF-8 text.", quoted(&name))))?;
            if !text.trim().is_empty() {
                form.entry(name).or_default().push(text.into_owned());
            }
        }
        Ok(Self {
            fields: form.into_iter().map(|(name, texts)| (name, Field::Form(texts))).collect(),
            ..Self::default()
        })
    }

    /// These fields, with `defaults` for those they lack.
    pub fn over(mut self, defaults: &Self) -> Self {
        for (name, field) in &defaults.fields {
            self.fields.entry(name.clone()).or_insert_with(|| field.clone());
        }
        self
    }

    /// Text that depends neither on the order of members nor on spacing.
    pub fn canonical(&self) -> String {
        let value_of = |field: &Field| match field {
            Field::Json(raw) => serde_json::from_str(raw.get()).unwrap_or_else(|_| Value::from(raw.get())),
            Field::Form(texts) => Value::from(texts.as_slice()),
        };
        let given = self.fields.iter().map(|(name, field)| (name, value_of(field)));
        let mut members: BTreeMap<_, _> = given.chain(self.nulls.iter().map(|name| (name, Value::Null))).collect();
        members.values_mut().for_each(Value::sort_all_objects);
        serde_json::to_string(&members).expect("the values are JSON already")
    }

    pub fn has(&self, name: &str) -> bool {
        self.fields.contains_key(name)
    }

    pub(super) fn take(&mut self, name: &str) -> Option<Field> {
        self.fields.shift_remove(name)
    }

    /// Accepts the field without reading it.
    pub fn ignore(&mut self, name: &str) {
        self.take(name);
    }

    /// `problem` ends a sentence that begins with the field's name.
    pub fn fault(&mut self, name: &str, problem: impl Display) {
        if self.faults.len() < MOST_REMARKS {
            self.faults.push(Fault::new(&format!("{}{name}", self.prefix), problem));
        }
    }

    /// Records a fault if the field is absent.
    pub fn require(&mut self, name: &str, hint: impl Display) {
        if !self.has(name) {
            self.fault(name, format_args!("is required: {hint}"));
        }
    }

    /// Records a fault if the field is present.
    pub fn forbid(&mut self, name: &str, circumstance: impl Display) {
        if self.take(name).is_some() {
            self.fault(name, format_args!("is not allowed {circumstance}"));
        }
    }

    /// For a change: a new value, `Some(None)` if the field is null and so cleared, or `None` if it was left out.
    pub fn change<T>(&mut self, name: &str, read: impl FnOnce(&mut Self) -> Option<T>) -> Option<Option<T>> {
        (self.has(name) || self.nulls.iter().any(|null| null == name)).then(|| read(self))
    }

    /// Records a fault for each field not yet taken.
    pub fn forbid_others(&mut self, allowed: &str) {
        for name in std::mem::take(&mut self.fields).into_keys() {
            self.fault(&shortened(&name), format_args!("is not allowed; the fields are: {allowed}"));
        }
    }

    /// Reads a nested object, whose faults and unknown members become this one's.
    pub fn object<T>(&mut self, name: &str, read: impl FnOnce(&mut Self) -> Option<T>) -> Option<T> {
        let json = self.json_text(name)?;
        let Ok(mut inner) = Self::parse(&json) else {
            self.fault(name, "must be a JSON object");
            return None;
        };
        inner.prefix = format!("{}{name}.", self.prefix);
        let value = read(&mut inner);
        inner.warn_of_unknown();
        self.faults.extend(inner.faults);
        self.warnings.extend(inner.warnings);
        value
    }

    fn warn_of_unknown(&mut self) {
        let unknown = self.fields.keys().take(MOST_REMARKS).map(|name| quoted(&format!("{}{name}", self.prefix)));
        self.warnings.extend(unknown.map(|name| format!("The field {name} is unknown and was ignored.")));
    }

    /// Every fault as one 422, or else a warning for each field that nobody took.
    pub fn finish(mut self) -> Result<Vec<String>, ApiError> {
        self.warn_of_unknown();
        if self.faults.is_empty() { Ok(self.warnings) } else { Err(ApiError::invalid_fields(self.faults)) }
    }

    /// [`Self::finish`] for a body in which an unknown field is a fault, since it may be a misspelt restriction.
    pub fn finish_exactly(mut self, allowed: &str) -> Result<(), ApiError> {
        self.forbid_others(allowed);
        self.finish().map(drop)
    }

    /// [`Self::finish`] for a value that is `None` only when a fault was recorded.
    pub fn finish_with<T>(self, value: Option<T>) -> Result<(T, Vec<String>), ApiError> {
        let warnings = self.finish()?;
        Ok((value.ok_or_else(|| ApiError::new(ErrorCode::ValidationError, "A required field is missing."))?, warnings))
    }
}

fn shortened(text: &str) -> String {
    const MOST: usize = 60;
    text.chars().take(MOST).chain(text.chars().nth(MOST).map(|_| '…')).collect()
}

/// The client's own text, safe and short enough to echo.
pub(super) fn quoted(text: &str) -> String {
    Value::from(shortened(text)).to_string()
}
