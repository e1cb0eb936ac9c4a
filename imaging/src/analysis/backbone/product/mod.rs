//! Matrix products, which are nearly all of the backbone's time.

#[cfg(target_arch = "x86_64")]
mod fixed;
mod float;
mod rows;

pub use rows::{Output, Rows};

/// The side of many products that stays the same, in the order in which its kernel reads it.
pub enum Packed {
    Float(float::Packed),
    #[cfg(target_arch = "x86_64")]
    Fixed(fixed::Packed),
}

impl Packed {
    pub fn new(rows: Rows) -> Self {
        // AVX-512 has as many lanes of floats as AVX2 has of 16-bit integers.
        #[cfg(target_arch = "x86_64")]
        if !is_x86_feature_detected!("avx512f")
            && let Some(packed) = fixed::Packed::new(rows)
        {
            return Self::Fixed(packed);
        }
        Self::Float(float::Packed::new(rows))
    }

    /// Each row of `left` gives a row of the output: its dot product with each row that was packed.
    pub fn multiply(&self, left: Rows, output: Output) {
        match self {
            Self::Float(packed) => packed.multiply(left, output),
            #[cfg(target_arch = "x86_64")]
            Self::Fixed(packed) => packed.multiply(left, output),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Against plain sums. The error allowed is a share of the product of the two rows' lengths.
    fn check(pack: fn(Rows) -> Packed, tolerance: f32) {
        let mut rng = fastrand::Rng::with_seed(1);
        // Whole tiles and parts of them, odd depths, and no rows at all.
        for (count, outputs, width) in [(6, 16, 64), (1, 1, 1), (13, 37, 257), (7, 33, 1536), (0, 5, 4)] {
            let step = width + 3;
            let [mut left, mut right, bias, before] = [count * step, outputs * step, outputs, count * outputs]
                .map(|length| (0..length).map(|_| rng.f32() - 0.5).collect::<Vec<f32>>());
            if count > 6 {
                // Two equal rows give the largest sum. Then an outlier, and a row of zeros.
                left[..width].fill(-900.0);
                right[..width].fill(-900.0);
                (left[step], right[step]) = (5000.0, -5000.0);
                left[2 * step..][..width].fill(0.0);
            }
            let left = Rows { values: &left, count, width, step };
            let right = Rows { values: &right, count: outputs, width, step };
            let dot = |a: &[f32], b: &[f32]| a.iter().zip(b).map(|(&a, &b)| f64::from(a * b)).sum::<f64>() as f32;
            for is_added in [false, true] {
                let mut values = before.clone();
                pack(right).multiply(left, Output { values: &mut values, bias: &bias, is_added });
                for (at, value) in values.into_iter().enumerate() {
                    let (a, b) = (left.row(at / outputs), right.row(at % outputs));
                    let expected = dot(a, b) + bias[at % outputs] + if is_added { before[at] } else { 0.0 };
                    let allowed = tolerance * (dot(a, a) * dot(b, b)).sqrt() + 1e-6;
                    assert!((value - expected).abs() <= allowed, "{value} for {expected} at {at}, {width} wide");
                }
            }
        }
    }

    #[test]
    fn products_of_floats_agree_with_plain_sums() {
        check(|rows| Packed::Float(float::Packed::new(rows)), 1e-5);
    }

    #[test]
    fn this_processors_products_agree_with_plain_sums() {
        check(Packed::new, 1.5e-3);
    }
}
