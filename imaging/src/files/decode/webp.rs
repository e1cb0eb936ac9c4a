//! Decodes lossy and lossless WebP. Of an animation it takes the first frame.

use std::io::Cursor;

use image_webp::WebPDecoder;

use super::DecodeError;
use super::PhotoFormat::Webp;
use super::checks::{check_memory, check_size};
use super::colour::{self, Channels, Space};
use super::stored::Stored;
use crate::files::metadata::Blocks;
use crate::pixels::Image;

const RIFF_HEADER: usize = 12;
/// Where an extended file's flags lie, and those that promise a profile, EXIF and XMP.
const FLAGS_AT: usize = 20;
const METADATA_FLAGS: u8 = 0x2c;

pub(super) fn decode(bytes: &[u8], threads: usize) -> Result<Stored, DecodeError> {
    let (bytes, [icc, exif, xmp]) = split(bytes).ok_or(Webp.truncated())?;
    check_lossy_frames(&bytes[RIFF_HEADER..], true)?;
    let mut decoder = WebPDecoder::new(Cursor::new(bytes)).map_err(|error| Webp.corrupt(error))?;
    let (width, height) = decoder.dimensions();
    let (width, height) = check_size(Webp, width, height)?;
    let channels = if decoder.has_alpha() { Channels::Rgba } else { Channels::Rgb };
    // The decoder holds a lossy picture as YCbCr and a lossless one as RGBA. Alpha is flattened into a copy.
    let beside = if decoder.has_alpha() {
        3
    } else if decoder.is_lossy() {
        1
    } else {
        4
    };
    check_memory(width * height * (channels.count() + beside))?;
    let mut samples = vec![0; width * height * channels.count()];
    decoder.read_image(&mut samples).map_err(|error| Webp.corrupt(error))?;

    let pixels = colour::to_srgb(samples, channels, &Space::from_icc(icc), threads);
    let blocks = Blocks { exif, xmp: xmp.into_iter().collect(), iptc: None };
    Ok(Stored::new(Image::new(width, height, pixels), &blocks))
}

type Metadata<'a> = [Option<&'a [u8]>; 3];

/// A file that ends with its first picture, and its profile, EXIF and XMP. `None` if that picture is cut.
///
/// The decoder would refuse a file for metadata that is promised and missing.
fn split(file: &[u8]) -> Option<(Vec<u8>, Metadata<'_>)> {
    let is_picture = |(name, _): &(&[u8; 4], &[u8])| matches!(*name, b"VP8 " | b"VP8L" | b"ANMF");
    let whole_chunks = || chunks(file.get(RIFF_HEADER..).unwrap_or_default());
    let (_, picture) = whole_chunks().find(is_picture)?;
    let end = picture.as_ptr_range().end.addr() - file.as_ptr().addr();
    let mut clean = file[..end].to_vec();
    clean.resize(end.next_multiple_of(2), 0);
    let size = clean.len() as u32 - 8;
    clean[4..8].copy_from_slice(&size.to_le_bytes());
    if clean[RIFF_HEADER..].starts_with(b"VP8X") {
        *clean.get_mut(FLAGS_AT)? &= !METADATA_FLAGS;
    }
    let first = |wanted| whole_chunks().find(|(name, _)| *name == wanted).map(|(_, body)| body);
    Some((clean, [b"ICCP", b"EXIF", b"XMP "].map(first)))
}

/// Each whole chunk's name and body.
fn chunks(mut bytes: &[u8]) -> impl Iterator<Item = (&[u8; 4], &[u8])> {
    std::iter::from_fn(move || {
        let (name, rest) = bytes.split_first_chunk()?;
        let (length, rest) = rest.split_first_chunk()?;
        let length = u32::from_le_bytes(*length) as usize;
        bytes = rest.get(length.next_multiple_of(2)..).unwrap_or_default();
        Some((name, rest.get(..length)?))
    })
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
