//! Writes an image as JPEG, PNG or WebP, within a portal's limits on size and bytes.

mod error;
mod jpeg;
mod png;
mod tags;
mod webp;

use std::borrow::Cow;

use super::metadata::{Credits, Panorama, Provenance};
use crate::pixels::{Image, resize, size_within};
pub use error::EncodeError;
use error::failed;
use tags::Tags;

const BEST_QUALITY: u8 = 90;
/// Below this, fewer pixels look better than coarser ones.
const LOWEST_QUALITY: u8 = 60;
const QUALITY_STEP: u8 = 5;
/// `max_bytes` never shrinks the long edge below this.
const SMALLEST_EDGE: usize = 64;
/// The share aimed at of the edge that should just fit. A little low usually saves another round.
const UNDERSHOOT: f64 = 0.95;

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum OutputFormat {
    #[default]
    Jpeg,
    Png,
    Webp,
}

impl OutputFormat {
    pub fn media_type(self) -> &'static str {
        match self {
            Self::Jpeg => "image/jpeg",
            Self::Png => "image/png",
            Self::Webp => "image/webp",
        }
    }

    fn longest_edge(self) -> usize {
        match self {
            // The format allows 65,535, but libjpeg, and so most viewers, stop here.
            Self::Jpeg => 65_500,
            Self::Png => i32::MAX as usize,
            Self::Webp => 16_383,
        }
    }
}

#[derive(Debug, Clone)]
pub struct EncodeOptions {
    pub format: OutputFormat,
    /// The longest side allowed, in pixels. It never enlarges.
    pub max_edge: Option<u32>,
    /// The largest file allowed. Quality gives way first, then size.
    pub max_bytes: Option<u64>,
    pub credits: Credits,
    pub provenance: Provenance,
    /// Marks the file as a 360-degree panorama, and makes it exactly 2:1.
    pub panorama: bool,
    /// The bytes written do not depend on this.
    pub threads: usize,
}

impl Default for EncodeOptions {
    fn default() -> Self {
        Self {
            format: OutputFormat::Jpeg,
            max_edge: None,
            max_bytes: None,
            credits: Credits::default(),
            provenance: Provenance::Original,
            panorama: false,
            threads: 1,
        }
    }
}

#[derive(Debug, Clone)]
pub struct Encoded {
    pub bytes: Vec<u8>,
    pub width: u32,
    pub height: u32,
}

/// Encodes `image`. One longer than its format allows is scaled down to fit.
pub fn encode(image: &Image, options: &EncodeOptions) -> Result<Encoded, EncodeError> {
    encode_photo(image, options, None)
}

/// As [`encode`], for a picture that has its source's frame: if that was a `panorama`, the file is the same one.
pub fn encode_photo(
    image: &Image,
    options: &EncodeOptions,
    panorama: Option<&Panorama>,
) -> Result<Encoded, EncodeError> {
    let sphere = Panorama::whole(2, 1);
    let panorama = panorama.or(options.panorama.then_some(&sphere));
    let is_two_to_one = panorama.is_some_and(|it| it.is_exactly_two_to_one() || options.panorama && it.is_whole());
    if image.pixels().is_empty() {
        return Err(failed("it has no pixels"));
    }
    let max_bytes = options.max_bytes.unwrap_or(u64::MAX);
    let mut edge = (image.width().max(image.height()))
        .min(options.format.longest_edge())
        .min(options.max_edge.map_or(usize::MAX, |edge| edge as usize));
    loop {
        let (width, height) = if is_two_to_one { panorama_size(image, edge) } else { size_within(image, edge) };
        let sized = if (width, height) == (image.width(), image.height()) {
            Cow::Borrowed(image)
        } else {
            Cow::Owned(resize(image, width, height))
        };
        let tags = Tags::new((width, height), &options.credits, options.provenance, panorama);
        let bytes = best_within(&sized, options, &tags, max_bytes)?;
        let length = bytes.len() as u64;
        if length <= max_bytes {
            return Ok(Encoded { bytes, width: width as u32, height: height as u32 });
        }
        if edge <= SMALLEST_EDGE {
            return Err(EncodeError::DoesNotFit { max_bytes, smallest: length });
        }
        // Bytes follow area.
        let scale = UNDERSHOOT * (max_bytes as f64 / length as f64).sqrt();
        edge = ((edge as f64 * scale) as usize).max(SMALLEST_EDGE);
    }
}

/// The largest size within `edge` that is exactly 2:1.
fn panorama_size(image: &Image, edge: usize) -> (usize, usize) {
    let height = (edge.min(image.width()) / 2).min(image.height()).max(1);
    (height * 2, height)
}

/// The file at the highest quality that fits, or at the lowest if none does.
fn best_within(image: &Image, options: &EncodeOptions, tags: &Tags, limit: u64) -> Result<Vec<u8>, EncodeError> {
    let write = match options.format {
        OutputFormat::Jpeg => jpeg::write,
        OutputFormat::Webp => webp::write,
        OutputFormat::Png => return png::write(image, tags),
    };
    let at = |quality| write(image, quality, tags, options.threads);
    let fits = |bytes: &[u8]| bytes.len() as u64 <= limit;
    let finest = at(BEST_QUALITY)?;
    if fits(&finest) {
        return Ok(finest);
    }
    let mut best = at(LOWEST_QUALITY)?;
    let (mut low, mut high) = (LOWEST_QUALITY / QUALITY_STEP, BEST_QUALITY / QUALITY_STEP);
    while fits(&best) && high - low > 1 {
        let middle = low.midpoint(high);
        match at(middle * QUALITY_STEP)? {
            bytes if fits(&bytes) => (best, low) = (bytes, middle),
            _ => high = middle,
        }
    }
    Ok(best)
}
