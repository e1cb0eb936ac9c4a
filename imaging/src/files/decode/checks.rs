//! Refuses what a header claims, before anything is allocated for it.

use super::limits::MAX_PIXELS;
use super::{DecodeError, PhotoFormat};

/// Every decoder calls this on the size a header claims, before it allocates for pixels.
pub fn check_size(format: PhotoFormat, width: u32, height: u32) -> Result<(usize, usize), DecodeError> {
    match u64::from(width) * u64::from(height) {
        0 => Err(format.corrupt("it has no width or no height")),
        1..=MAX_PIXELS => Ok((width as usize, height as usize)),
        _ => Err(DecodeError::TooManyPixels { width, height }),
    }
}

/// Asks for the least that a codec will, since its own failure to get memory would end the process.
pub fn check_memory(bytes: usize) -> Result<(), DecodeError> {
    let mut trial = Vec::<u8>::new();
    let reserved = trial.try_reserve_exact(bytes);
    std::hint::black_box(trial);
    reserved.map_err(|_| DecodeError::OutOfMemory { bytes })
}

/// How many tiles cover a picture across and down, unless they would cover far more than it.
pub fn check_tiling(
    format: PhotoFormat,
    (width, height): (u32, u32),
    (tile_width, tile_height): (u32, u32),
) -> Result<(usize, usize), DecodeError> {
    check_size(format, tile_width, tile_height)?;
    let (across, down) = (width.div_ceil(tile_width), height.div_ceil(tile_height));
    let (width, height) = (across * tile_width, down * tile_height);
    if u64::from(width) * u64::from(height) > 2 * MAX_PIXELS {
        return Err(DecodeError::TooManyPixels { width, height });
    }
    Ok((across as usize, down as usize))
}
