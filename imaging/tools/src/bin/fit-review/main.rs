//! Fits the review's weights to the reference corpus, and measures its errors on rooms that it has not seen: first by
//! geometry alone, and then with the backbone.
//!
//! It fails if the library's weights are not those that it fits. With `--write` it replaces them.

#![allow(clippy::unwrap_used, reason = "a trainer fails by panicking")]

mod adam;
mod cases;
mod corpus;
mod edits;
mod fit_classifier;
mod fit_network;
mod fit_parts;
mod labels;
mod validation;
mod with_backbone;

use fit_classifier::Settings;
use restage_imaging::internals::par_map;
use restage_imaging_tools::{FeatureCache, check_weights, threads};
use validation::{Errors, cross_validate};

/// Rooms are dealt into this many folds. Each is judged by weights fitted to the others.
const FOLDS: usize = 5;
/// The fit uses the system's logarithms and powers, whose last digits differ between machines.
const TOLERANCE: f32 = 0.001;
/// The backbone's measures carry over better from edits to real pairs, and are sharp enough to need holding back.
const GEOMETRY: Settings = Settings { altered: 0.1, weight_decay: 0.003 };
const BACKBONE: Settings = Settings { altered: 0.3, weight_decay: 0.01 };
/// The most errors allowed on the real pairs with a clear label, and on altered pictures: the model card's, rounded up.
const GEOMETRY_LIMITS: [Errors; 2] = [
    Errors { approved: 4.0 / 26.0, sure: 0.12, rejected: 1.0 / 39.0, not_sure: 0.26 },
    Errors { approved: 0.35, sure: 0.23, rejected: 0.26, not_sure: 0.3 },
];
const BACKBONE_LIMITS: [Errors; 2] = [
    Errors { approved: 0.08, sure: 0.0, rejected: 0.06, not_sure: 0.13 },
    Errors { approved: 0.25, sure: 0.18, rejected: 0.05, not_sure: 0.09 },
];

fn main() {
    let pictures = corpus::pictures();
    let pairs = corpus::pairs(&pictures);
    // The last fold is empty, so its network is fitted to every room.
    let fit_parts = |fold| fit_parts::fit(pictures.iter().filter(|picture| picture.room.fold != fold));
    let parts: Vec<_> = par_map(threads(), 0..FOLDS + 1, fit_parts).collect();
    let by_geometry = cases::all(&pairs, &pictures, &parts);
    println!("By geometry:");
    let geometry_errors = cross_validate(&by_geometry, &GEOMETRY);
    check_weights("review-parts.f32", parts[FOLDS].0.as_flattened(), TOLERANCE);
    check_weights("review-odds.f32", &fit_classifier::fit(by_geometry.iter(), &GEOMETRY).0, TOLERANCE);

    println!("With the backbone:");
    let (labelled, cache) = (labels::pictures(), FeatureCache::open());
    let labels = with_backbone::networks(&labelled, &cache);
    let cases = with_backbone::cases((&pairs, &by_geometry), &labelled, (&parts, &labels), &cache);
    let backbone_errors = cross_validate(&cases, &BACKBONE);
    check_weights("review-labels.f32", labels[FOLDS].0.as_flattened(), TOLERANCE);
    check_weights("review-backbone-odds.f32", &fit_classifier::fit(cases.iter(), &BACKBONE).0, TOLERANCE);

    for (errors, limits) in
        [geometry_errors, backbone_errors].concat().iter().zip([GEOMETRY_LIMITS, BACKBONE_LIMITS].concat())
    {
        assert!(errors.are_within(&limits), "{errors:?} is over {limits:?}");
    }
}
