//! Reads a photo of any format, with what is known of it.

use serde::{Deserialize, Serialize};

use super::limits::MIN_SIDE;
use super::stored::Stored;
use super::{DecodeError, PhotoFormat, bmp, gif, heif, jpeg, jxl, orient, png, raw, reduce, tiff, webp};
use crate::files::metadata::{Credits, Metadata, Panorama, Shot};
use crate::pixels::{Image, shrink};

/// [`read_photo`] halves a larger photo. Correcting or staging one would not fit in a processor's memory.
pub const MAX_WORKING_PIXELS: usize = 110_000_000;

/// A decoded photo: upright, in sRGB, with any transparency flattened on white.
#[derive(Debug, Clone)]
pub struct Decoded {
    pub image: Image,
    pub details: Details,
}

/// A photo with all the range that its file holds, for `correct_developed` and `merge_developed`.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Developed {
    /// At the camera's own exposure.
    pub photo: Decoded,
    /// The same picture some stops brighter, of a RAW file whose shadows need more than 8 bits. Whatever is hidden in
    /// the photo must be hidden in this too.
    pub shadows: Option<Image>,
}

impl From<Decoded> for Developed {
    fn from(photo: Decoded) -> Self {
        Self { photo, shadows: None }
    }
}

impl Developed {
    /// As [`shrink`].
    #[must_use]
    pub fn shrunk(self, edge: usize) -> Self {
        let photo = Decoded { image: shrink(self.photo.image, edge), ..self.photo };
        Self { photo, shadows: self.shadows.map(|shadows| shrink(shadows, edge)) }
    }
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
    develop_photo(bytes, options).map(|developed| developed.photo)
}

/// As [`read_photo`], keeping the range of a RAW file.
pub fn develop_photo(bytes: &[u8], options: &DecodeOptions) -> Result<Developed, DecodeError> {
    let format = PhotoFormat::identify(bytes)?;
    let Stored { mut image, mut shadows, orientation, metadata } = Stored::read(format, bytes, options)?;
    let (width, height) = orient::upright_size(&image, orientation);
    let reduced_from = (width * height > MAX_WORKING_PIXELS).then_some((width, height));
    if reduced_from.is_some() {
        check_sides((width.div_ceil(2), height.div_ceil(2)), options)?;
        image = reduce::halve(image);
        shadows = shadows.map(reduce::halve);
    }
    let upright = |image| orient::upright(image, orientation, options.threads);
    let (image, shadows) = (upright(image), shadows.map(upright));
    let Metadata { credits, focal_length_35mm, panorama, shot } = metadata;
    let panorama = panorama.or_else(|| Panorama::seen_in(&image));
    let details = Details { format, credits, focal_length_35mm, panorama, reduced_from, shot };
    Ok(Developed { photo: Decoded { image, details }, shadows })
}

impl Stored {
    pub(super) fn read(format: PhotoFormat, bytes: &[u8], options: &DecodeOptions) -> Result<Self, DecodeError> {
        let threads = options.threads;
        let decode = || match format {
            PhotoFormat::Jpeg => jpeg::decode(bytes, threads),
            PhotoFormat::Png => png::decode(bytes, threads),
            PhotoFormat::Webp => webp::decode(bytes, threads),
            PhotoFormat::Jxl => jxl::decode(bytes, threads),
            PhotoFormat::Gif => gif::decode(bytes, threads),
            PhotoFormat::Bmp => bmp::decode(bytes, threads),
            PhotoFormat::Tiff => tiff::decode(bytes),
            PhotoFormat::Raw => raw::decode(bytes, threads),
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
