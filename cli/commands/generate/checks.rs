//! The warnings about a run's pictures. They come at its end, when it is known which hold for most of them.

use restage_shared::wire::ListingCheck;

use super::photo::Outcome;
use crate::commands::report::printable;

pub fn tell(outcomes: &[Outcome]) {
    let pictures: Vec<_> = outcomes.iter().filter(|outcome| !outcome.files.is_empty()).collect();
    let shared = ListingCheck::among(&Vec::from_iter(pictures.iter().map(|picture| &picture.checks[..])));
    for ListingCheck { code, message, .. } in &shared {
        let others = pictures.iter().filter(|picture| picture.checks.iter().all(|check| check.code != *code));
        match others.map(|picture| printable(&picture.input)).collect::<Vec<_>>().join(", ") {
            names if names.is_empty() => eprintln!("{message}"),
            names => eprintln!("{message} Not among them: {names}."),
        }
    }
    for Outcome { input, checks, .. } in pictures {
        for check in ListingCheck::leaving(&shared, checks) {
            eprintln!("{}: {}", printable(input), printable(&check.message));
        }
    }
}
