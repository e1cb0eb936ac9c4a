//! Fits the review's weights to the reference corpus, and measures its errors on rooms that it has not seen.
//!
//! It fails if the library's weights are not those that it fits. With `--write` it replaces them.

#![allow(clippy::unwrap_used, reason = "a trainer fails by panicking")]

mod adam;
mod cases;
mod corpus;
mod fit_classifier;
mod fit_network;

use std::collections::BTreeMap;

use cases::{Case, Source};
use restage_imaging::Inspection;
use restage_imaging::internals::detectors::Classifier;
use restage_imaging::internals::room::PartNetwork;
use restage_imaging_tools::check_weights;

/// Rooms are dealt into this many folds. Each is judged by weights fitted to the others.
const FOLDS: usize = 5;
/// The fit uses the system's logarithms and powers, whose last digits differ between machines.
const TOLERANCE: f32 = 0.001;
/// The most errors allowed, which are the rates that the manual gives. The aim is 12% and 7% of the clear pairs.
const CLEAR_LIMITS: Errors = Errors { approved: 4.0 / 26.0, rejected: 1.0 / 39.0 };
const ALTERED_LIMITS: Errors = Errors { approved: 0.35, rejected: 0.26 };

fn main() {
    let pictures = corpus::pictures();
    let networks: [PartNetwork; FOLDS] =
        std::array::from_fn(|fold| fit_network::fit(pictures.iter().filter(|picture| picture.room.fold != fold)));
    let cases = cases::all(&pictures, &networks);
    let classifiers: [Classifier; FOLDS] =
        std::array::from_fn(|fold| fit_classifier::fit(cases.iter().filter(|case| case.room.fold != fold)));
    let verdicts: Vec<(&Case, Inspection)> =
        cases.iter().map(|case| (case, case.evidence.verdict(&classifiers[case.room.fold]))).collect();

    let [clear, _, altered] =
        [Source::Clear, Source::Borderline, Source::Altered].map(|source| errors(&verdicts, source));
    let (network, classifier) = (fit_network::fit(pictures.iter()), fit_classifier::fit(cases.iter()));
    check_weights("review-parts.f32", network.0.as_flattened(), TOLERANCE);
    check_weights("review-odds.f32", &classifier.0, TOLERANCE);
    for (errors, limits) in [(clear, CLEAR_LIMITS), (altered, ALTERED_LIMITS)] {
        assert!(errors.approved <= limits.approved && errors.rejected <= limits.rejected, "{errors:?}");
    }
}

/// The share of the changed cases that were approved, and of the kept ones that were rejected.
#[derive(Debug)]
struct Errors {
    approved: f32,
    rejected: f32,
}

fn errors(verdicts: &[(&Case, Inspection)], source: Source) -> Errors {
    let rate = |changed: bool| {
        let cases = verdicts.iter().filter(|(case, _)| case.source == source && case.changed == changed);
        let wrong: Vec<_> = cases.clone().filter(|(_, verdict)| verdict.review.approved == changed).collect();
        let sure = wrong.iter().filter(|(_, verdict)| verdict.findings.iter().any(|finding| finding.is_sure()));
        let what = if changed { "changed and approved" } else { "kept and rejected" };
        println!("{source:?}, {what}: {} of {}, {} of them surely", wrong.len(), cases.clone().count(), sure.count());
        let mut by_name: BTreeMap<&str, [usize; 2]> = BTreeMap::new();
        for (case, verdict) in cases.clone() {
            let counts = by_name.entry(&case.name).or_default();
            *counts = [counts[0] + usize::from(verdict.review.approved == changed), counts[1] + 1];
        }
        for (name, [wrong, all]) in by_name.into_iter().filter(|(_, [wrong, _])| *wrong > 0) {
            println!("  {name}: {wrong} of {all}");
        }
        wrong.len() as f32 / cases.count() as f32
    };
    Errors { approved: rate(true), rejected: rate(false) }
}
