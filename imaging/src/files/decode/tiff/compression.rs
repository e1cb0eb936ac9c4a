//! Expands one strip or tile, never beyond the size that the picture needs.

use std::borrow::Cow;

use miniz_oxide::inflate::{TINFLStatus, decompress_to_vec_zlib_with_limit};

use crate::files::decode::PhotoFormat::Tiff;
use crate::files::decode::jpeg::Segments;
use crate::files::decode::limits::LZW_MOST_GAIN;
use crate::files::decode::{DecodeError, jpeg};
use crate::files::metadata::ifd::{Directory, tag};

/// Real tables are under a kilobyte, and every chunk pays for them.
const MAX_JPEG_TABLE_BYTES: usize = 4096;

pub enum Compression<'a> {
    None,
    Lzw,
    Deflate,
    PackBits,
    /// CCITT Group 4, which scanners use for floor plans.
    Fax {
        is_reversed: bool,
    },
    Jpeg {
        tables: &'a [u8],
        is_rgb: bool,
    },
}

impl<'a> Compression<'a> {
    pub fn read(tags: Directory<'a>) -> Result<Self, DecodeError> {
        let refused = |name: &str| Err(Tiff.variant(format!("{name} compression")));
        match tags.number(tag::COMPRESSION).unwrap_or(1) {
            1 => Ok(Self::None),
            4 => Ok(Self::Fax { is_reversed: tags.number(tag::FILL_ORDER) == Some(2) }),
            5 => Ok(Self::Lzw),
            7 => Ok(Self::Jpeg {
                tables: tags.bytes(tag::JPEG_TABLES).filter(|it| it.len() < MAX_JPEG_TABLE_BYTES).unwrap_or_default(),
                is_rgb: tags.number(tag::PHOTOMETRIC) == Some(2),
            }),
            8 | 32946 => Ok(Self::Deflate),
            32773 => Ok(Self::PackBits),
            2 | 3 => refused("Group 3 fax"),
            6 => refused("old-style JPEG"),
            34712 => refused("JPEG 2000"),
            34925 => refused("LZMA"),
            50000 => refused("Zstandard"),
            50001 => refused("WebP"),
            other => refused(&format!("type {other}")),
        }
    }

    /// At least the first `length` bytes of a chunk of `size` pixels.
    pub fn expand<'d>(
        &self,
        data: &'d [u8],
        size: (usize, usize),
        length: usize,
    ) -> Result<Cow<'d, [u8]>, DecodeError> {
        let bytes: Cow<[u8]> = match *self {
            Self::None => data.into(),
            Self::Lzw => lzw(data, length).into(),
            Self::Deflate => deflate(data, length).into(),
            Self::PackBits => pack_bits(data, length).into(),
            Self::Fax { is_reversed } => group_4(data, is_reversed, size).into(),
            Self::Jpeg { tables, is_rgb } => embedded_jpeg(tables, data, is_rgb, size)?.into(),
        };
        if bytes.len() < length {
            return Err(Tiff.corrupt("a strip or tile is damaged"));
        }
        Ok(bytes)
    }
}

fn lzw(mut data: &[u8], length: usize) -> Vec<u8> {
    let length = length.min(data.len() * LZW_MOST_GAIN);
    let mut decoder = weezl::decode::Decoder::with_tiff_size_switch(weezl::BitOrder::Msb, 8);
    let (mut bytes, mut filled) = (vec![0; length], 0);
    while filled < length {
        let step = decoder.decode_bytes(data, &mut bytes[filled..]);
        data = &data[step.consumed_in..];
        filled += step.consumed_out;
        if !matches!(step.status, Ok(weezl::LzwStatus::Ok)) {
            break;
        }
    }
    bytes.truncate(filled);
    bytes
}

fn deflate(data: &[u8], length: usize) -> Vec<u8> {
    match decompress_to_vec_zlib_with_limit(data, length) {
        Ok(bytes) => bytes,
        // A tile on the bottom edge has more rows than the picture needs.
        Err(error) if error.status == TINFLStatus::HasMoreOutput => error.output,
        Err(_) => Vec::new(),
    }
}

fn pack_bits(mut data: &[u8], length: usize) -> Vec<u8> {
    let mut bytes = Vec::new();
    while let [header, rest @ ..] = data
        && bytes.len() < length
    {
        let (taken, repeats) = match usize::from(*header) {
            literal @ 0..128 => (literal + 1, 1),
            128 => (0, 0),
            run => (1, 257 - run),
        };
        let Some((piece, rest)) = rest.split_at_checked(taken) else { break };
        (0..repeats).for_each(|_| bytes.extend(piece));
        data = rest;
    }
    bytes
}

fn group_4(data: &[u8], is_reversed: bool, (width, height): (usize, usize)) -> Vec<u8> {
    let mut bytes = Vec::new();
    let (Ok(columns), Ok(rows)) = (width.try_into(), height.try_into()) else { return bytes };
    let input = data.iter().map(|byte| if is_reversed { byte.reverse_bits() } else { *byte });
    // Damage shows as missing rows.
    let _ = fax::decoder::decode_g4(input, columns, Some(rows), |changes| {
        let start = bytes.len();
        bytes.resize(start + width.div_ceil(8), 0);
        for (x, colour) in fax::decoder::pels(changes, columns).enumerate() {
            bytes[start + x / 8] |= u8::from(colour == fax::Color::Black) << (7 - x % 8);
        }
    });
    bytes
}

fn embedded_jpeg(
    tables: &[u8],
    data: &[u8],
    is_rgb: bool,
    (width, height): (usize, usize),
) -> Result<Vec<u8>, DecodeError> {
    let damaged = |_| Tiff.corrupt("a JPEG strip or tile cannot be decoded");
    let file = [tables.strip_suffix(&[0xff, 0xd9]).unwrap_or_default(), data].concat();
    let mut segments = Segments::read(&file).map_err(damaged)?;
    // Some writers round the last strip up to whole blocks.
    if segments.frame.width as usize != width || segments.frame.height as usize > height + 16 {
        return Err(Tiff.corrupt("a JPEG strip or tile has the wrong size"));
    }
    Ok(jpeg::samples(&mut segments, is_rgb).map_err(damaged)?.0.into_vec())
}
