//! Tells new content from a change of exposure, tint, sharpness or compression.

use crate::math::{LeastSquares, max, min, quantile};
use crate::pixels::{Plane, RgbPlanes, blur_rgb};

/// A difference of this many levels is plain to see.
const VISIBLE: f32 = 12.0;
/// The sigma, in grid points, that evens out grain and compression first. More, and thin things are lost too.
const DENOISE: f32 = 1.2;

/// The grade is fitted by reweighted least squares, to about this many points and in this many rounds.
const SAMPLES: usize = 4000;
const ROUNDS: usize = 8;
/// A residual is an outlier from about: this many times this quantile of them all, plus this many levels.
const OUTLIER: (f32, f32, f32) = (2.0, 0.4, 2.0);
/// Draws a term that the picture says nothing of towards no change. More, and true grades are underfitted.
const RIDGE: f64 = 0.05;
/// A value outside these levels says only that the curve went past it, and has this little weight.
const UNCLIPPED: std::ops::Range<f32> = 1.0..254.0;
const CLIPPED_WEIGHT: f32 = 0.02;

/// Where the candidate shows something that no colour correction of the original would.
pub fn changed(original: &RgbPlanes, candidate: &RgbPlanes, covered: &Plane<bool>) -> Plane<bool> {
    let expected = regraded(original, candidate);
    let difference = difference(&blur_rgb(&expected, DENOISE), &blur_rgb(candidate, DENOISE), 1);
    difference.zip(covered, |d, covered| covered && d > VISIBLE).erode(1).dilate(1)
}

/// The original in the candidate's colours: a matrix and a curve, fitted to what they share.
pub fn regraded(original: &RgbPlanes, candidate: &RgbPlanes) -> RgbPlanes {
    regraded_by(original, candidate, |_| true)
}

/// The same, fitted only to the points whose index is `usable`.
pub fn regraded_by(original: &RgbPlanes, candidate: &RgbPlanes, usable: impl Fn(usize) -> bool) -> RgbPlanes {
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
    let samples: Vec<usize> = (0..count).step_by((count / SAMPLES) | 1).filter(|&i| usable(i)).collect();

    let median_shift = |c| quantile(samples.iter().map(|&i| shift(i, c)), 0.5);
    let mut model = [0, 1, 2].map(|c| [median_shift(c), 0.0, 0.0, 0.0, 0.0, 0.0]);
    let (times, share, floor) = OUTLIER;
    for _ in 0..ROUNDS {
        let residual = |i: usize, c: usize| (predict(&model, i, c) - candidate[c].values[i]).abs();
        let worst = |&i: &usize| residual(i, 0).max(residual(i, 1)).max(residual(i, 2));
        let residuals: Vec<f32> = samples.iter().map(worst).collect();
        let outlier = times * quantile(residuals.iter().copied(), share) + floor;
        model = std::array::from_fn(|c| {
            let mut equations = LeastSquares::new(RIDGE);
            for (&i, residual) in samples.iter().zip(&residuals) {
                let weight = if UNCLIPPED.contains(&candidate[c].values[i]) { 1.0 } else { CLIPPED_WEIGHT };
                let inlier = (1.0 + (residual / outlier).powi(2)).powi(-2);
                equations.add(terms(i, c), shift(i, c), weight * inlier);
            }
            equations.solve()
        });
    }
    std::array::from_fn(|c| original[c].like(|i| predict(&model, i, c)))
}

/// How far either picture strays from the range that the other spans within `slack` points,
/// in the channel where that is most. An edge that moved by a hair is no difference.
pub fn difference(a: &RgbPlanes, b: &RgbPlanes, slack: usize) -> Plane {
    let mut most = a[0].map(|_| 0.0);
    for (one, other) in a.iter().zip(b).chain(b.iter().zip(a)) {
        let (low, high) = (other.fold_around(slack, min), other.fold_around(slack, max));
        let ranges = low.values.iter().zip(&high.values);
        for ((most, value), (low, high)) in most.values.iter_mut().zip(&one.values).zip(ranges) {
            *most = max(*most, max(low - value, value - high));
        }
    }
    most
}
