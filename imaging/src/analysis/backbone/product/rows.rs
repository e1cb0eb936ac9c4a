//! What a product reads, and where it writes.

/// `count` rows of `width` numbers, each beginning `step` after the last.
#[derive(Clone, Copy)]
pub struct Rows<'a> {
    pub values: &'a [f32],
    pub count: usize,
    pub width: usize,
    pub step: usize,
}

impl<'a> Rows<'a> {
    /// With nothing between them.
    pub fn of(values: &'a [f32], width: usize) -> Self {
        Self { values, count: values.len() / width, width, step: width }
    }

    #[cfg(any(test, target_arch = "x86_64"))]
    pub fn row(&self, index: usize) -> &'a [f32] {
        &self.values[index * self.step..][..self.width]
    }
}

pub struct Output<'a> {
    pub values: &'a mut [f32],
    /// Added to each row.
    pub bias: &'a [f32],
    /// The product is added to `values`, as in a residual connection, and does not replace them.
    pub is_added: bool,
}
