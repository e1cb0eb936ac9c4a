//! Homographies: what a turn of the camera does to the points of a picture.

pub type Matrix = [[f64; 3]; 3];

pub const IDENTITY: Matrix = [[1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]];

#[inline]
fn dot(a: [f64; 3], b: [f64; 3]) -> f64 {
    a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
}

#[inline]
pub fn project(matrix: &Matrix, [x, y]: [f64; 2]) -> [f64; 2] {
    let scale = 1.0 / dot(matrix[2], [x, y, 1.0]);
    [dot(matrix[0], [x, y, 1.0]) * scale, dot(matrix[1], [x, y, 1.0]) * scale]
}

pub fn product(a: &Matrix, b: &Matrix) -> Matrix {
    a.map(|row| [0, 1, 2].map(|i| dot(row, b.map(|row| row[i]))))
}

/// Up to a scale, which a homography ignores.
pub fn inverse(matrix: &Matrix) -> Matrix {
    let at = |row: usize, column: usize| matrix[row % 3][column % 3];
    [0, 1, 2].map(|i| [0, 1, 2].map(|j| at(j + 1, i + 1) * at(j + 2, i + 2) - at(j + 1, i + 2) * at(j + 2, i + 1)))
}
