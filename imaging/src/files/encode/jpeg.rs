//! Writes baseline JPEG in bands, which threads encode apart and restart markers join.

use libjpeg_turbo_rs::{PixelFormat, Subsampling};

use super::error::{EncodeError, failed};
use super::tags::{Tags, srgb_profile};
use crate::files::metadata::XMP_HEADER;
use crate::math::par_map;
use crate::pixels::Image;

/// The side of a minimum coded unit at 4:2:0.
const UNIT: usize = 16;
/// Low enough that the units in the widest band fit the 16 bits of a restart interval.
const BAND_ROWS: usize = 8 * UNIT;

const START_OF_FRAME: u8 = 0xc0;
const START_OF_SCAN: u8 = 0xda;
const RESTART_INTERVAL: u8 = 0xdd;

pub(super) fn write(image: &Image, quality: u8, tags: &Tags, threads: usize) -> Result<Vec<u8>, EncodeError> {
    let bands = encode_bands(image, quality, threads)?;
    let mut file = Vec::with_capacity(bands.iter().map(Vec::len).sum::<usize>() + (16 << 10));
    file.extend([0xff, 0xd8]);
    append(&mut file, 0xe0, &[b"JFIF\0\x01\x01\0\0\x01\0\x01\0\0"]);
    append(&mut file, 0xe1, &[b"Exif\0\0", &tags.exif]);
    if let Some(xmp) = &tags.xmp {
        append(&mut file, 0xe1, &[XMP_HEADER, xmp.as_bytes()]);
    }
    append(&mut file, 0xe2, &[b"ICC_PROFILE\0\x01\x01", &srgb_profile()?]);
    let interval = (image.width().div_ceil(UNIT) * (BAND_ROWS / UNIT)) as u16;
    let height = (image.height() as u16).to_be_bytes();
    for (index, band) in bands.into_iter().enumerate() {
        let (headers, scan) = split(&band).ok_or_else(|| failed("a JPEG band has no scan"))?;
        if index > 0 {
            file.extend([0xff, 0xd0 + ((index - 1) % 8) as u8]);
        } else {
            // Every band has the same tables, so the first one's serve the whole file.
            for (marker, body) in headers {
                match marker {
                    0xe0..=0xef => {}
                    START_OF_FRAME => append(&mut file, marker, &[&body[..1], &height, &body[3..]]),
                    START_OF_SCAN => {
                        append(&mut file, RESTART_INTERVAL, &[&interval.to_be_bytes()]);
                        append(&mut file, marker, &[body]);
                    }
                    _ => append(&mut file, marker, &[body]),
                }
            }
        }
        file.extend(scan);
    }
    file.extend([0xff, 0xd9]);
    Ok(file)
}

/// Each band as a JPEG file of its own, top to bottom.
fn encode_bands(image: &Image, quality: u8, threads: usize) -> Result<Vec<Vec<u8>>, EncodeError> {
    let width = image.width();
    let encode = |band: &[u8]| {
        let rows = band.len() / (width * 3);
        libjpeg_turbo_rs::compress(band, width, rows, PixelFormat::Rgb, quality, Subsampling::S420).map_err(failed)
    };
    par_map(threads, image.pixels().chunks(width * 3 * BAND_ROWS), encode).collect()
}

type Segment<'a> = (u8, &'a [u8]);

/// A band's segments up to its scan header, and its entropy-coded data.
fn split(band: &[u8]) -> Option<(Vec<Segment<'_>>, &[u8])> {
    let mut rest = band.get(2..)?;
    let mut headers = Vec::new();
    loop {
        let [_, marker, high, low] = *rest.first_chunk()?;
        let (segment, after) = rest.split_at_checked(2 + usize::from(u16::from_be_bytes([high, low])))?;
        headers.push((marker, segment.get(4..)?));
        rest = after;
        if marker == START_OF_SCAN {
            return Some((headers, rest.strip_suffix(&[0xff, 0xd9])?));
        }
    }
}

fn append(file: &mut Vec<u8>, marker: u8, parts: &[&[u8]]) {
    let body = parts.concat();
    file.extend([0xff, marker]);
    file.extend((body.len() as u16 + 2).to_be_bytes());
    file.extend(body);
}
