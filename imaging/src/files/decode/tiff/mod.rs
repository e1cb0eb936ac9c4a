//! Decodes the first image of a TIFF or BigTIFF, one strip or tile at a time.
//!
//! The `tiff` crate has no palettes or YCbCr and panics on planar tiles, so only the
//! decompressors come from crates.

mod compression;
mod samples;

use self::compression::Compression;
use self::samples::Samples;
use super::DecodeError;
use super::PhotoFormat::Tiff;
use super::checks::{check_memory, check_size, check_tiling};
use super::colour::{Converter, Space};
use super::limits::MAX_BYTES;
use super::stored::Stored;
use crate::files::metadata::Blocks;
use crate::files::metadata::ifd::{self, Directory, tag};
use crate::pixels::Image;

/// The most that one strip or tile may inflate to.
const MAX_CHUNK_BYTES: usize = 700 << 20;
/// Each costs a decompressor of its own, however few pixels it has.
const MAX_CHUNKS: usize = 1 << 18;

pub(super) fn decode(bytes: &[u8]) -> Result<Stored, DecodeError> {
    let file = ifd::Tiff::new(bytes).ok_or(Tiff.truncated())?;
    let tags = file.first().filter(|tags| tags.is_whole()).ok_or(Tiff.truncated())?;
    let side = |tag| tags.number(tag).map(|side| side.try_into().unwrap_or(u32::MAX));
    let size = (side(tag::WIDTH).unwrap_or(0), side(tag::HEIGHT).unwrap_or(0));
    let (width, height) = check_size(Tiff, size.0, size.1)?;
    let tile = side(tag::TILE_WIDTH).zip(side(tag::TILE_HEIGHT));
    let chunk = tile.unwrap_or((size.0, side(tag::ROWS_PER_STRIP).unwrap_or(size.1).min(size.1)));
    let (across, down) = check_tiling(Tiff, size, chunk)?;
    let (chunk_width, chunk_height) = (chunk.0 as usize, chunk.1 as usize);

    let compression = Compression::read(tags)?;
    let mut samples = Samples::read(tags, file.is_big_endian(), &compression)?;
    let row_bytes = samples.row_bytes(chunk_width);
    if row_bytes * chunk_height * samples.planes() > MAX_CHUNK_BYTES {
        return Err(Tiff.variant(format!("a strip or tile of over {} MB", MAX_CHUNK_BYTES >> 20)));
    }
    let count = across * down * samples.planes();
    if count > MAX_CHUNKS {
        return Err(Tiff.variant(format!("over {MAX_CHUNKS} strips or tiles")));
    }
    let (chunks, is_cut) = chunks(bytes, tags, count)?;
    // The fax decoder would fill in what is missing.
    if is_cut && matches!(compression, Compression::Fax { .. }) {
        return Err(Tiff.truncated());
    }
    // Chunks may share bytes, and each costs time to read however little it yields.
    if chunks.iter().map(|chunk| chunk.len()).sum::<usize>() > 4 * MAX_BYTES {
        return Err(Tiff.corrupt("its strips or tiles overlap"));
    }

    let is_stored_plain = matches!(compression, Compression::None);
    check_memory(3 * width * height + if is_stored_plain { 0 } else { row_bytes * chunk_height.min(height) })?;

    let space = Space::from_icc(tags.bytes(tag::ICC_PROFILE));
    let converter = Converter::new(samples.channels(), &space);
    let mut pixels = vec![0; width * height * 3];
    for (row, band) in pixels.chunks_mut(width * 3 * chunk_height).enumerate() {
        let rows = band.len() / (width * 3);
        for column in 0..across {
            let planes = chunks[row * across + column..].iter().step_by(across * down);
            let planes = planes
                .map(|data| compression.expand(data, (chunk_width, chunk_height), row_bytes * rows))
                .collect::<Result<Vec<_>, _>>()
                .map_err(|error| if is_cut { Tiff.truncated() } else { error })?;
            let span = column * chunk_width * 3..width.min((column + 1) * chunk_width) * 3;
            for (y, line) in band.chunks_exact_mut(width * 3).enumerate() {
                let stored = planes.iter().map(|plane| &plane[y * row_bytes..][..row_bytes]);
                converter.convert(samples.unpack(stored, span.len() / 3), |v| v, &mut line[span.clone()]);
            }
        }
    }
    let iptc = tags.bytes(tag::IPTC).or(tags.bytes(tag::PHOTOSHOP));
    let blocks = Blocks { exif: Some(bytes), xmp: tags.bytes(tag::XMP).into_iter().collect(), iptc };
    Ok(Stored::new(Image::new(width, height, pixels), &blocks))
}

/// The stored bytes of each strip or tile, plane after plane, and whether any claims to go on past the file's end.
///
/// Such a chunk may still hold all its pixels: writers overstate a last strip's length, or state none.
fn chunks<'a>(file: &'a [u8], tags: Directory<'a>, count: usize) -> Result<(Vec<&'a [u8]>, bool), DecodeError> {
    let offsets = tags.numbers(tag::TILE_OFFSETS).chain(tags.numbers(tag::STRIP_OFFSETS));
    let lengths = tags.numbers(tag::TILE_BYTE_COUNTS).chain(tags.numbers(tag::STRIP_BYTE_COUNTS));
    let (mut chunks, mut is_cut) = (Vec::new(), false);
    for (offset, length) in offsets.zip(lengths.chain([u64::MAX])).take(count) {
        let rest = usize::try_from(offset).ok().and_then(|offset| file.get(offset..)).ok_or(Tiff.truncated())?;
        let chunk = usize::try_from(length).ok().and_then(|length| rest.get(..length));
        is_cut |= chunk.is_none();
        chunks.push(chunk.unwrap_or(rest));
    }
    if chunks.len() < count {
        return Err(Tiff.corrupt("its strips or tiles do not cover the picture"));
    }
    Ok((chunks, is_cut))
}
