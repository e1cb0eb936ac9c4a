//! Decodes lossy and lossless WebP. Of an animation it takes the first frame.

use std::io::Cursor;

use image_webp::WebPDecoder;

use super::FileFormat::Webp;
use super::colour::{self, Channels, Space};
use super::{DecodeError, check_size, orient};
use crate::metadata::{Blocks, MAX_XMP_BYTES};
use crate::{Credits, Image};

pub(super) fn decode(bytes: &[u8], threads: usize) -> Result<(Image, Credits), DecodeError> {
    if !is_whole(bytes) {
        return Err(Webp.truncated());
    }
    check_lossy_frames(bytes.get(12..).unwrap_or_default(), true)?;
    let mut decoder = WebPDecoder::new(Cursor::new(bytes)).map_err(|error| Webp.corrupt(error))?;
    decoder.set_memory_limit(MAX_XMP_BYTES);
    let (width, height) = decoder.dimensions();
    let (width, height) = check_size(Webp, width, height)?;
    let channels = if decoder.has_alpha() { Channels::Rgba } else { Channels::Rgb };
    let mut samples = vec![0; width * height * channels.count()];
    decoder.read_image(&mut samples).map_err(|error| Webp.corrupt(error))?;

    let [icc, exif, xmp] =
        [decoder.icc_profile(), decoder.exif_metadata(), decoder.xmp_metadata()].map(|chunk| chunk.ok().flatten());
    let pixels = colour::to_srgb(samples, channels, &Space::from_icc(icc.as_deref()), threads);
    let blocks = Blocks { exif: exif.as_deref(), xmp: xmp.as_deref(), iptc: None };
    Ok((orient::upright(Image::new(width, height, pixels), blocks.orientation(), threads), blocks.credits()))
}

/// Whether the file is as long as its header says, give or take a final padding byte.
fn is_whole(bytes: &[u8]) -> bool {
    let size = bytes.get(4..).and_then(<[u8]>::first_chunk);
    size.is_some_and(|size| u32::from_le_bytes(*size) as usize + 7 <= bytes.len())
}

/// The decoder allocates for a lossy frame's own size before comparing it with the canvas.
fn check_lossy_frames(mut chunks: &[u8], may_nest: bool) -> Result<(), DecodeError> {
    while let Some((&[a, b, c, d, ref length @ ..], rest)) = chunks.split_first_chunk::<8>() {
        let length = u32::from_le_bytes(*length) as usize;
        let body = &rest[..length.min(rest.len())];
        match (&[a, b, c, d], body) {
            (b"VP8 ", &[_, _, _, _, _, _, w0, w1, h0, h1, ..]) => {
                let side = |low, high: u8| u16::from_le_bytes([low, high & 0x3f]).into();
                check_size(Webp, side(w0, w1), side(h0, h1))?;
            }
            (b"ANMF", _) if may_nest => check_lossy_frames(body.get(16..).unwrap_or_default(), false)?,
            _ => {}
        }
        chunks = rest.get(length.next_multiple_of(2)..).unwrap_or_default();
    }
    Ok(())
}
