//! Fits the classifier to the cases' labels.

use crate::adam::Adam;
use crate::cases::{Case, Source};
use restage_imaging::internals::detectors::Classifier;

/// What a borderline pair counts for beside a clear one. More, and its label's flaws are fitted too.
const BORDERLINE: f32 = 0.3;

/// Where the fit starts, in log odds: every detector silent until its measures are large.
const INITIAL_BIAS: f32 = -4.0;
const INITIAL_WEIGHT: f32 = 3.0;
/// Adam's first rate, and its steps, each over all the cases.
const LEARNING_RATE: f32 = 0.1;
const STEPS: usize = 1500;
/// The share of the L2 penalty that a bias pays.
const BIAS_DECAY: f32 = 0.1;
/// The share of changed rooms in which no measure can see anything, and of labels that are wrong.
const UNSEEN: f32 = 0.06;
const MISLABELLED: f32 = 0.02;

pub struct Settings {
    /// What an altered picture counts for beside a clear pair. More, and the alterations' flaws are fitted too.
    pub altered: f32,
    /// The L2 penalty. More makes every finding less sure.
    pub weight_decay: f32,
}

/// Maximises the likelihood, with every weight kept from going below zero.
pub fn fit<'a>(cases: impl Iterator<Item = &'a Case>, settings: &Settings) -> Classifier {
    let cases: Vec<&Case> = cases.collect();
    let weighted: Vec<_> = (cases.iter())
        .map(|case| (&case.evidence.detections, case.changed, importance(case, &cases, settings)))
        .collect();
    let is_bias: Vec<_> = weighted[0].0.iter().flat_map(|it| (0..=it.measures.len()).map(|term| term == 0)).collect();
    let initial = |&is_bias: &bool| if is_bias { INITIAL_BIAS } else { INITIAL_WEIGHT };
    let mut classifier = Classifier(is_bias.iter().map(initial).collect());
    let mut adam = Adam::new(is_bias.len(), LEARNING_RATE, STEPS);
    for _ in 0..STEPS {
        let decay =
            |(weight, &is_bias): (&f32, &bool)| weight * settings.weight_decay * if is_bias { BIAS_DECAY } else { 1.0 };
        let mut gradient: Vec<_> = classifier.0.iter().zip(&is_bias).map(decay).collect();
        for &(detections, changed, importance) in &weighted {
            let odds = classifier.odds(detections);
            let total = 1.0 + odds.iter().sum::<f32>();
            let range = 1.0 - UNSEEN - MISLABELLED;
            let chance = 1.0 - MISLABELLED - range / total;
            let pull = importance * range * (chance - f32::from(changed)) / (chance * (1.0 - chance)) / total;
            let terms = detections.iter().zip(odds).flat_map(|(it, odds)| it.terms().map(move |term| (odds, term)));
            gradient.iter_mut().zip(terms).for_each(|(slope, (odds, term))| *slope += pull * odds / total * term);
        }
        adam.step(classifier.0.iter_mut(), gradient.into_iter());
        classifier.0.iter_mut().zip(&is_bias).filter(|(_, is_bias)| !**is_bias).for_each(|(it, _)| *it = it.max(0.0));
    }
    classifier
}

/// Real, clear pairs count most, and each counts less in a room that has many.
fn importance(case: &Case, all: &[&Case], settings: &Settings) -> f32 {
    let alike =
        |other: &&&Case| other.room == case.room && (other.source, other.changed) == (case.source, case.changed);
    let worth = match case.source {
        Source::Clear => 1.0,
        Source::Borderline => BORDERLINE,
        Source::Altered => settings.altered,
    };
    worth / (all.iter().filter(alike).count() as f32).sqrt()
}
