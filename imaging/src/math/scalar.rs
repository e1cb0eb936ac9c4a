//! Functions of single numbers, written so that loops over them vectorise.

/// `f32::min` without its care for NaN, which costs two more instructions.
#[inline(always)]
pub fn min(a: f32, b: f32) -> f32 {
    if a < b { a } else { b }
}

/// `f32::max` without its care for NaN.
#[inline(always)]
pub fn max(a: f32, b: f32) -> f32 {
    if a > b { a } else { b }
}

/// The whole number nearest to a value in `0..2^23`. Unlike `as`, this vectorises on x86.
#[inline(always)]
pub fn nearest(value: f32) -> u32 {
    (value + 8_388_608.0).to_bits() & 0x7f_ffff
}

#[inline]
pub fn lerp(from: f32, to: f32, share: f32) -> f32 {
    from + (to - from) * share
}

/// 0 at `from`, 1 at `to`, linear between and level beyond.
pub fn ramp(value: f32, from: f32, to: f32) -> f32 {
    ((value - from) / (to - from)).clamp(0.0, 1.0)
}

/// Rises smoothly from 0 at `from` to 1 at `to`.
#[inline(always)]
pub fn smooth_ramp(value: f32, from: f32, to: f32) -> f32 {
    let t = min(max((value - from) * (1.0 / (to - from)), 0.0), 1.0);
    t * t * (3.0 - 2.0 * t)
}

/// [`ramp`] between two ends that have one name.
#[inline(always)]
pub fn ramp_over(value: f32, [from, to]: [f32; 2]) -> f32 {
    ramp(value, from, to)
}

/// [`smooth_ramp`] between two ends that have one name.
#[inline(always)]
pub fn smooth_ramp_over(value: f32, [from, to]: [f32; 2]) -> f32 {
    smooth_ramp(value, from, to)
}

/// Follows `value` at first, and never reaches `limit` either way.
#[inline(always)]
pub fn soft_clamp(value: f32, limit: f32) -> f32 {
    value / (1.0 + (value / limit).powi(2)).sqrt()
}

/// Within 0.00001 for positive numbers. Unlike the system's, it vectorises and is the same on every machine.
#[inline(always)]
pub fn log2(value: f32) -> f32 {
    let exponent = (value.to_bits() as i32).wrapping_sub(std::f32::consts::FRAC_1_SQRT_2.to_bits() as i32) >> 23;
    let rest = f32::from_bits((value.to_bits() as i32).wrapping_sub(exponent << 23) as u32);
    let t = (rest - 1.0) / (rest + 1.0);
    exponent as f32 + t * (2.885_39 + t * t * (0.961_6 + t * t * 0.598))
}

/// The inverse of [`log2`], for powers within 100 of 0.
#[inline(always)]
pub fn exp2(power: f32) -> f32 {
    let power = min(max(power, -100.0), 100.0);
    let biased = nearest(power + 127.0);
    let t = (power - (biased as i32 as f32 - 127.0)) * std::f32::consts::LN_2;
    let series = 1.0 + t * (1.0 + t * (0.5 + t * (1.0 / 6.0 + t * (1.0 / 24.0 + t * (1.0 / 120.0)))));
    f32::from_bits(biased << 23) * series
}

#[cfg(test)]
mod tests {
    #[test]
    fn logarithms_and_powers_agree_with_the_systems() {
        for power in (-2000..2000).map(|i| i as f32 / 97.0) {
            assert!((super::exp2(power) / power.exp2() - 1.0).abs() < 1e-5, "{power}");
            assert!((super::log2(power.exp2()) - power).abs() < 1e-5, "{power}");
        }
    }
}
