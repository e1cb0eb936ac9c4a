//! Products of floats, on `rten-gemm`'s kernels: Neon, AVX-512, or plain code.
//!
//! They spread over the thread pool that they find themselves in, so make them inside [`crate::math::confined`].

use rten_gemm::{BiasVector, GemmExecutor, GemmInputA, GemmInputB, GemmOptions, PackedBMatrix};
use rten_tensor::Matrix;

use super::rows::{Output, Rows};

pub struct Packed(PackedBMatrix<f32>);

impl Packed {
    pub fn new(rows: Rows) -> Self {
        Self(GemmExecutor::<f32>::new().prepack_b(matrix(rows).transposed()))
    }

    pub fn multiply(&self, left: Rows, Output { values, bias, is_added }: Output) {
        let options = GemmOptions { beta: is_added.into(), bias: Some(BiasVector::Row(bias)), ..Default::default() };
        GemmExecutor::<f32>::new()
            .gemm(values, GemmInputA::Unpacked(matrix(left)), GemmInputB::Packed(&self.0), options)
            .expect("the shapes agree");
    }
}

fn matrix(Rows { values, count, width, step }: Rows<'_>) -> Matrix<'_, f32> {
    Matrix::from_slice_with_strides([count, width], values, [step, 1]).expect("the values fill the rows")
}
