//! Arithmetic on short arrays, such as a colour or a row of weights.

/// One thing for each channel. Unlike `map`, it is always inlined, and so vectorises.
#[inline(always)]
pub fn each<T>(mut f: impl FnMut(usize) -> T) -> [T; 3] {
    [f(0), f(1), f(2)]
}

/// `to` plus `weight` times `other`.
#[inline(always)]
pub fn added<const N: usize>(mut to: [f32; N], other: [f32; N], weight: f32) -> [f32; N] {
    for i in 0..N {
        to[i] += weight * other[i];
    }
    to
}

#[inline(always)]
pub fn scaled<const N: usize>(mut values: [f32; N], by: f32) -> [f32; N] {
    for value in &mut values {
        *value *= by;
    }
    values
}

#[inline]
pub fn add_scaled(to: &mut [f32], from: &[f32], weight: f32) {
    to.iter_mut().zip(from).for_each(|(to, from)| *to += weight * from);
}

/// The greater and lesser eigenvalues of a symmetric 2x2 matrix, such as a structure tensor.
#[inline(always)]
pub fn eigenvalues([xx, yy, xy]: [f32; 3]) -> [f32; 2] {
    let (mean, swing) = (0.5 * (xx + yy), (0.25 * (xx - yy).powi(2) + xy * xy).sqrt());
    [mean + swing, mean - swing]
}
