//! A program written against a release keeps working, and so does the data that a release stored.
//!
//! `tests/snapshots/first-release/` holds what the first release published. It never changes.

mod api;
mod command_line;
mod console;
mod imaging;
mod imaging_items;
mod stored_format;

use crate::support::workspace;

fn released(name: &str) -> String {
    std::fs::read_to_string(workspace().join("tests/snapshots/first-release").join(name)).unwrap()
}

#[test]
fn the_template_keeps_its_parameters_and_outputs_and_requires_no_new_one() {
    let text = std::fs::read_to_string(workspace().join("template.yaml")).unwrap();
    let template: serde_norway::Value = serde_norway::from_str(&text).unwrap();
    let released = released("template.txt");

    for (section, name) in released.lines().map(|line| line.split_once(' ').unwrap()) {
        assert!(template[section].get(name).is_some(), "{name} is gone from {section}");
    }
    for (name, parameter) in template["Parameters"].as_mapping().unwrap() {
        let is_old = released.lines().any(|line| line.strip_prefix("Parameters ") == name.as_str());
        assert!(is_old || parameter.get("Default").is_some(), "{name:?} has no default");
    }
}
