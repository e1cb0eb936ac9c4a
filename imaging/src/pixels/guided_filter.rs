//! The guided filter: fits a straight line from one plane to another around each cell.

use super::Plane;

/// The local statistics of the guide, and of the target against it.
pub struct Moments {
    pub mean: f32,
    pub variance: f32,
    pub target_mean: f32,
    pub covariance: f32,
}

/// The slope and offset that best give `target` from `guide`. Applied to a full-size pixel's own value, they put it on
/// the right side of an edge finer than the grid.
///
/// `mean_of` takes the means around each cell. `slope` is the covariance over the variance, as the caller restrains it.
pub fn guided_filter(
    guide: &Plane,
    target: &Plane,
    mean_of: impl Fn(&Plane) -> Plane,
    slope: impl Fn(Moments) -> f32,
) -> [Plane; 2] {
    let means = mean_of(guide).zip(&mean_of(target), |mean, target_mean| [mean, target_mean]);
    let [squares, products] = [guide, target].map(|other| mean_of(&guide.zip(other, |a, b| a * b)));
    let slopes = means.zip(&squares.zip(&products, |a, b| [a, b]), |[mean, target_mean], [square, product]| {
        slope(Moments { mean, variance: square - mean * mean, target_mean, covariance: product - mean * target_mean })
    });
    let offsets = means.zip(&slopes, |[mean, target_mean], slope| target_mean - slope * mean);
    [slopes.box_blur(), offsets.box_blur()]
}
