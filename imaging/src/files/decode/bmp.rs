//! Decodes BMP: palettes, run lengths and bit fields, under every Windows and OS/2 header.
//!
//! `zune-bmp` fills in a cut file and misreads padded rows under 24 bits, so this is written here.

use super::DecodeError;
use super::PhotoFormat::Bmp;
use super::checks::check_size;
use super::colour::{self, Channels, Space};
use super::stored::Stored;
use crate::files::metadata::Blocks;
use crate::pixels::Image;

const FILE_HEADER: usize = 14;
const OS2_HEADER: usize = 12;
/// Runs give at most 128. A file with far more has skipped nearly all of its canvas.
const MOST_PIXELS_A_BYTE: usize = 1024;

pub(super) fn decode(bytes: &[u8], threads: usize) -> Result<Stored, DecodeError> {
    let header = Header::read(bytes).ok_or(Bmp.truncated())?;
    let (width, height) = check_size(Bmp, header.width, header.height.unsigned_abs())?;
    let data = bytes.get(header.data_at..).ok_or(Bmp.truncated())?;
    let mut pixels = match (header.compression, header.bits) {
        (0, 1 | 2 | 4 | 8 | 24) | (0 | 3 | 6, 16 | 32) => header.unpack(data, width, height),
        (1, 8) | (2, 4) => header.expand_runs(data, width, height),
        (method, bits) => return Err(Bmp.variant(format!("compression {method} at {bits} bits"))),
    }
    .ok_or(Bmp.truncated())?;
    pixels = colour::to_srgb(pixels, Channels::Rgb, &Space::from_icc(header.icc), threads);
    // Rows run from the bottom up, unless the height is negative.
    Ok(Stored::turned(Image::new(width, height, pixels), if header.height > 0 { 4 } else { 1 }, &Blocks::default()))
}

struct Header<'a> {
    width: u32,
    height: i32,
    bits: usize,
    compression: u32,
    /// The bits of red, green, blue and alpha.
    masks: [u32; 4],
    palette: [[u8; 3]; 256],
    icc: Option<&'a [u8]>,
    data_at: usize,
}

impl<'a> Header<'a> {
    fn read(file: &'a [u8]) -> Option<Self> {
        let info = file.get(FILE_HEADER..)?;
        let short = |at: usize| Some(u16::from_le_bytes(*info.get(at..)?.first_chunk()?));
        let long = |at: usize| Some(u32::from_le_bytes(*info.get(at..)?.first_chunk()?));
        let length = long(0)? as usize;
        let (width, height, bits) = match length {
            OS2_HEADER => (short(4)?.into(), short(6)?.into(), short(10)?),
            _ => (long(4)?, long(8)? as i32, short(14)?),
        };
        let compression = if length >= 20 { long(16)? } else { 0 };
        let masks = match (compression, bits) {
            (3 | 6, _) => {
                [long(40)?, long(44)?, long(48)?, if length >= 56 || compression == 6 { long(52)? } else { 0 }]
            }
            (_, 16) => [0x7c00, 0x3e0, 0x1f, 0],
            _ => [0xff_0000, 0xff00, 0xff, 0],
        };
        let mut palette = [[0; 3]; 256];
        let entries = info.get(length..)?.chunks_exact(if length == OS2_HEADER { 3 } else { 4 });
        palette.iter_mut().zip(entries).for_each(|(colour, entry)| *colour = [entry[2], entry[1], entry[0]]);
        let has_profile = length >= 124 && info.get(56..60) == Some(b"DEBM");
        let icc = has_profile.then(|| info.get(long(112)? as usize..)?.get(..long(116)? as usize)).flatten();
        let data_at = u32::from_le_bytes(*file[10..].first_chunk()?) as usize;
        Some(Self { width, height, bits: bits.into(), compression, masks, palette, icc, data_at })
    }

    /// `None` if the data ends early. The last row need not have its padding.
    fn unpack(&self, data: &[u8], width: usize, height: usize) -> Option<Vec<u8>> {
        let (bits, used) = (self.bits, (width * self.bits).div_ceil(8));
        let stride = used.next_multiple_of(4);
        let rows = data.get(..stride * (height - 1) + used)?.chunks(stride).map(|row| &row[..used]);
        let word = |bytes: &[u8]| bytes.iter().rfold(0, |word, &byte| word << 8 | u32::from(byte));
        // Many writers declare alpha and leave it at zero.
        let has_alpha = self.masks[3] != 0
            && rows.clone().any(|row| row.chunks_exact(bits / 8).any(|pixel| word(pixel) & self.masks[3] != 0));
        let mut pixels = vec![0; width * height * 3];
        for (line, row) in pixels.as_chunks_mut::<3>().0.chunks_exact_mut(width).zip(rows) {
            for (x, pixel) in line.iter_mut().enumerate() {
                *pixel = match bits {
                    ..=8 => self.palette[usize::from(row[x * bits / 8] << (x * bits % 8) >> (8 - bits))],
                    24 => [2, 1, 0].map(|channel| row[x * 3 + channel]),
                    _ => self.colour(word(&row[x * bits / 8..][..bits / 8]), has_alpha),
                };
            }
        }
        Some(pixels)
    }

    fn colour(&self, word: u32, has_alpha: bool) -> [u8; 3] {
        let [red, green, blue, alpha] = self.masks.map(|mask| (word & mask) as f32 / mask.max(1) as f32);
        let alpha = if has_alpha { alpha } else { 1.0 };
        [red, green, blue].map(|value| ((value * alpha + 1.0 - alpha) * 255.0 + 0.5) as u8)
    }

    /// Pixels that the file skips are transparent. `None` if the data ends before the picture does.
    fn expand_runs(&self, data: &[u8], width: usize, height: usize) -> Option<Vec<u8>> {
        if width * height > data.len() * MOST_PIXELS_A_BYTE {
            return None;
        }
        // A first pass finds a cut file before its canvas is filled.
        self.each_run(data, width, height, |_, _, _| {})?;
        let mut pixels = vec![255; width * height * 3];
        self.each_run(data, width, height, |at, count, bytes| {
            for (index, pixel) in pixels.as_chunks_mut::<3>().0[at..][..count].iter_mut().enumerate() {
                let byte = bytes[index * self.bits / 8 % bytes.len()];
                *pixel = self.palette[usize::from(byte << (index * self.bits % 8) >> (8 - self.bits))];
            }
        })?;
        Some(pixels)
    }

    /// Gives `paint` each run's first pixel, its length within the row, and the bytes that repeat along it.
    fn each_run(
        &self,
        mut data: &[u8],
        width: usize,
        height: usize,
        mut paint: impl FnMut(usize, usize, &[u8]),
    ) -> Option<()> {
        let (mut x, mut y) = (0, 0);
        while y < height && (y + 1 < height || x < width) {
            let code = data.split_off(..2)?;
            let (count, bytes) = match (code[0], code[1]) {
                (0, 0) => {
                    (x, y) = (0, y + 1);
                    continue;
                }
                (0, 1) => break,
                (0, 2) => {
                    let step = data.split_off(..2)?;
                    (x, y) = (x + usize::from(step[0]), y + usize::from(step[1]));
                    continue;
                }
                (0, count) => (count, data.split_off(..(usize::from(count) * self.bits).div_ceil(16) * 2)?),
                (count, _) => (count, &code[1..]),
            };
            if x < width {
                paint(y * width + x, usize::from(count).min(width - x), bytes);
            }
            x += usize::from(count);
        }
        Some(())
    }
}
