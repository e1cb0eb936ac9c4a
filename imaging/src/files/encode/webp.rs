//! Writes lossy WebP, in the extended container that can hold metadata.

use webp::{Encoder, WebPConfig};

use super::error::{EncodeError, failed};
use super::tags::{Tags, srgb_profile};
use crate::pixels::Image;

const HAS_ICC: u8 = 0x20;
const HAS_EXIF: u8 = 0x08;
const HAS_XMP: u8 = 0x04;
/// libwebp's `method`, from 0 to 6. Higher makes smaller files, more slowly.
const EFFORT: i32 = 2;

pub(super) fn write(image: &Image, quality: u8, tags: &Tags, threads: usize) -> Result<Vec<u8>, EncodeError> {
    let (width, height) = (image.width() as u32, image.height() as u32);
    let mut config = WebPConfig::new().map_err(|()| failed("libwebp has no configuration"))?;
    config.quality = quality.into();
    config.method = EFFORT;
    config.thread_level = (threads > 1).into();
    let simple = Encoder::from_rgb(image.pixels(), width, height)
        .encode_advanced(&config)
        .map_err(|error| failed(format!("libwebp reported {error:?}")))?;

    let flags = HAS_ICC | HAS_EXIF | if tags.xmp.is_some() { HAS_XMP } else { 0 };
    let [width, height] = [width, height].map(|side| (side - 1).to_le_bytes());
    let mut file = b"RIFF\0\0\0\0WEBP".to_vec();
    append(&mut file, b"VP8X", &[&[flags, 0, 0, 0], &width[..3], &height[..3]].concat());
    append(&mut file, b"ICCP", &srgb_profile()?);
    file.extend(simple.get(12..).unwrap_or_default());
    append(&mut file, b"EXIF", &tags.exif);
    if let Some(xmp) = &tags.xmp {
        append(&mut file, b"XMP ", xmp.as_bytes());
    }
    let size = file.len() as u32 - 8;
    file[4..8].copy_from_slice(&size.to_le_bytes());
    Ok(file)
}

fn append(file: &mut Vec<u8>, name: &[u8; 4], body: &[u8]) {
    file.extend(name);
    file.extend((body.len() as u32).to_le_bytes());
    file.extend(body);
    file.resize(file.len().next_multiple_of(2), 0);
}
