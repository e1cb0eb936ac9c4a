//! Adam's rule for gradient descent, with a rate that falls to nothing.

/// The shares of each running mean that are kept, and that are new, at every step. Keeping more is steadier, and lags.
const MEAN: [f32; 2] = [0.9, 0.1];
const SQUARE: [f32; 2] = [0.99, 0.01];
/// A weight below this is set to 0. A unit that has died would otherwise decay into denormals, which are slow.
const DEAD: f32 = 1e-12;

pub struct Adam {
    /// The running mean of each weight's gradient, and of its square.
    moments: Vec<[f32; 2]>,
    rate: f32,
    taken: i32,
    steps: i32,
}

impl Adam {
    pub fn new(weights: usize, rate: f32, steps: usize) -> Self {
        Self { moments: vec![[0.0; 2]; weights], rate, taken: 0, steps: steps as i32 }
    }

    pub fn step<'a>(&mut self, weights: impl Iterator<Item = &'a mut f32>, gradients: impl Iterator<Item = f32>) {
        self.taken += 1;
        let rate = self.rate * (1.0 - self.taken as f32 / self.steps as f32);
        let bias_correction = 1.0 - SQUARE[0].powi(self.taken);
        for ((weight, gradient), [mean, square]) in weights.zip(gradients).zip(&mut self.moments) {
            *mean = MEAN[0] * *mean + MEAN[1] * gradient;
            *square = SQUARE[0] * *square + SQUARE[1] * gradient * gradient;
            *weight -= rate * *mean / ((*square / bias_correction).sqrt() + 1e-8);
            if weight.abs() < DEAD {
                *weight = 0.0;
            }
        }
    }
}
