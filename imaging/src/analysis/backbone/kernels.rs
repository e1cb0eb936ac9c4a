//! The steps of a transformer, on vector instructions that are chosen at run time.

use rten_simd::{SimdOp, SimdUnaryOp};
use rten_vecmath::{Gelu, Normalize, NormalizeOptions, Softmax, Sum, SumSquareSub};

use super::product::{Output, Packed, Rows};

/// The numbers in a token.
pub const WIDTH: usize = 384;
/// Added to a token's variance, as in the model's `config.json`.
const NORM_EPSILON: f32 = 1e-6;

pub type Token = [f32; WIDTH];

/// A fully connected layer.
pub struct Linear {
    weights: Packed,
    bias: Vec<f32>,
    inputs: usize,
}

impl Linear {
    /// From a row of weights for each output, and the biases.
    pub fn new((weights, bias): (Vec<f32>, Vec<f32>)) -> Self {
        let inputs = weights.len() / bias.len();
        Self { weights: Packed::new(Rows::of(&weights, inputs)), bias, inputs }
    }

    /// Replaces each row of `values` with the answer to that row of `inputs`.
    pub fn write(&self, inputs: &[f32], values: &mut [f32]) {
        self.weights.multiply(Rows::of(inputs, self.inputs), Output { values, bias: &self.bias, is_added: false });
    }

    /// Adds the answers to `values`, as a residual connection does.
    pub fn add(&self, inputs: &[f32], values: &mut [f32]) {
        self.weights.multiply(Rows::of(inputs, self.inputs), Output { values, bias: &self.bias, is_added: true });
    }
}

/// Layer normalisation.
pub struct Norm {
    pub scale: Vec<f32>,
    pub bias: Vec<f32>,
}

impl Norm {
    pub fn of(&self, tokens: &[Token]) -> Vec<Token> {
        let mut normalised = tokens.to_vec();
        for token in &mut normalised {
            let mean = Sum::new(token).dispatch() / WIDTH as f32;
            let variance = SumSquareSub::new(token, mean).dispatch() / WIDTH as f32;
            let options = NormalizeOptions {
                pre_scale_bias: mean,
                scale: (variance + NORM_EPSILON).sqrt().recip(),
                element_scale: Some(&self.scale),
                bias: 0.0,
                element_bias: Some(&self.bias),
            };
            Normalize::new_mut(token, options).dispatch();
        }
        normalised
    }
}

pub fn gelu(values: &mut [f32]) {
    Gelu {}.map_mut(values);
}

pub fn softmax(values: &mut [f32]) {
    Softmax::new_mut(values).dispatch();
}
