//! The one kind of small neural network: a multilayer perceptron, run on one cell's features at a time.

use super::{added, max, weights};

/// The units of each hidden layer.
pub const HIDDEN: usize = 32;

pub type Row = [f32; HIDDEN];

/// Each of the `DEPTH` hidden layers has a row for each of its inputs, and the last layer one for each output. A row of
/// biases ends every layer. A weights file holds the rows in this order.
#[derive(Clone)]
pub struct Network<const INPUTS: usize, const DEPTH: usize, const OUTPUTS: usize>(pub Vec<Row>);

impl<const INPUTS: usize, const DEPTH: usize, const OUTPUTS: usize> Network<INPUTS, DEPTH, OUTPUTS> {
    pub const ROWS: usize = Self::first_row(DEPTH) + OUTPUTS + 1;

    /// Where a layer's rows begin.
    pub const fn first_row(layer: usize) -> usize {
        if layer == 0 { 0 } else { INPUTS + 1 + (layer - 1) * (HIDDEN + 1) }
    }

    /// The networks that stand one after another in a weights file.
    pub fn read_all(file: &[u8]) -> Vec<Self> {
        weights::read(file).as_chunks().0.chunks_exact(Self::ROWS).map(|rows| Self(rows.to_vec())).collect()
    }

    /// What each hidden layer answers.
    #[inline(always)]
    pub fn hidden(&self, features: &[f32; INPUTS]) -> [Row; DEPTH] {
        let rows = &self.0[..Self::ROWS];
        let mut layers = [layer(rows, features); DEPTH];
        for depth in 1..DEPTH {
            layers[depth] = layer(&rows[Self::first_row(depth)..], &layers[depth - 1]);
        }
        layers
    }

    /// The answers of a regression, from the last hidden layer's.
    #[inline(always)]
    pub fn outputs(&self, hidden: &Row) -> [f32; OUTPUTS] {
        let rows = &self.0[Self::first_row(DEPTH)..Self::ROWS];
        let mut outputs = [0.0; OUTPUTS];
        for (i, output) in outputs.iter_mut().enumerate() {
            *output = rows[OUTPUTS][i] + dot(&rows[i], hidden);
        }
        outputs
    }

    /// The chance of each class (a softmax). Reports give chances to the last digit, so the order of these sums, which
    /// is not that of [`Self::outputs`], shows in them.
    #[inline(always)]
    pub fn chances(&self, hidden: &Row) -> [f32; OUTPUTS] {
        let rows = &self.0[Self::first_row(DEPTH)..Self::ROWS];
        let sum = |i: usize| rows[i].iter().zip(hidden).fold(rows[OUTPUTS][i], |sum, (weight, it)| sum + weight * it);
        let sums: [f32; OUTPUTS] = std::array::from_fn(sum);
        let most = sums.into_iter().fold(f32::MIN, f32::max);
        let odds = sums.map(|sum| (sum - most).exp());
        let total: f32 = odds.iter().sum();
        odds.map(|odds| odds / total)
    }

    /// The mean outputs of an ensemble, which errs less than any one of its networks.
    #[inline(always)]
    pub fn mean_outputs(ensemble: &[Self], features: &[f32; INPUTS]) -> [f32; OUTPUTS] {
        let mut mean = [0.0; OUTPUTS];
        for network in ensemble {
            mean = added(mean, network.outputs(&network.hidden(features)[DEPTH - 1]), 1.0 / ensemble.len() as f32);
        }
        mean
    }
}

#[inline(always)]
fn layer<const N: usize>(rows: &[Row], inputs: &[f32; N]) -> Row {
    let mut sums = rows[N];
    for (row, &input) in rows.iter().zip(inputs) {
        sums = added(sums, *row, input);
    }
    for sum in &mut sums {
        *sum = max(*sum, 0.0);
    }
    sums
}

/// Summed in eight lanes, so that it vectorises.
#[inline(always)]
pub fn dot(a: &Row, b: &Row) -> f32 {
    let mut lanes = [0.0; 8];
    for (a, b) in a.as_chunks::<8>().0.iter().zip(b.as_chunks::<8>().0) {
        for i in 0..8 {
            lanes[i] += a[i] * b[i];
        }
    }
    ((lanes[0] + lanes[4]) + (lanes[2] + lanes[6])) + ((lanes[1] + lanes[5]) + (lanes[3] + lanes[7]))
}
