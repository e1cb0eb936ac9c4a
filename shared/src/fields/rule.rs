//! What a field may hold. A rule both enforces its limits and gives them to the schema.

use std::collections::BTreeMap;
use std::fmt::Display;
use std::ops::RangeInclusive;

use serde_json::json;
use url::Url;

pub use super::member::Flattened;
use super::member::{Clearable, Required};
use super::remarks::Note;
use super::sent::{Misfit, Sent, Shape, Value};
use super::{Declared, Fields, Kind, Reading, Shareable, quoted};
use crate::Choice;
use crate::base::settings::parse_flag;

/// Gives `Ok(None)` once it has noted a fault of its own, or if the value counts as none.
type Reader<T> = Box<dyn Fn(Sent, &mut Note) -> Result<Option<T>, Misfit>>;

pub struct Rule<T> {
    /// Ends the sentence "… must be".
    expected: String,
    pub(super) shape: Shape,
    pub(super) blank_is_absent: bool,
    /// Keywords of JSON Schema.
    pub(super) limits: Vec<(&'static str, serde_json::Value)>,
    reader: Reader<T>,
}

impl<T> Rule<T> {
    pub(super) fn read(&self, sent: Sent, note: &mut Note) -> Option<T> {
        let expected = &self.expected;
        if let Some(text) = sent.placeholder().filter(|_| self.shape != Shape::Text) {
            let cause = "which is how a client prints a value that it has not encoded; send it as JSON";
            return note.keep(Err(format!("must be {expected}, but arrived as the text {}, {cause}", quoted(text))));
        }
        let problem = |misfit| match misfit {
            Misfit::WrongKind => format!("must be {expected}"),
            Misfit::Repeated => "may be given only once".into(),
            Misfit::Unnumbered => {
                "has items with different fields, so each needs its number, as in items[0][label]".into()
            }
        };
        let read = (self.reader)(sent, note);
        note.keep(read.map_err(problem)).flatten()
    }
}

impl<T: 'static> Rule<T> {
    fn new(
        shape: Shape,
        expected: impl Into<String>,
        reader: impl Fn(Sent, &mut Note) -> Result<Option<T>, Misfit> + 'static,
    ) -> Self {
        let blank_is_absent = shape != Shape::Text;
        Self { expected: expected.into(), shape, blank_is_absent, limits: vec![], reader: Box::new(reader) }
    }

    fn word(expected: impl Into<String>, parse: impl Fn(&Value) -> Option<T> + 'static) -> Self {
        Self::new(Shape::Word, expected, move |sent, _| parse(&sent.into_value()?).map(Some).ok_or(Misfit::WrongKind))
    }

    fn limit(mut self, keyword: &'static str, limit: serde_json::Value) -> Self {
        self.limits.push((keyword, limit));
        self
    }

    fn noting<U>(self, next: impl Fn(T, &mut Note) -> Option<U> + 'static) -> Rule<U> {
        let Self { expected, shape, blank_is_absent, limits, reader } = self;
        let reader: Reader<U> = Box::new(move |sent, note| Ok(reader(sent, note)?.and_then(|it| next(it, note))));
        Rule { expected, shape, blank_is_absent, limits, reader }
    }

    /// A further check or conversion. Its error ends a sentence that begins with the field's name.
    pub fn then<U, E: Display>(self, check: impl Fn(T) -> Result<U, E> + 'static) -> Rule<U> {
        self.noting(move |value, note| note.keep(check(value)))
    }

    /// A conversion that cannot fail, but may find that there is no value.
    pub fn tidied<U>(self, tidy: impl Fn(T) -> Option<U> + 'static) -> Rule<U> {
        self.noting(move |value, _| tidy(value))
    }

    /// For text that is a name or an id, and so means nothing when blank.
    pub fn absent_if_blank(self) -> Self {
        Self { shape: Shape::Word, blank_is_absent: true, ..self }
    }

    /// For a field whose absence means more than an empty value could.
    pub fn never_blank(self) -> Self {
        Self { blank_is_absent: false, ..self }
    }

    pub fn required(self, hint: impl Display) -> Required<T> {
        Required { rule: self, hint: hint.to_string() }
    }

    /// For a change, in which null clears the field. Blank could mean that or nothing, so it is not guessed at.
    pub fn clearable(self) -> Clearable<T> {
        Clearable(self.never_blank())
    }
}

impl<T: 'static> Rule<Vec<T>> {
    /// `problem` is given how many there were.
    pub fn count(mut self, range: RangeInclusive<usize>, problem: impl Fn(usize) -> String + 'static) -> Self {
        self.limits.extend((*range.start() > 0).then(|| ("minItems", json!(range.start()))));
        self.limits.extend((*range.end() < usize::MAX).then(|| ("maxItems", json!(range.end()))));
        self.then(move |items| if range.contains(&items.len()) { Ok(items) } else { Err(problem(items.len())) })
    }
}

fn string_of(value: &Value) -> Option<String> {
    matches!(value, Value::Text(_)).then(|| value.as_written().to_owned())
}

/// Exactly as sent. A number, such as a listing's id, is taken as its digits.
pub fn text(most_characters: usize) -> Rule<String> {
    let is_number =
        |value: &Value| value.as_written().starts_with(|first: char| first.is_ascii_digit() || first == '-');
    let rule = Rule::word("a string", move |value| {
        string_of(value).or_else(|| is_number(value).then(|| value.as_written().to_owned()))
    });
    Rule { shape: Shape::Text, blank_is_absent: false, ..rule }.limit("maxLength", json!(most_characters)).then(
        move |text| match text.chars().count() {
            length if length <= most_characters => Ok(text),
            length => Err(format!("must be at most {most_characters} characters, not {length}")),
        },
    )
}

/// Without its outer spaces. Blank is none.
pub fn trimmed_text(most_characters: usize) -> Rule<String> {
    text(most_characters).tidied(|text| Some(text.trim().to_owned()).filter(|text| !text.is_empty()))
}

pub fn flag() -> Rule<bool> {
    Rule::word("true or false", |value| parse_flag(value.as_written()))
}

pub fn whole<T: TryFrom<u64> + 'static>(range: RangeInclusive<u64>) -> Rule<T> {
    let (least, most) = (*range.start(), *range.end());
    let rule = Rule::word(format!("a whole number from {least} to {most}"), move |value| {
        // Read as a float, because some languages write 2048 as 2048.0.
        let number: f64 = value.as_written().trim().parse().ok()?;
        Some(number as u64).filter(|whole| *whole as f64 == number && range.contains(whole))?.try_into().ok()
    });
    rule.limit("minimum", json!(least)).limit("maximum", json!(most))
}

pub fn small_number(range: RangeInclusive<f64>) -> Rule<f64> {
    let (least, most) = (*range.start(), *range.end());
    let expected = format!("a number from {least} to {most}");
    let rule = Rule::word(expected, move |value| small_number_in(value.as_written(), &range));
    rule.limit("minimum", json!(least)).limit("maximum", json!(most))
}

/// With so small a range, a comma can only be a decimal one. Word processors turn a hyphen into a true minus sign.
pub fn small_number_in(typed: &str, range: &RangeInclusive<f64>) -> Option<f64> {
    let number: f64 = typed.trim().replace(',', ".").replace('\u{2212}', "-").parse().ok()?;
    // Adding zero turns -0 into 0.
    range.contains(&number).then_some(number + 0.0)
}

pub fn chosen<T: Choice>(text: &str) -> Result<T, String> {
    T::parse(text).ok_or_else(|| format!("cannot be {}; allowed values are: {}", quoted(text), T::allowed()))
}

pub fn choice<T: Choice>() -> Rule<T> {
    Rule::word(format!("one of: {}", T::allowed()), string_of).then(|text| chosen(&text))
}

pub fn required_choice<T: Choice>() -> Required<T> {
    choice().required(format_args!("one of {}", T::allowed()))
}

/// One that Restage may connect to.
pub fn url() -> Rule<Url> {
    Rule::word("an https URL", string_of).limit("format", json!("uri")).noting(|text, note| {
        let parsed = note.urls.parse(&text);
        note.keep(parsed)
    })
}

fn list<T: 'static>(expected: &str, item: fn(Sent) -> Result<T, Misfit>) -> Rule<Vec<T>> {
    Rule::new(Shape::Nested, expected, move |sent, note| {
        let items: Vec<_> = sent.into_items()?.into_iter().map(item).collect::<Result<_, _>>()?;
        note.list_length = Some(items.len());
        Ok(Some(items))
    })
}

pub fn strings() -> Rule<Vec<String>> {
    list("an array of strings", |item| string_of(&item.into_value()?).ok_or(Misfit::WrongKind))
}

pub fn choices<T: Choice>() -> Rule<Vec<T>> {
    strings().noting(|texts, note| note.each(texts, |_, text, note| note.keep(chosen(&text))))
}

/// Objects that are each read later.
pub fn unread_objects() -> Rule<Vec<Fields>> {
    list("an array of objects", Sent::into_fields)
}

/// Objects whose faults are named by their place, as in `regions[2].action`.
pub fn objects<T: Declared + 'static>() -> Rule<Vec<T>> {
    unread_objects().noting(|items, note| {
        note.each(items, |index, fields, note| declared(fields, format!("{}[{index}].", note.path), note))
    })
}

/// Each is a pair of numbers.
pub fn points() -> Rule<Vec<[f64; 2]>> {
    list("an array of points, each [x, y]", |point| {
        let number = |sent: Sent| {
            let number = sent.into_value().ok()?.as_written().trim().replace(',', ".").parse().ok();
            number.filter(|number: &f64| number.is_finite())
        };
        let numbers: Option<Vec<_>> = point.into_items()?.into_iter().map(number).collect();
        numbers.and_then(|numbers| numbers.try_into().ok()).ok_or(Misfit::WrongKind)
    })
}

/// An object of the caller's own names, as JSON.
pub fn free_object() -> Rule<String> {
    Rule::new(Shape::Nested, "a JSON object", |sent, _| sent.into_flat_json().map(Some))
}

pub fn object<T: Declared + 'static>() -> Rule<T> {
    Rule::new(Shape::Nested, "a JSON object", |sent, note| {
        Ok(declared(sent.into_fields()?, format!("{}.", note.path), note))
    })
}

fn declared<T: Declared>(fields: Fields, prefix: String, note: &mut Note) -> Option<T> {
    let kind = if note.kind == Kind::Closed { Kind::Closed } else { T::KIND };
    let (value, remarks) = Reading::run(fields, note.urls, prefix, kind);
    note.adopt(remarks);
    value
}

/// An object whose names are the words of a choice.
pub fn map<K: Choice + Ord, V: Shareable>(each: Rule<V>) -> Rule<BTreeMap<K, V>> {
    Rule::new(Shape::Nested, "a JSON object", move |sent, note| {
        let mut reading = Reading::new(sent.into_fields()?, note.urls, format!("{}.", note.path), Kind::Closed);
        let map = K::ALL.iter().filter_map(|&key| Some((key, reading.field(key.as_str(), &each).0?))).collect();
        note.adopt(reading.finish());
        Ok(Some(map))
    })
}
