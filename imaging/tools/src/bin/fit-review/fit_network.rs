//! Fits a network with one hidden layer to tell classes apart.

use crate::adam::Adam;
use restage_imaging::internals::add_scaled;
use restage_imaging::internals::network::{HIDDEN, Network, Row};

/// The examples to a step, and the passes over them all. More passes fit the corpus's own rooms closer.
const BATCH: usize = 128;
const EPOCHS: usize = 4;

pub struct Settings {
    /// The width of the range around 0 from which the first layer's weights start.
    pub initial_range: f32,
    /// Adam's first rate.
    pub learning_rate: f32,
    /// The L2 penalty. More carries over better to other rooms, and tells less apart.
    pub weight_decay: f32,
}

/// Features, and the number of their class.
type Example<const INPUTS: usize> = ([f32; INPUTS], usize);

pub fn fit<const INPUTS: usize, const OUTPUTS: usize>(
    mut examples: Vec<Example<INPUTS>>,
    settings: &Settings,
    random: &mut fastrand::Rng,
) -> Network<INPUTS, 1, OUTPUTS> {
    let spreads = standardise(&mut examples);
    let mut network: Network<INPUTS, 1, OUTPUTS> = Network(vec![[0.0; HIDDEN]; Network::<INPUTS, 1, OUTPUTS>::ROWS]);
    network.0[..INPUTS].as_flattened_mut().fill_with(|| settings.initial_range * (random.f32() - 0.5));
    let mut adam = Adam::new(network.0.len() * HIDDEN, settings.learning_rate, EPOCHS * (examples.len() / BATCH));
    for _ in 0..EPOCHS {
        random.shuffle(&mut examples);
        for batch in examples.chunks_exact(BATCH) {
            let gradient = gradient(&network, batch, settings.weight_decay);
            adam.step(network.0.iter_mut().flatten(), gradient.into_iter().flatten());
        }
    }
    // The first layer takes over the standardising.
    let (rows, biases) = network.0.split_at_mut(INPUTS);
    for (row, (mean, spread)) in rows.iter_mut().zip(spreads) {
        *row = row.map(|weight| weight / spread);
        add_scaled(&mut biases[0], row, -mean);
    }
    network
}

/// Returns the mean and the deviation that each feature had.
fn standardise<const INPUTS: usize>(examples: &mut [Example<INPUTS>]) -> [(f32, f32); INPUTS] {
    std::array::from_fn(|feature| {
        let moment = |power| {
            examples.iter().map(|example| f64::from(example.0[feature]).powi(power)).sum::<f64>()
                / examples.len() as f64
        };
        let (mean, spread) = (moment(1) as f32, (moment(2) - moment(1).powi(2)).sqrt() as f32);
        examples.iter_mut().for_each(|example| example.0[feature] = (example.0[feature] - mean) / spread);
        (mean, spread)
    })
}

/// Of the cross-entropy and of the weights' decay.
fn gradient<const INPUTS: usize, const OUTPUTS: usize>(
    network: &Network<INPUTS, 1, OUTPUTS>,
    batch: &[Example<INPUTS>],
    decay: f32,
) -> Vec<Row> {
    // Where the last layer's rows begin, and its biases.
    let (last, biases) = (INPUTS + 1, network.0.len() - 1);
    let mut gradient = vec![[0.0; HIDDEN]; network.0.len()];
    for (features, class) in batch {
        let [hidden] = network.hidden(features);
        let mut errors = network.chances(&hidden);
        errors[*class] -= 1.0;
        let mut slopes = [0.0; HIDDEN];
        for (class, &error) in errors.iter().enumerate() {
            add_scaled(&mut slopes, &network.0[last + class], error);
            add_scaled(&mut gradient[last + class], &hidden, error / BATCH as f32);
        }
        add_scaled(&mut gradient[biases], &errors, 1.0 / BATCH as f32);
        slopes.iter_mut().zip(hidden).filter(|(_, unit)| *unit <= 0.0).for_each(|(slope, _)| *slope = 0.0);
        for (row, input) in gradient.iter_mut().zip(features.iter().chain(&[1.0])) {
            add_scaled(row, &slopes, input / BATCH as f32);
        }
    }
    for row in (0..INPUTS).chain(last..biases) {
        add_scaled(&mut gradient[row], &network.0[row], decay);
    }
    gradient
}
