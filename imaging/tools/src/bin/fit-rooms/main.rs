//! Fits the head that names rooms to the reference corpus, and measures its errors on houses that it has not seen.
//!
//! It fails if the library's weights are not those that it fits. With `--write` it replaces them.

#![allow(clippy::unwrap_used, reason = "a trainer fails by panicking")]

mod corpus;
mod fit;
mod samples;
mod validation;
mod views;

use corpus::FOLDS;
use restage_imaging::internals::par_map;
use restage_imaging_tools::{check_weights, threads};
use validation::Answer;

/// The backbone's last digits differ between machines.
const TOLERANCE: f32 = 0.001;

fn main() {
    let photos = corpus::photos();
    let samples = samples::all(&photos);
    // No photo is in the last fold, so that head is fitted to them all.
    let without = |fold| fit::fit(samples.iter().filter(|sample| sample.photo.fold != fold).collect());
    let heads: Vec<_> = par_map(threads(), 0..FOLDS + 1, without).collect();
    let whole = samples.iter().filter(|sample| sample.is_whole);
    let answers: Vec<_> = whole.map(|sample| Answer::of(sample, &heads[sample.photo.fold])).collect();

    validation::print(&answers);
    check_weights("rooms-head.f32", heads[FOLDS].0.as_flattened(), TOLERANCE);
    validation::check(&answers);
}
