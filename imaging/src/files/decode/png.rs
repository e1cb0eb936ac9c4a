//! Decodes PNG at any depth and colour type. Of an animation it takes the still image.

use std::io::{Cursor, ErrorKind};

use png::{BitDepth, ColorType, Decoder, DecodingError, Info, InterlaceInfo, InterlacedRow, Limits, Transformations};

use super::DecodeError;
use super::PhotoFormat::Png;
use super::checks::{check_memory, check_size};
use super::colour::{self, Channels, Converter, Space};
use super::stored::Stored;
use crate::files::metadata::{Blocks, Credits, MAX_XMP_BYTES, XMP_KEYWORD};
use crate::pixels::Image;

/// Two bits can repeat 258 bytes.
const DEFLATE_MOST_GAIN: usize = 1032;

type Reader<'a> = png::Reader<Cursor<&'a [u8]>>;

pub(super) fn decode(bytes: &[u8], threads: usize) -> Result<Stored, DecodeError> {
    // The limit bounds rows and inflated metadata. The pixel buffer is ours.
    let mut decoder = Decoder::new_with_limits(Cursor::new(bytes), Limits { bytes: 128 << 20 });
    decoder.set_transformations(Transformations::EXPAND);
    let header = decoder.read_header_info().map_err(refusal)?;
    let (width, height) = check_size(Png, header.width, header.height)?;
    let mut reader = decoder.read_info().map_err(refusal)?;
    if reader.info().frame_control.is_some_and(|frame| (frame.width, frame.height) != reader.info().size()) {
        return Err(Png.corrupt("its first frame does not fill the picture"));
    }
    let (colour_type, depth) = reader.output_color_type();
    let channels = match colour_type {
        ColorType::Grayscale => Channels::Grey,
        ColorType::GrayscaleAlpha => Channels::GreyAlpha,
        ColorType::Rgb | ColorType::Indexed => Channels::Rgb,
        ColorType::Rgba => Channels::Rgba,
    };
    if reader.info().raw_row_length().saturating_sub(1) * height > bytes.len() * DEFLATE_MOST_GAIN {
        return Err(Png.truncated());
    }
    let space = space(reader.info());
    let (converter, is_deep) = (Converter::new(channels, &space), depth == BitDepth::Sixteen);
    let convert = |deep: &[u8], srgb: &mut [u8]| converter.convert(deep.as_chunks().0, u16::from_be_bytes, srgb);
    let pixel_bytes = channels.count() * (1 + usize::from(is_deep));
    let pixels = if is_deep && !reader.info().interlaced {
        let mut pixels = vec![0; width * height * 3];
        let mut lines = pixels.chunks_exact_mut(width * 3);
        each_row(&mut reader, |row| lines.next().into_iter().for_each(|line| convert(row.data(), line)))?;
        pixels
    } else {
        check_memory(width * height * (pixel_bytes + if pixel_bytes == 3 { 0 } else { 3 }))?;
        let samples = samples(&mut reader, width * pixel_bytes, height, pixel_bytes)?;
        if is_deep {
            let mut pixels = vec![0; width * height * 3];
            convert(&samples, &mut pixels);
            pixels
        } else {
            colour::to_srgb(samples, channels, &space, threads)
        }
    };
    // Metadata may follow the pixels. Damage there costs only the metadata.
    let _ = reader.finish();

    let info = reader.info();
    let xmp = text(info, XMP_KEYWORD);
    let exif = info.exif_metadata.as_deref();
    let blocks = Blocks { exif, xmp: xmp.iter().map(String::as_bytes).collect(), iptc: None };
    let mut stored = Stored::new(Image::new(width, height, pixels), &blocks);
    stored.metadata.credits = stored.metadata.credits.or(Credits::new(text(info, "Author"), text(info, "Copyright")));
    Ok(stored)
}

fn samples(reader: &mut Reader, stride: usize, height: usize, pixel_bytes: usize) -> Result<Vec<u8>, DecodeError> {
    let (mut samples, mut y) = (vec![0; stride * height], 0);
    each_row(reader, |row| match row.interlace() {
        InterlaceInfo::Adam7(pass) => {
            png::expand_interlaced_row(&mut samples, stride, row.data(), pass, 8 * pixel_bytes as u8);
        }
        InterlaceInfo::Null(_) => {
            samples[y * stride..][..stride].copy_from_slice(row.data());
            y += 1;
        }
    })?;
    Ok(samples)
}

/// Once every row is in, only a checksum that is there and wrong still refuses the file.
fn each_row(reader: &mut Reader, mut take: impl FnMut(InterlacedRow)) -> Result<(), DecodeError> {
    let mut bytes_owed = reader.output_buffer_size().unwrap_or(usize::MAX);
    loop {
        match reader.next_interlaced_row() {
            Ok(Some(row)) => {
                bytes_owed = bytes_owed.saturating_sub(row.data().len());
                take(row);
            }
            Err(error) if bytes_owed > 0 || error.to_string().starts_with("CRC error") => return Err(refusal(error)),
            Ok(None) | Err(_) => return Ok(()),
        }
    }
}

fn space(info: &Info) -> Space {
    match info.coding_independent_code_points {
        Some(cicp) => Space::from_cicp(cicp.color_primaries, cicp.transfer_function),
        None => Space::from_icc(info.icc_profile.as_deref()),
    }
}

fn text(info: &Info, keyword: &str) -> Option<String> {
    if let Some(chunk) = info.utf8_text.iter().find(|chunk| chunk.keyword == keyword) {
        let mut chunk = chunk.clone();
        chunk.decompress_text_with_limit(MAX_XMP_BYTES).ok()?;
        return chunk.get_text().ok();
    }
    if let Some(chunk) = info.compressed_latin1_text.iter().find(|chunk| chunk.keyword == keyword) {
        let mut chunk = chunk.clone();
        chunk.decompress_text_with_limit(MAX_XMP_BYTES).ok()?;
        return chunk.get_text().ok();
    }
    let chunk = info.uncompressed_latin1_text.iter().find(|chunk| chunk.keyword == keyword)?;
    Some(chunk.text.clone())
}

fn refusal(error: DecodingError) -> DecodeError {
    match error {
        DecodingError::IoError(io) if io.kind() == ErrorKind::UnexpectedEof => Png.truncated(),
        DecodingError::LimitsExceeded => Png.variant("over 128 MB for one row or for metadata"),
        error => Png.corrupt(error),
    }
}
