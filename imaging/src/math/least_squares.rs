//! Weighted least squares in a few unknowns, drawn towards zero where the data is silent.

pub struct LeastSquares<const N: usize> {
    matrix: [[f64; N]; N],
    right: [f64; N],
}

impl<const N: usize> LeastSquares<N> {
    /// A positive `ridge` also keeps the equations solvable.
    pub fn new(ridge: f64) -> Self {
        let row = |i| std::array::from_fn(|j| if i == j { ridge } else { 0.0 });
        Self { matrix: std::array::from_fn(row), right: [0.0; N] }
    }

    pub fn add(&mut self, terms: [f32; N], value: f32, weight: f32) {
        let terms = terms.map(f64::from);
        for ((row, right), term) in self.matrix.iter_mut().zip(&mut self.right).zip(terms) {
            let weighted = term * f64::from(weight);
            *right += weighted * f64::from(value);
            row.iter_mut().zip(terms).for_each(|(cell, other)| *cell += weighted * other);
        }
    }

    /// Gauss-Jordan; the matrix is positive definite, so it needs no pivoting.
    pub fn solve(mut self) -> [f32; N] {
        for pivot in 0..N {
            let (pivot_row, pivot_right) = (self.matrix[pivot], self.right[pivot]);
            for i in (0..N).filter(|&i| i != pivot) {
                let factor = self.matrix[i][pivot] / pivot_row[pivot];
                self.right[i] -= factor * pivot_right;
                self.matrix[i].iter_mut().zip(pivot_row).for_each(|(c, p)| *c -= factor * p);
            }
        }
        std::array::from_fn(|i| (self.right[i] / self.matrix[i][i]) as f32)
    }
}
