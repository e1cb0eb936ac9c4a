//! Writes baseline JPEG at 4:2:0, in bands that threads encode apart and restart markers join.

mod entropy;
mod tables;
mod transform;

use self::entropy::Scan;
use self::tables::{HUFFMAN, Steps, ZIGZAG, quantisation};
use self::transform::{Blocks, UNIT, UNITS};
use super::error::EncodeError;
use super::tags::{Tags, srgb_profile};
use crate::files::metadata::XMP_HEADER;
use crate::math::{par_map, vectorised};
use crate::pixels::Image;

/// Low enough that the units in the widest band fit the 16 bits of a restart interval.
const BAND_ROWS: usize = 8 * UNIT;

const START_OF_FRAME: u8 = 0xc0;
const HUFFMAN_TABLES: u8 = 0xc4;
const START_OF_SCAN: u8 = 0xda;
const QUANTISATION_TABLES: u8 = 0xdb;
const RESTART_INTERVAL: u8 = 0xdd;

pub(super) fn write(image: &Image, quality: u8, tags: &Tags, threads: usize) -> Result<Vec<u8>, EncodeError> {
    let (width, steps) = (image.width(), quantisation(quality));
    let mut file = vec![0xff, 0xd8];
    append(&mut file, 0xe0, &[b"JFIF\0\x01\x01\0\0\x01\0\x01\0\0"]);
    append(&mut file, 0xe1, &[b"Exif\0\0", &tags.exif]);
    if let Some(xmp) = &tags.xmp {
        append(&mut file, 0xe1, &[XMP_HEADER, xmp.as_bytes()]);
    }
    append(&mut file, 0xe2, &[b"ICC_PROFILE\0\x01\x01", &srgb_profile()?]);
    append_headers(&mut file, image, &steps);
    let bands = par_map(threads, image.pixels().chunks(width * 3 * BAND_ROWS), |band| {
        vectorised(
            #[inline(always)]
            || coded(band, width, &steps),
        )
    });
    for (index, band) in bands.enumerate() {
        if index > 0 {
            file.extend([0xff, 0xd0 + ((index - 1) % 8) as u8]);
        }
        file.extend(band);
    }
    file.extend([0xff, 0xd9]);
    Ok(file)
}

#[inline(always)]
fn coded(band: &[u8], width: usize, steps: &[Steps; 2]) -> Vec<u8> {
    let (mut blocks, mut scan) = (Blocks::new(steps), Scan::new());
    for rows in band.chunks(width * 3 * UNIT) {
        for left in (0..width).step_by(UNITS * UNIT) {
            scan.write(blocks.of(rows, width, left), (width - left).div_ceil(UNIT).min(UNITS));
        }
    }
    scan.finish()
}

/// Tables numbered 0 serve luma, which is component 1. Those numbered 1 serve both components of chroma.
fn append_headers(file: &mut Vec<u8>, image: &Image, steps: &[Steps; 2]) {
    for (number, steps) in (0..).zip(steps) {
        append(file, QUANTISATION_TABLES, &[&[number], &ZIGZAG.map(|at| steps[at])]);
    }
    let [width, height] = [image.width(), image.height()].map(|side| (side as u16).to_be_bytes());
    append(file, START_OF_FRAME, &[&[8], &height, &width, &[3, 1, 0x22, 0, 2, 0x11, 1, 3, 0x11, 1]]);
    for (number, [dc, ac]) in (0..).zip(&*HUFFMAN) {
        append(file, HUFFMAN_TABLES, &[&[number], &dc.counts, &dc.symbols]);
        append(file, HUFFMAN_TABLES, &[&[0x10 | number], &ac.counts, &ac.symbols]);
    }
    let interval = (image.width().div_ceil(UNIT) * (BAND_ROWS / UNIT)) as u16;
    append(file, RESTART_INTERVAL, &[&interval.to_be_bytes()]);
    append(file, START_OF_SCAN, &[&[3, 1, 0x00, 2, 0x11, 3, 0x11, 0, 63, 0]]);
}

fn append(file: &mut Vec<u8>, marker: u8, parts: &[&[u8]]) {
    let body = parts.concat();
    file.extend([0xff, marker]);
    file.extend((body.len() as u16 + 2).to_be_bytes());
    file.extend(body);
}
