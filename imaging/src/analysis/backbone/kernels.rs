//! The transformer's arithmetic, on `rten`'s vector kernels: AVX2, AVX-512 or Neon, chosen at run time.
//!
//! A product spreads over the thread pool that it finds itself in, so make them inside [`crate::math::confined`].

use rten_gemm::{BiasVector, GemmExecutor, GemmInputA, GemmInputB, GemmOptions, PackedBMatrix};
use rten_simd::{SimdOp, SimdUnaryOp};
use rten_tensor::Matrix;
use rten_vecmath::{Gelu, Normalize, NormalizeOptions, Softmax, Sum, SumSquareSub};

/// The numbers in a token.
pub const WIDTH: usize = 384;
/// Added to a token's variance, as in the model's `config.json`.
const NORM_EPSILON: f32 = 1e-6;

pub type Token = [f32; WIDTH];

/// The matrix of this shape that begins at `values[0]`, with this step to the next row and to the next column.
pub fn matrix(values: &[f32], shape: [usize; 2], steps: [usize; 2]) -> Matrix<'_, f32> {
    Matrix::from_slice_with_strides(shape, values, steps).expect("the values fill the matrix")
}

/// The right-hand side of many products, in the order in which the kernel reads it.
pub struct Packed(PackedBMatrix<f32>);

impl Packed {
    pub fn new(matrix: Matrix<f32>) -> Self {
        Self(GemmExecutor::<f32>::new().prepack_b(matrix))
    }

    /// Replaces `product` with `left` times this.
    pub fn multiply(&self, left: Matrix<f32>, product: &mut [f32]) {
        self.gemm(left, product, GemmOptions::default());
    }

    fn gemm(&self, left: Matrix<f32>, product: &mut [f32], options: GemmOptions<f32, f32, f32>) {
        GemmExecutor::new()
            .gemm(product, GemmInputA::Unpacked(left), GemmInputB::Packed(&self.0), options)
            .expect("the shapes agree");
    }
}

/// A fully connected layer.
pub struct Linear {
    weights: Packed,
    bias: Vec<f32>,
}

impl Linear {
    /// From a row of weights for each output, and the biases.
    pub fn new((weights, bias): (Vec<f32>, Vec<f32>)) -> Self {
        let inputs = weights.len() / bias.len();
        Self { weights: Packed::new(matrix(&weights, [inputs, bias.len()], [1, inputs])), bias }
    }

    /// Replaces each row of `outputs` with the answer to that row of `inputs`.
    pub fn write(&self, inputs: &[f32], outputs: &mut [f32]) {
        self.answer(inputs, outputs, 0.0);
    }

    /// Adds the answers to `outputs`, as a residual connection does.
    pub fn add(&self, inputs: &[f32], outputs: &mut [f32]) {
        self.answer(inputs, outputs, 1.0);
    }

    fn answer(&self, inputs: &[f32], outputs: &mut [f32], kept: f32) {
        let width = self.weights.0.rows();
        let options = GemmOptions { beta: kept, bias: Some(BiasVector::Row(&self.bias)), ..Default::default() };
        self.weights.gemm(matrix(inputs, [inputs.len() / width, width], [width, 1]), outputs, options);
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
