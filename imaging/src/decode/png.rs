//! Decodes PNG at any depth and colour type. Of an animation it takes the still image.

use std::io::{Cursor, ErrorKind};

use png::{BitDepth, ColorType, Decoder, DecodingError, Info, Limits, Transformations};

use super::FileFormat::Png;
use super::colour::{self, Channels, Converter, Space};
use super::{DecodeError, check_size, orient};
use crate::metadata::{Blocks, MAX_XMP_BYTES, XMP_KEYWORD};
use crate::{Credits, Image};

pub(super) fn decode(bytes: &[u8], threads: usize) -> Result<(Image, Credits), DecodeError> {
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
    let mut samples = vec![0; reader.output_buffer_size().unwrap_or_default()];
    reader.next_frame(&mut samples).map_err(refusal)?;
    // Metadata may follow the pixels. Damage there costs only the metadata.
    let _ = reader.finish();

    let info = reader.info();
    let space = space(info);
    let pixels = if depth == BitDepth::Sixteen {
        let mut pixels = vec![0; width * height * 3];
        let converter = Converter::new(channels, &space);
        converter.convert(samples.as_chunks().0, u16::from_be_bytes, &mut pixels);
        drop(samples);
        pixels
    } else {
        colour::to_srgb(samples, channels, &space, threads)
    };
    let xmp = text(info, XMP_KEYWORD);
    let exif = info.exif_metadata.as_deref();
    let blocks = Blocks { exif, xmp: xmp.as_deref().map(str::as_bytes), iptc: None };
    let credits = blocks.credits().or(Credits::new(text(info, "Author"), text(info, "Copyright")));
    Ok((orient::upright(Image::new(width, height, pixels), blocks.orientation(), threads), credits))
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
