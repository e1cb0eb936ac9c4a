//! Adam's rule for gradient descent, with a rate that falls to nothing.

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
        let warmed = 1.0 - 0.99_f32.powi(self.taken);
        for ((weight, gradient), [mean, square]) in weights.zip(gradients).zip(&mut self.moments) {
            *mean = 0.9 * *mean + 0.1 * gradient;
            *square = 0.99 * *square + 0.01 * gradient * gradient;
            *weight -= rate * *mean / ((*square / warmed).sqrt() + 1e-8);
            // A unit that has died would otherwise decay into denormals, which are slow.
            if weight.abs() < 1e-12 {
                *weight = 0.0;
            }
        }
    }
}
