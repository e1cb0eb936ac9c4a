//! Means, shares and quantiles.

use std::array::from_fn;

use super::added;

/// The mean of some values under their weights, or 0 if they have next to none.
pub fn weighted_mean<const N: usize>(items: impl Iterator<Item = ([f32; N], f32)>) -> [f32; N] {
    let sum = |(sums, total), (values, weight)| (added(sums, values, weight), total + weight);
    let (sums, total) = items.fold(([0.0; N], 1e-3), sum);
    from_fn(|i| sums[i] / total)
}

/// The share of the answers that are yes; 0 if there are none.
pub fn share_of(answers: impl Iterator<Item = bool>) -> f32 {
    let (yes, all) = answers.fold((0, 0), |(yes, all), answer| (yes + u32::from(answer), all + 1));
    yes as f32 / all.max(1) as f32
}

/// The value that `share` of the values lie below; 0 if there are none.
pub fn quantile(values: impl Iterator<Item = f32>, share: f32) -> f32 {
    let mut values: Vec<f32> = values.collect();
    let Some(last) = values.len().checked_sub(1) else { return 0.0 };
    *values.select_nth_unstable_by((last as f32 * share) as usize, f32::total_cmp).1
}

/// A sorted sample of some values, for when several quantiles are wanted and need not be exact.
pub struct Quantiles(Vec<f32>);

impl Quantiles {
    pub fn of(values: impl ExactSizeIterator<Item = f32>) -> Self {
        /// About this many values are kept. More would be more exact, and slower to sort.
        const SAMPLES: usize = 3000;
        let step = (values.len() / SAMPLES) | 1;
        let mut sample: Vec<f32> = values.step_by(step).collect();
        sample.sort_unstable_by(f32::total_cmp);
        Self(sample)
    }

    /// The value that `share` of the others lie below; 0 if there are none.
    pub fn at(&self, share: f32) -> f32 {
        self.0.get(self.index(share)).copied().unwrap_or_default()
    }

    /// The mean of the values ranked between two shares.
    pub fn mean(&self, from: f32, to: f32) -> f32 {
        let part = self.0.get(self.index(from)..=self.index(to)).unwrap_or(&[0.0]);
        part.iter().sum::<f32>() / part.len() as f32
    }

    fn index(&self, share: f32) -> usize {
        (share * self.0.len().saturating_sub(1) as f32) as usize
    }
}
