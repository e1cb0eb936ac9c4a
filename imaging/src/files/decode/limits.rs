//! The largest and smallest photos that are decoded.

pub const MAX_BYTES: usize = 100_000_000;
pub const MAX_PIXELS: u64 = 220_000_000;
/// A RAW file is developed whole, at several times the memory of any other.
pub const MAX_SENSOR_PIXELS: usize = 110_000_000;
pub const MIN_SIDE: usize = 64;
/// One LZW code of 12 bits stands for at most 4,096 bytes.
pub const LZW_MOST_GAIN: usize = 2731;
