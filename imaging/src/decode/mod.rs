//! Turns the bytes of a photo file into upright sRGB pixels, or says why it cannot.

mod colour;
mod error;
mod format;
mod hdr;
mod heif;
mod jpeg;
mod orient;
mod png;
mod tiff;
mod webp;

pub use error::DecodeError;
pub use format::FileFormat;

use crate::{Credits, Image};

const MAX_BYTES: usize = 100_000_000;
const MAX_PIXELS: u64 = 110_000_000;
const MIN_SIDE: usize = 64;

/// A decoded photo: upright, in sRGB, with any transparency flattened on white.
#[derive(Debug, Clone)]
pub struct Photo {
    pub image: Image,
    pub credits: Credits,
    pub format: FileFormat,
}

/// How to decode a photo.
#[derive(Debug, Clone)]
pub struct DecodeOptions {
    /// The pixels do not depend on this.
    pub threads: usize,
    /// Accepts a photo under 64 pixels a side.
    pub any_size: bool,
}

impl Default for DecodeOptions {
    fn default() -> Self {
        Self { threads: 1, any_size: false }
    }
}

/// Decodes a photo of up to 100 MB and 110 megapixels, and at least 64 pixels a side.
pub fn decode(bytes: &[u8]) -> Result<Photo, DecodeError> {
    decode_with(bytes, &DecodeOptions::default())
}

/// As [`decode`], with no smallest size.
pub fn decode_any_size(bytes: &[u8]) -> Result<Photo, DecodeError> {
    decode_with(bytes, &DecodeOptions { any_size: true, ..DecodeOptions::default() })
}

/// As [`decode`], with options.
pub fn decode_with(bytes: &[u8], options: &DecodeOptions) -> Result<Photo, DecodeError> {
    if bytes.len() > MAX_BYTES {
        return Err(DecodeError::FileTooLarge { bytes: bytes.len() });
    }
    let format = format::identify(bytes)?;
    let (image, credits) = std::panic::catch_unwind(|| decode_as(format, bytes, options.threads))
        .unwrap_or_else(|_| Err(format.corrupt("its image data cannot be decoded")))?;
    let (width, height) = (image.width(), image.height());
    if width.min(height) < MIN_SIDE && !options.any_size {
        return Err(DecodeError::TooSmall { width, height });
    }
    Ok(Photo { image, credits, format })
}

fn decode_as(format: FileFormat, bytes: &[u8], threads: usize) -> Result<(Image, Credits), DecodeError> {
    match format {
        FileFormat::Jpeg => jpeg::decode(bytes, threads),
        FileFormat::Png => png::decode(bytes, threads),
        FileFormat::Webp => webp::decode(bytes, threads),
        FileFormat::Tiff => tiff::decode(bytes, threads),
        FileFormat::Heic | FileFormat::Avif => heif::decode(format, bytes, threads),
    }
}

/// Every decoder calls this on the size a header claims, before it allocates for pixels.
fn check_size(format: FileFormat, width: u32, height: u32) -> Result<(usize, usize), DecodeError> {
    match u64::from(width) * u64::from(height) {
        0 => Err(format.corrupt("it has no width or no height")),
        1..=MAX_PIXELS => Ok((width as usize, height as usize)),
        _ => Err(DecodeError::TooManyPixels { width, height }),
    }
}

/// How many tiles cover a picture across and down, unless they would cover far more than it.
fn check_tiling(
    format: FileFormat,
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
