//! Judges each fold's cases by a classifier that was fitted to the others, and counts the errors.

use std::collections::BTreeMap;

use crate::cases::{Case, Source};
use crate::{FOLDS, fit_classifier};
use restage_imaging::internals::par_map;
use restage_imaging::{Assurance, Inspection};
use restage_imaging_tools::threads;

/// The shares of the changed cases that were approved and sure, and of the kept ones that were rejected and not sure.
#[derive(Clone, Copy, Debug)]
pub struct Errors {
    pub approved: f32,
    pub sure: f32,
    pub rejected: f32,
    pub not_sure: f32,
}

impl Errors {
    pub fn are_within(&self, most: &Self) -> bool {
        let [own, most] = [self, most].map(|it| [it.approved, it.sure, it.rejected, it.not_sure]);
        own.into_iter().zip(most).all(|(own, most)| own <= most)
    }
}

/// Prints them all, and returns those of the clear pairs and of the altered pictures.
pub fn cross_validate(cases: &[Case], settings: &fit_classifier::Settings) -> [Errors; 2] {
    let fit = |fold| fit_classifier::fit(cases.iter().filter(|case| case.room.fold != fold), settings);
    let classifiers: Vec<_> = par_map(threads(), 0..FOLDS, fit).collect();
    let verdicts: Vec<_> =
        cases.iter().map(|case| (case, case.evidence.verdict(&classifiers[case.room.fold]))).collect();
    let [clear, _, altered] = [Source::Clear, Source::Borderline, Source::Altered].map(|source| {
        let [[sure, doubtful, _], [_, doubted, rejected]] = [true, false].map(|changed| {
            println!("{source:?}, {}:", if changed { "changed" } else { "kept" });
            shares(verdicts.iter().filter(|(case, _)| (case.source, case.changed) == (source, changed)))
        });
        Errors { approved: sure + doubtful, sure, rejected, not_sure: doubted + rejected }
    });
    [clear, altered]
}

/// Of the sure, the doubtful and the rejected.
fn shares<'a>(verdicts: impl Iterator<Item = &'a (&'a Case, Inspection)>) -> [f32; 3] {
    let mut all = [0; 3];
    let mut by_name: BTreeMap<&str, [usize; 3]> = BTreeMap::new();
    for (case, verdict) in verdicts {
        all[verdict.assurance as usize] += 1;
        let right = if case.changed { Assurance::Rejected } else { Assurance::Sure };
        if case.source == Source::Altered {
            by_name.entry(&case.name).or_default()[verdict.assurance as usize] += 1;
        } else if verdict.assurance != right {
            let reason = verdict.findings.iter().chain(&verdict.doubts).next().map(|finding| finding.sentence());
            println!("  {} is {:?}. {}", case.name, verdict.assurance, reason.unwrap_or_default());
        }
    }
    for (name, [sure, doubtful, rejected]) in by_name.into_iter().chain([("In all", all)]) {
        println!("  {name}: {sure} sure, {doubtful} doubtful, {rejected} rejected");
    }
    all.map(|count| count as f32 / all.iter().sum::<usize>() as f32)
}
