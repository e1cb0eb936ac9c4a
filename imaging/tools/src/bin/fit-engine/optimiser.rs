//! Fits a network by gradient descent (AdamW), the same way every time for a seed.

use fastrand::Rng;
use restage_imaging::internals::network::{HIDDEN, Network, Row, dot};
use restage_imaging::internals::scene::features::{CellNetwork, FEATURES, Features};
use restage_imaging::internals::{added, vectorised};

const SECOND: usize = CellNetwork::first_row(1);
const THIRD: usize = CellNetwork::first_row(2);
const ROWS: usize = CellNetwork::ROWS;

/// Weights start within this of zero, in the hidden layers and in the last, which so begins by changing little.
const HIDDEN_SPREAD: f32 = 0.25;
const OUTPUT_SPREAD: f32 = 0.03;
/// The learning rate warms up over about one part in this many of the steps, then falls to zero.
const WARM_UP_PARTS: f32 = 20.0;
/// The share of each step's slope in the running mean, and in the running square: Adam's `1 - beta`.
const MOMENT_RATES: [f32; 2] = [0.1, 0.01];
/// Added to those each step. They keep idle weights' moments from becoming subnormal, which is slow.
const MOMENT_FLOORS: [f32; 2] = [1e-20, 1e-14];

pub struct Schedule {
    pub steps: usize,
    pub learning_rate: f32,
    pub weight_decay: f32,
}

/// The sum of a batch's gradients.
pub struct Gradient([Row; ROWS]);

impl Gradient {
    /// Adds one example, given the loss's slope against each output.
    #[inline(always)]
    pub fn add(&mut self, network: &CellNetwork, features: &Features, [first, second]: &[Row; 2], slopes: [f32; 3]) {
        let rows = &mut self.0;
        let mut back = [0.0; HIDDEN];
        for (i, slope) in slopes.into_iter().enumerate() {
            rows[THIRD + i] = added(rows[THIRD + i], *second, slope);
            rows[ROWS - 1][i] += slope;
            back = added(back, network.0[THIRD + i], slope);
        }
        for (back, &active) in back.iter_mut().zip(second) {
            *back = if active > 0.0 { *back } else { 0.0 };
        }
        let mut further = [0.0; HIDDEN];
        for i in 0..HIDDEN {
            rows[SECOND + i] = added(rows[SECOND + i], back, first[i]);
            let slope = dot(&network.0[SECOND + i], &back);
            further[i] = if first[i] > 0.0 { slope } else { 0.0 };
        }
        rows[THIRD - 1] = added(rows[THIRD - 1], back, 1.0);
        for (row, &feature) in rows.iter_mut().zip(features) {
            *row = added(*row, further, feature);
        }
        rows[FEATURES] = added(rows[FEATURES], further, 1.0);
    }
}

/// `batch` adds the gradients of a random batch. Mark it `#[inline(always)]`, so that it is vectorised.
pub fn optimise(schedule: &Schedule, seed: u64, batch: impl Fn(&CellNetwork, &mut Rng, &mut Gradient)) -> CellNetwork {
    let mut random = Rng::with_seed(seed);
    let mut network = Network(Vec::from_iter((0..ROWS).map(|row| {
        let spread = if row < THIRD { HIDDEN_SPREAD } else { OUTPUT_SPREAD };
        std::array::from_fn(|_| spread * (2.0 * random.f32() - 1.0))
    })));
    let mut moments = vec![[0.0_f32; 2]; ROWS * HIDDEN];
    vectorised(
        #[inline(always)]
        || {
            for step in 0..schedule.steps {
                let mut gradient = Gradient([[0.0; HIDDEN]; ROWS]);
                batch(&network, &mut random, &mut gradient);
                let progress = step as f32 / schedule.steps as f32;
                let rate = schedule.learning_rate * (progress * WARM_UP_PARTS).min(1.0 - progress);
                let weights = network.0.as_flattened_mut().iter_mut().zip(gradient.0.as_flattened());
                for ((weight, &slope), [mean, square]) in weights.zip(&mut moments) {
                    *mean += MOMENT_RATES[0] * (slope - *mean) + MOMENT_FLOORS[0];
                    *square += MOMENT_RATES[1] * (slope * slope - *square) + MOMENT_FLOORS[1];
                    *weight -= rate * (*mean / square.sqrt() + schedule.weight_decay * *weight);
                }
            }
        },
    );
    network
}
