//! Taking typed values out of [`Fields`]. Each returns `None` for a field that is absent, or wrong and so a fault.

use std::ops::RangeInclusive;

use serde::de::DeserializeOwned;
use serde_json::value::RawValue;
use url::Url;

use super::Fields;
use super::fields::{Field, quoted};
use crate::Choice;
use crate::outbound::UrlPolicy;
use crate::settings::parse_flag;

impl Fields {
    /// JSON must have the right type. A form has only text, which `from_text` reads.
    fn scalar<T: DeserializeOwned>(
        &mut self,
        name: &str,
        expected: &str,
        from_text: impl Fn(&str) -> Option<T>,
    ) -> Option<T> {
        let value = match self.take(name)? {
            Field::Json(raw) => serde_json::from_str(raw.get()).ok(),
            Field::Form(texts) => from_text(&self.only(name, texts)?),
        };
        self.or_fault(name, value, || format!("must be {expected}"))
    }

    fn only(&mut self, name: &str, mut texts: Vec<String>) -> Option<String> {
        texts.dedup();
        self.or_fault(name, texts.pop().filter(|_| texts.is_empty()), || "may be given only once".into())
    }

    /// Passes a value on, and records a fault if there is none.
    pub fn or_fault<T>(&mut self, name: &str, value: Option<T>, problem: impl FnOnce() -> String) -> Option<T> {
        if value.is_none() {
            self.fault(name, problem());
        }
        value
    }

    fn string(&mut self, name: &str, expected: &str) -> Option<String> {
        self.scalar(name, expected, |text| Some(text.to_owned()))
    }

    /// Exactly as sent.
    pub fn text(&mut self, name: &str, max_characters: usize) -> Option<String> {
        let text = self.string(name, "a string")?;
        let length = text.chars().count();
        let problem = || format!("must be at most {max_characters} characters, not {length}");
        self.or_fault(name, (length <= max_characters).then_some(text), problem)
    }

    pub fn flag(&mut self, name: &str) -> Option<bool> {
        self.scalar(name, "true or false", parse_flag)
    }

    pub fn integer<T: TryFrom<u64>>(&mut self, name: &str, range: RangeInclusive<u64>) -> Option<T> {
        let expected = format!("a whole number from {} to {}", range.start(), range.end());
        // Read as a float, because some languages write 2048 as 2048.0.
        let number: f64 = self.scalar(name, &expected, |text| text.trim().parse().ok())?;
        let whole = Some(number as u64).filter(|whole| *whole as f64 == number && range.contains(whole));
        self.or_fault(name, whole.and_then(|whole| whole.try_into().ok()), || format!("must be {expected}"))
    }

    pub fn choice<T: Choice>(&mut self, name: &str) -> Option<T> {
        let text = self.string(name, &format!("one of: {}", T::allowed()))?;
        self.chosen(name, &text)
    }

    pub fn required_choice<T: Choice>(&mut self, name: &str) -> Option<T> {
        self.require(name, format_args!("one of {}", T::allowed()));
        self.choice(name)
    }

    pub fn chosen<T: Choice>(&mut self, name: &str, text: &str) -> Option<T> {
        self.or_fault(name, T::parse(text), || {
            format!("cannot be {}; allowed values are: {}", quoted(text), T::allowed())
        })
    }

    /// In a form a list may be repeated fields, a JSON array or a comma list.
    pub fn strings(&mut self, name: &str) -> Option<Vec<String>> {
        let split = |text: &String| match text.trim() {
            json if json.starts_with('[') => serde_json::from_str::<Vec<String>>(json).ok(),
            list => Some(list.split(',').filter(|item| !item.trim().is_empty()).map(String::from).collect()),
        };
        let strings = match self.take(name)? {
            Field::Json(raw) => serde_json::from_str(raw.get()).ok(),
            Field::Form(texts) => texts.iter().map(split).collect::<Option<Vec<_>>>().map(|lists| lists.concat()),
        };
        self.or_fault(name, strings, || "must be an array of strings".into())
    }

    pub fn choices<T: Choice>(&mut self, name: &str) -> Option<Vec<T>> {
        let chosen: Vec<_> = self.strings(name)?.iter().map(|text| self.chosen(name, text)).collect();
        chosen.into_iter().collect()
    }

    pub fn url(&mut self, name: &str, policy: UrlPolicy) -> Option<Url> {
        let text = self.string(name, "an https URL")?;
        policy.parse(&text).map_err(|reason| self.fault(name, reason)).ok()
    }

    /// A nested value, which a form holds as JSON text.
    pub fn json_text(&mut self, name: &str) -> Option<String> {
        match self.take(name)? {
            Field::Json(raw) => Some(raw.get().to_owned()),
            Field::Form(texts) => self.only(name, texts).filter(|text| text.trim() != "null"),
        }
    }

    pub fn objects(&mut self, name: &str) -> Option<Vec<Self>> {
        let items = serde_json::from_str::<Vec<Box<RawValue>>>(&self.json_text(name)?).ok();
        let objects = items.and_then(|items| items.iter().map(|item| Self::parse(item.get()).ok()).collect());
        self.or_fault(name, objects, || "must be an array of objects".into())
    }
}
