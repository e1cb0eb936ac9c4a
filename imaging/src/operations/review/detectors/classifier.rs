//! The logistic classifier that turns detections into findings.

use std::sync::LazyLock;

use crate::math::weights;
use crate::operations::review::{Area, Finding, Fixture, Rejection};

/// From these odds up, an approval is doubtful. Lower, and more faithful pictures are sent to a person.
const DOUBT: f32 = 0.25;
/// Keeps the odds, and their sum, finite.
const MOST_LOG_ODDS: f32 = 30.0;

/// For the review by geometry, and for the review with the backbone.
pub static GEOMETRY_CLASSIFIER: LazyLock<Classifier> = LazyLock::new(|| Classifier(weights::read(weights::ODDS)));
pub static BACKBONE_CLASSIFIER: LazyLock<Classifier> =
    LazyLock::new(|| Classifier(weights::read(weights::BACKBONE_ODDS)));

/// What may be wrong and where. Every measure is 0 when nothing is, and grows with the evidence.
#[derive(Clone)]
pub struct Detection {
    pub kind: Rejection,
    pub area: Area,
    pub part: Option<Fixture>,
    pub measures: Vec<f32>,
}

impl Detection {
    /// What its weights multiply: 1 for the bias, and then the measures.
    pub fn terms(&self) -> impl Iterator<Item = f32> {
        std::iter::once(1.0).chain(self.measures.iter().copied())
    }
}

/// For each detector, a bias and then a weight for each of its measures. Their sum is the
/// logarithm of the odds that the room was changed in that way.
#[derive(Clone)]
pub struct Classifier(pub Vec<f32>);

impl Classifier {
    pub fn odds(&self, detections: &[Detection]) -> Vec<f32> {
        let mut weights = self.0.iter();
        let odds = |detection: &Detection| {
            let log_odds: f32 = detection.terms().zip(&mut weights).map(|(term, weight)| term * weight).sum();
            log_odds.min(MOST_LOG_ODDS).exp()
        };
        detections.iter().map(odds).collect()
    }

    /// The odds add up. If they are even or worse, the likeliest detection is a finding, and so is
    /// any other that would have been one alone. Short of that, it may be a doubt.
    pub fn findings(&self, detections: &[Detection]) -> Vec<Finding> {
        let odds = self.odds(detections);
        let (total, likeliest) = (odds.iter().sum::<f32>(), odds.iter().copied().fold(0.0, f32::max));
        let finding = |(detection, own): (&Detection, f32)| {
            let odds = if own == likeliest { total } else { own };
            // The fit has seen few rooms, and is bolder than it has a right to be.
            let confidence = odds.sqrt() / (1.0 + odds.sqrt());
            let Detection { kind, area, part, .. } = *detection;
            (odds >= DOUBT).then_some(Finding { kind, area, confidence, part })
        };
        detections.iter().zip(odds).filter_map(finding).collect()
    }
}
