//! An upgrade never answers from the cache with a picture that the new release would not have made.

use restage_imaging::{CorrectOptions, ENGINE_VERSION, REVIEW_VERSION, ReviewMode};
use restage_shared::crypto::{fingerprint, sha256_hex};

use crate::support::provider::staged;
use crate::support::{photos, workspace};

/// A version, the fingerprint of its weights, and some of its results. Add an entry; never change one.
type Release = (u32, &'static str, [f32; 3]);

/// The mean red, green and blue of the corrected sample room.
const ENGINES: &[Release] = &[
    (3, "0ca8d99613799c519d1d97acd5f1a666", [160.69, 157.71, 149.89]),
    (4, "afbaa6e2fb4746664e41facbe74c5b2a", [161.05, 158.00, 150.18]),
];
/// The score, structure and change of the staged sample room, in hundredths.
const REVIEWS: &[Release] = &[
    (1, "d212d5e4de39823fca6c7fdd0fccc2dd", [85.42, 99.57, 4.21]),
    (2, "574aa8ff36bbff16a79d9bc9fcf6115c", [85.42, 99.57, 4.21]),
];

/// Processors differ in the last digits.
const TOLERANCE: f32 = 0.2;

#[track_caller]
fn assert_recorded(releases: &[Release], version: u32, weights: &[&str], results: [f32; 3]) {
    let hash = |file: &&str| sha256_hex(&std::fs::read(workspace().join("imaging/weights").join(file)).unwrap());
    let hashes: Vec<_> = weights.iter().map(hash).collect();
    let found = (version, fingerprint(&hashes.iter().map(String::as_str).collect::<Vec<_>>()), results);
    let (version, weights, recorded) = releases[releases.len() - 1];

    let are_alike = recorded.iter().zip(results).all(|(recorded, result)| (recorded - result).abs() < TOLERANCE);
    assert!((version, weights) == (found.0, &found.1) && are_alike, "raise the version, and add {found:.2?}");
    assert!(releases.is_sorted_by(|one, next| one.0 < next.0));
}

#[test]
fn new_weights_or_results_of_the_engine_need_a_new_version() {
    let picture = restage_imaging::correct(photos::room_image(640, 480), &CorrectOptions::default()).image;
    let sum = |first| picture.pixels().iter().skip(first).step_by(3).map(|&it| u32::from(it)).sum::<u32>();
    let weights = ["engine-room.f32", "engine-scene.f32", "engine-taste.f32"];

    assert_recorded(ENGINES, ENGINE_VERSION, &weights, [0, 1, 2].map(|first| sum(first) as f32 / (640.0 * 480.0)));
}

#[test]
fn new_weights_or_results_of_the_review_need_a_new_version() {
    let room = photos::room_image(640, 480);
    let review = restage_imaging::review(&room, &staged(&room, 0), ReviewMode::Refurnish);
    let weights =
        ["review-parts.f32", "review-odds.f32", "review-labels.f32", "review-backbone-odds.f32", "rooms-head.f32"];

    assert_recorded(
        REVIEWS,
        REVIEW_VERSION,
        &weights,
        [review.score, review.structure, review.change].map(|it| it * 100.0),
    );
}
