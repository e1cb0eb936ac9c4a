//! Printing results for people or as JSON, and saying what to do about an error.

use std::io::Write;

use restage_shared::api::ErrorCode;
use restage_shared::client::ClientError;
use restage_shared::model::failure::{Failure, FailureCode};
use serde::Serialize;
use serde_json::Value;

/// Unlike `println!`, this does not panic when the reader of a pipe has gone.
pub fn line(text: impl std::fmt::Display) {
    let _ = writeln!(std::io::stdout(), "{text}");
}

/// For people, members that are null or empty are left out.
pub fn show(report: &impl Serialize, json: bool) {
    if json {
        return line(serde_json::to_string_pretty(report).expect("reports are plain data"));
    }
    match serde_json::to_value(report).expect("reports are plain data") {
        Value::Array(items) if items.is_empty() => line("None."),
        Value::Array(items) => items.iter().for_each(|item| {
            outline(item, 0);
            line("");
        }),
        record => outline(&record, 0),
    }
}

fn outline(record: &Value, indent: usize) {
    for (name, value) in record.as_object().into_iter().flatten() {
        let name = format!("{:indent$}{}:", "", printable(name));
        match value {
            Value::Null => {}
            Value::Array(items) if items.is_empty() => {}
            Value::Object(members) if members.values().all(Value::is_null) => {}
            Value::Object(_) | Value::Array(_) if value.is_object() || value[0].is_object() => {
                line(name);
                let nested = value.as_array().map_or(std::slice::from_ref(value), Vec::as_slice);
                nested.iter().for_each(|item| outline(item, indent + 2));
            }
            _ => line(format_args!("{name} {}", cell(value))),
        }
    }
}

/// One row for each item, with the named members as columns.
pub fn table(items: &[Value], columns: &[&str]) {
    if items.is_empty() {
        return line("None.");
    }
    let header = columns.iter().map(|name| name.to_uppercase()).collect();
    let cells = |item: &Value| columns.iter().map(|name| cell(&item[name])).collect();
    let rows: Vec<Vec<String>> = std::iter::once(header).chain(items.iter().map(cells)).collect();
    let width = |column: usize| rows.iter().map(|row| row[column].chars().count()).max().unwrap_or(0);
    let widths: Vec<_> = (0..columns.len()).map(width).collect();
    for row in &rows {
        line(row.iter().zip(&widths).map(|(cell, width)| format!("{cell:width$}  ")).collect::<String>().trim_end());
    }
}

fn cell(value: &Value) -> String {
    match value {
        Value::Null => "-".into(),
        Value::String(text) => printable(text),
        Value::Array(items) => items.iter().map(cell).collect::<Vec<_>>().join(", "),
        other => other.to_string(),
    }
}

/// Users' text must not be able to move the terminal's cursor.
pub fn printable(text: &str) -> String {
    text.chars()
        .map(|character| if character.is_control() { character.escape_default().to_string() } else { character.into() })
        .collect()
}

/// The error, and the next step if there is an obvious one.
pub fn explain(error: &anyhow::Error) -> String {
    let hint = match error.downcast_ref() {
        Some(ClientError::Refused(refusal)) => match refusal.code {
            ErrorCode::Unauthorized => "Check RESTAGE_API_KEY, or save a working key with `restage auth set URL`.",
            ErrorCode::Forbidden => "Use another key, or ask the operator of the service.",
            ErrorCode::InsufficientCredits => "See `restage usage`. The operator can raise the limit.",
            ErrorCode::NotFound => "Check the id against `restage list` or `restage keys list`.",
            ErrorCode::ValidationError => "--help lists the flag for each field.",
            code if code.is_retryable() => "Try again shortly.",
            _ => "",
        },
        Some(_) => "Check the address, and that the service is running there.",
        None => "",
    };
    then(&format!("{error:#}"), hint)
}

pub fn explain_failure(failure: &Failure) -> String {
    let hint = match failure.code {
        FailureCode::ProviderNotConfigured => "`restage doctor` checks the settings.",
        FailureCode::RoomNotRecognized => "Nothing was billed.",
        _ if failure.retryable => "Nothing was billed; run the command again to retry.",
        _ => "",
    };
    then(&format!("{} ({})", failure.message.trim_end_matches('.'), failure.code), hint)
}

fn then(problem: &str, hint: &str) -> String {
    printable(&if hint.is_empty() { problem.to_owned() } else { format!("{}. {hint}", problem.trim_end_matches('.')) })
}
