//! Holds the backbone to PyTorch. `tests/bench/backbone/compare.py` wrote `pytorch.f32`, and compares more sizes whole.

use restage_imaging::internals::{Plane, RgbPlanes, weights};

/// The second is wider and lower than the grid of learned positions, which is then both stretched and shrunk.
const SAMPLED_SIZES: [(usize, usize); 2] = [(224, 224), (560, 70)];
/// One number in this many is kept. It is a prime, so the sample meets every token and every channel.
const SAMPLE_STEP: usize = 97;
/// The length of the error, as a share of the features' own. It is 0.001 with 16-bit products, and less with floats.
const TOLERANCE: f32 = 0.003;

/// Ramps within tiles.
fn pattern((width, height): (usize, usize)) -> RgbPlanes {
    [1, 2, 3].map(|slope| {
        Plane::from_fn(width, height, |x, y| ((x * slope + 2 * y + 40 * ((x / 30) ^ (y / 22))) % 256) as f32)
    })
}

#[test]
#[ignore = "needs the backbone's weights"]
fn real_features_are_pytorchs() {
    let backbone = restage_imaging_tools::backbone();
    let mut sample = Vec::<f32>::new();
    for size in SAMPLED_SIZES {
        let features = backbone.features(&pattern(size), 1);
        assert_eq!((features.width * 14, features.height * 14), size);
        sample.extend(features.class.iter().chain(features.patches.as_flattened()).step_by(SAMPLE_STEP));
    }
    let expected = weights::read(include_bytes!("pytorch.f32"));
    assert_eq!(sample.len(), expected.len());
    let error: f32 = sample.iter().zip(&expected).map(|(ours, theirs)| (ours - theirs).powi(2)).sum();
    let share = (error / expected.iter().map(|number| number * number).sum::<f32>()).sqrt();
    assert!(share <= TOLERANCE, "the error is {share} of the features");
}

#[test]
#[ignore = "needs the backbone's weights"]
fn real_features_are_the_same_on_any_number_of_threads() {
    let backbone = restage_imaging_tools::backbone();
    // The first leaves one token alone in its last block, and the second has no patch at all.
    for picture in [(168, 154), (13, 0)].map(pattern) {
        let alone = backbone.features(&picture, 1);
        assert!(alone.class.iter().all(|number| number.is_finite()));
        for threads in [0, 2, 5] {
            assert!(backbone.features(&picture, threads) == alone, "{threads} threads");
        }
    }
}
