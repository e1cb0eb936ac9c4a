//! Tells new content from a change of exposure, tint, sharpness or compression.

use crate::math::{LeastSquares, quantile};
use crate::pixels::{Plane, RgbPlanes, blur_rgb};

/// A difference of this many levels is plain to see.
const VISIBLE: f32 = 12.0;
const SAMPLES: usize = 4000;

/// Where the candidate shows something that no colour correction of the original would.
pub fn changed(original: &RgbPlanes, candidate: &RgbPlanes, covered: &Plane<bool>) -> Plane<bool> {
    let expected = regraded(original, candidate);
    let difference = difference(&blur_rgb(&expected, 1.2), &blur_rgb(candidate, 1.2), 1);
    difference.zip(covered, |d, covered| covered && d > VISIBLE).erode(1).dilate(1)
}

/// The original in the candidate's colours: a matrix and a curve, fitted to what they share.
pub fn regraded(original: &RgbPlanes, candidate: &RgbPlanes) -> RgbPlanes {
    let terms = |i: usize, channel: usize| {
        let rgb = original.each_ref().map(|plane| plane.values[i] / 128.0 - 1.0);
        let own = rgb[channel];
        [1.0, own, own.powi(2), own.powi(3), rgb[0] - rgb[1], rgb[2] - rgb[1]]
    };
    let predict = |model: &[[f32; 6]; 3], i: usize, c: usize| {
        let shift: f32 = terms(i, c).iter().zip(model[c]).map(|(term, k)| term * k).sum();
        (original[c].values[i] + shift).clamp(0.0, 255.0)
    };
    let shift = |i: usize, c: usize| candidate[c].values[i] - original[c].values[i];
    let count = original[0].values.len();
    let samples: Vec<usize> = (0..count).step_by((count / SAMPLES) | 1).collect();

    let median_shift = |c| quantile(samples.iter().map(|&i| shift(i, c)), 0.5);
    let mut model = [0, 1, 2].map(|c| [median_shift(c), 0.0, 0.0, 0.0, 0.0, 0.0]);
    for _ in 0..8 {
        let miss = |i: usize, c: usize| (predict(&model, i, c) - candidate[c].values[i]).abs();
        let misses: Vec<f32> = samples.iter().map(|&i| miss(i, 0).max(miss(i, 1)).max(miss(i, 2))).collect();
        let usual = 2.0 * quantile(misses.iter().copied(), 0.4) + 2.0;
        model = std::array::from_fn(|c| {
            let mut equations = LeastSquares::new(0.05);
            for (&i, miss) in samples.iter().zip(&misses) {
                // A clipped value says only that the curve went past it.
                let clipped = !(1.0..254.0).contains(&candidate[c].values[i]);
                let weight = if clipped { 0.02 } else { 1.0 };
                let trust = (1.0 + (miss / usual).powi(2)).powi(-2);
                equations.add(terms(i, c), shift(i, c), weight * trust);
            }
            equations.solve()
        });
    }
    std::array::from_fn(|c| original[c].like(|i| predict(&model, i, c)))
}

/// How far either picture strays from the range that the other spans within `slack` points,
/// in the channel where that is most. An edge that moved by a hair is no difference.
pub fn difference(a: &RgbPlanes, b: &RgbPlanes, slack: usize) -> Plane {
    let larger = |a: f32, b: f32| if a > b { a } else { b };
    let smaller = |a: f32, b: f32| if a < b { a } else { b };
    let mut most = a[0].map(|_| 0.0);
    for (one, other) in a.iter().zip(b).chain(b.iter().zip(a)) {
        let (low, high) = (other.fold_around(slack, smaller), other.fold_around(slack, larger));
        let ranges = low.values.iter().zip(&high.values);
        for ((most, value), (low, high)) in most.values.iter_mut().zip(&one.values).zip(ranges) {
            *most = larger(*most, larger(low - value, value - high));
        }
    }
    most
}
