//! Ranks a picture's values. Exposure changes every value and no rank, so ranks tie two exposures together.

/// Bins to one step of 255.
const FINE: usize = 4;
const BINS: usize = 256 * FINE;
/// A camera's values say little outside this range.
const TRUSTED: [f32; 2] = [3.0, 247.0];
/// About this many values are counted. More take longer.
const SAMPLES: usize = 100_000;
/// Two exposures are compared at this many ranks.
pub const PAIRS: usize = 64;

/// The share of values below each bin, and then 1.
#[derive(Clone)]
pub struct Histogram(Vec<f32>);

impl Histogram {
    /// Of values from 0 to 255.
    pub fn of(values: &[f32]) -> Self {
        let mut below = vec![0.0; BINS + 1];
        // A sample will do, and an odd step does not keep to the same columns.
        for value in values.iter().step_by((values.len() / SAMPLES) | 1) {
            below[bin(*value) + 1] += 1.0;
        }
        let (total, mut sum) = (below.iter().sum::<f32>().max(1.0), 0.0);
        for count in &mut below {
            sum += *count;
            *count = sum / total;
        }
        Self(below)
    }

    pub fn rank(&self, value: f32) -> f32 {
        self.0[bin(value)].midpoint(self.0[bin(value) + 1])
    }

    pub fn value(&self, rank: f32) -> f32 {
        let bin = self.0.partition_point(|&below| below <= rank).clamp(1, BINS) - 1;
        let part = (rank - self.0[bin]) / (self.0[bin + 1] - self.0[bin]).max(1e-9);
        (bin as f32 + part.clamp(0.0, 1.0) - 0.5).max(0.0) / FINE as f32
    }

    pub fn mean_of(&self, score: impl Fn(f32) -> f32) -> f32 {
        self.0.windows(2).zip(0_u16..).map(|(it, bin)| (it[1] - it[0]) * score(f32::from(bin) / FINE as f32)).sum()
    }

    /// The least and greatest ranks that are neither black nor white in either picture.
    pub fn shared_ranks(&self, other: &Self) -> [f32; 2] {
        let low = self.rank(TRUSTED[0]).max(other.rank(TRUSTED[0]));
        [low, self.rank(TRUSTED[1]).min(other.rank(TRUSTED[1])).max(low)]
    }

    /// What the same things measure in this picture and in another exposure of it, at evenly spaced ranks.
    pub fn pairs(&self, other: &Self) -> [[f32; 2]; PAIRS] {
        let [low, high] = self.shared_ranks(other);
        let rank = |i: usize| low + (high - low) * (i as f32 + 0.5) / PAIRS as f32;
        std::array::from_fn(|i| [self, other].map(|it| it.value(rank(i))))
    }

    /// Turns this picture's values into ones half way to another exposure's, and flattens what that one has lost.
    pub fn towards(&self, other: &Self) -> impl Fn(f32) -> f32 + use<> {
        let [low, high] = self.shared_ranks(other);
        let (least, most) = (self.value(low), self.value(high));
        let met = |bin: usize| {
            let value = (bin as f32 / FINE as f32).clamp(least, most);
            value.midpoint(other.value(self.rank(value).clamp(low, high)))
        };
        let table: Vec<f32> = (0..BINS).map(met).collect();
        move |value| table[bin(value)]
    }
}

#[inline(always)]
fn bin(value: f32) -> usize {
    ((value * FINE as f32 + 0.5) as u32 as usize).min(BINS - 1)
}
