//! Turns the bytes of a photo file into upright sRGB pixels, or says why it cannot.

mod bmp;
mod colour;
mod error;
mod format;
mod gif;
mod hdr;
mod heif;
mod identify;
mod jpeg;
mod jxl;
mod legacy;
mod orient;
mod png;
mod reduce;
mod tiff;
mod webp;

pub use error::DecodeError;
pub use format::{FileFormat, PhotoFormat};
pub use legacy::{Photo, decode, decode_any_size, decode_with};
use serde::{Deserialize, Serialize};

use super::metadata::{Blocks, Credits, Metadata, Panorama, Shot};
use crate::pixels::Image;

const MAX_BYTES: usize = 100_000_000;
const MAX_PIXELS: u64 = 220_000_000;
const MIN_SIDE: usize = 64;
/// One LZW code of 12 bits stands for at most 4,096 bytes.
const LZW_MOST_GAIN: usize = 2731;

/// [`read_photo`] halves a larger photo. Correcting or staging one would not fit in a processor's memory.
pub const MAX_WORKING_PIXELS: usize = 110_000_000;

/// A decoded photo: upright, in sRGB, with any transparency flattened on white.
#[derive(Debug, Clone)]
pub struct Decoded {
    pub image: Image,
    pub details: Details,
}

/// What is known of a photo besides its pixels.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Details {
    pub format: PhotoFormat,
    pub credits: Credits,
    /// The focal length, in millimetres, that gives the same diagonal view on 35 mm film.
    pub focal_length_35mm: Option<f32>,
    /// Set for a 360 photo, or a part of one.
    pub panorama: Option<Panorama>,
    /// The upright size in the file, if the picture was reduced to save memory.
    pub reduced_from: Option<(usize, usize)>,
    #[serde(default)]
    pub shot: Shot,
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

/// Decodes a photo of any [`PhotoFormat`], up to 100 MB and 220 megapixels.
///
/// One of over [`MAX_WORKING_PIXELS`] comes back at half its width and height.
pub fn read_photo(bytes: &[u8], options: &DecodeOptions) -> Result<Decoded, DecodeError> {
    let format = PhotoFormat::identify(bytes)?;
    let Stored { mut image, orientation, metadata } = Stored::read(format, bytes, options)?;
    let (width, height) = orient::upright_size(&image, orientation);
    let reduced_from = (width * height > MAX_WORKING_PIXELS).then_some((width, height));
    if reduced_from.is_some() {
        check_sides((width.div_ceil(2), height.div_ceil(2)), options)?;
        image = reduce::halve(image);
    }
    let image = orient::upright(image, orientation, options.threads);
    let Metadata { credits, focal_length_35mm, panorama, shot } = metadata;
    let panorama = panorama.or_else(|| Panorama::seen_in(&image));
    Ok(Decoded { image, details: Details { format, credits, focal_length_35mm, panorama, reduced_from, shot } })
}

/// What each format's decoder returns: sRGB pixels that have yet to be turned upright.
struct Stored {
    image: Image,
    /// As EXIF numbers it.
    orientation: u8,
    metadata: Metadata,
}

impl Stored {
    fn new(image: Image, blocks: &Blocks) -> Self {
        Self::turned(image, blocks.orientation(), blocks)
    }

    /// For a format that says how it is turned outside EXIF.
    fn turned(image: Image, orientation: u8, blocks: &Blocks) -> Self {
        Self { metadata: blocks.read(orient::upright_size(&image, orientation)), image, orientation }
    }

    fn read(format: PhotoFormat, bytes: &[u8], options: &DecodeOptions) -> Result<Self, DecodeError> {
        let threads = options.threads;
        let decode = || match format {
            PhotoFormat::Jpeg => jpeg::decode(bytes, threads),
            PhotoFormat::Png => png::decode(bytes, threads),
            PhotoFormat::Webp => webp::decode(bytes, threads),
            PhotoFormat::Jxl => jxl::decode(bytes, threads),
            PhotoFormat::Gif => gif::decode(bytes, threads),
            PhotoFormat::Bmp => bmp::decode(bytes, threads),
            PhotoFormat::Tiff => tiff::decode(bytes),
            PhotoFormat::Heic | PhotoFormat::Avif => heif::decode(format, bytes, threads),
        };
        let stored = std::panic::catch_unwind(decode)
            .unwrap_or_else(|_| Err(format.corrupt("its image data cannot be decoded")))?;
        check_sides(orient::upright_size(&stored.image, stored.orientation), options)?;
        Ok(stored)
    }
}

fn check_sides((width, height): (usize, usize), options: &DecodeOptions) -> Result<(), DecodeError> {
    if width.min(height) < MIN_SIDE && !options.any_size {
        Err(DecodeError::TooSmall { width, height })
    } else {
        Ok(())
    }
}

/// Every decoder calls this on the size a header claims, before it allocates for pixels.
fn check_size(format: PhotoFormat, width: u32, height: u32) -> Result<(usize, usize), DecodeError> {
    match u64::from(width) * u64::from(height) {
        0 => Err(format.corrupt("it has no width or no height")),
        1..=MAX_PIXELS => Ok((width as usize, height as usize)),
        _ => Err(DecodeError::TooManyPixels { width, height }),
    }
}

/// Asks for the least that a codec will, since its own failure to get memory would end the process.
fn check_memory(bytes: usize) -> Result<(), DecodeError> {
    let mut trial = Vec::<u8>::new();
    let reserved = trial.try_reserve_exact(bytes);
    std::hint::black_box(trial);
    reserved.map_err(|_| DecodeError::OutOfMemory { bytes })
}

/// How many tiles cover a picture across and down, unless they would cover far more than it.
fn check_tiling(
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
