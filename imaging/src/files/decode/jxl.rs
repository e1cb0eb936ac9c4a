//! Decodes JPEG XL, bare or in its container. Of an animation it takes the first frame.

use std::borrow::Cow;
use std::io::Read;

use heic_rs::boxes::BoxIter;
use jxl::api::{
    AlphaMode, Endianness, Event, ExtraChannel, JxlBasicInfo, JxlColorProfile, JxlColorType, JxlDataFormat, JxlDecoder,
    JxlDecoderOptions, JxlOutputBuffer, JxlPixelFormat, ProfileLevel,
};

use super::DecodeError;
use super::PhotoFormat::Jxl;
use super::checks::{check_memory, check_size};
use super::colour::{self, Channels, Converter, Space};
use super::limits::MAX_PIXELS;
use super::stored::Stored;
use crate::files::metadata::{Blocks, MAX_XMP_BYTES};
use crate::pixels::Image;

/// Beside colour: alpha, depth, spot colours. Each costs the decoder a plane.
const MAX_EXTRA_CHANNELS: usize = 4;

pub(super) fn decode(bytes: &[u8], threads: usize) -> Result<Stored, DecodeError> {
    let info = read_header(&mut JxlDecoder::new(options(None)), &mut &*bytes)?;
    let side = |side: usize| side.try_into().unwrap_or(u32::MAX);
    let (width, height) = check_size(Jxl, side(info.size.0), side(info.size.1))?;
    if info.extra_channels.len() > MAX_EXTRA_CHANNELS {
        return Err(Jxl.variant(format!("{} extra channels", info.extra_channels.len())));
    }
    // Frames have sizes of their own. Now that the picture's is known, they are held to it.
    let frame_pixels = (4 * (width + 256) * (height + 256)).min(2 * MAX_PIXELS as usize);
    let mut decoder = JxlDecoder::new(options(Some(frame_pixels * (3 + info.extra_channels.len()))));
    let mut input = bytes;
    read_header(&mut decoder, &mut input)?;

    let (channels, color_type) = layout(&info, decoder.embedded_color_profile())?;
    let is_deep = info.bit_depth.bits_per_sample() > 8;
    let depth = match is_deep {
        true => JxlDataFormat::U16 { endianness: Endianness::native(), bit_depth: 16 },
        false => JxlDataFormat::U8 { bit_depth: 8 },
    };
    let extra_channel_format = vec![None; info.extra_channels.len()];
    let format = JxlPixelFormat { color_type, color_data_format: Some(depth), extra_channel_format };
    decoder.set_pixel_format(format).map_err(|error| Jxl.corrupt(error))?;
    advance(&mut decoder, &mut input, None)?;
    let row_bytes = width * channels.count() * depth.bytes_per_sample();
    check_memory(row_bytes * height + if row_bytes == 3 * width { 0 } else { 3 * width * height })?;
    let mut samples = vec![0; row_bytes * height];
    advance(&mut decoder, &mut input, Some(&mut [JxlOutputBuffer::new(&mut samples, height, row_bytes)]))?;

    let icc = decoder.output_color_profile().and_then(JxlColorProfile::try_as_icc);
    let space = Space::from_icc(icc.as_deref().map(Vec::as_slice));
    drop(decoder);
    let pixels = if is_deep {
        let mut pixels = vec![0; width * height * 3];
        Converter::new(channels, &space).convert(samples.as_chunks().0, u16::from_ne_bytes, &mut pixels);
        pixels
    } else {
        colour::to_srgb(samples, channels, &space, threads)
    };
    let [exif, xmp] = [b"Exif", b"xml "].map(|kind| metadata_box(bytes, kind));
    let exif = exif.as_deref().and_then(|exif| heic_rs::metadata::exif_tiff(exif).ok());
    let blocks = Blocks { exif, xmp: xmp.as_deref().into_iter().collect(), iptc: None };
    // The decoder has turned the picture by its own header, which outranks EXIF.
    Ok(Stored::turned(Image::new(width, height, pixels), 1, &blocks))
}

fn options(sample_limit: Option<usize>) -> JxlDecoderOptions {
    let mut options = JxlDecoderOptions::default();
    options.sample_limit = sample_limit;
    options.alpha_mode = AlphaMode::Unpremultiplied;
    // Lossless 16-bit photos need it.
    options.max_profile_level = ProfileLevel::Main10;
    options
}

fn read_header(decoder: &mut JxlDecoder, input: &mut &[u8]) -> Result<JxlBasicInfo, DecodeError> {
    advance(decoder, input, None)?;
    decoder.basic_info().cloned().ok_or(Jxl.truncated())
}

/// To the end of the next stage: the file's header, the frame's header, the frame.
fn advance(
    decoder: &mut JxlDecoder,
    input: &mut &[u8],
    out: Option<&mut [JxlOutputBuffer]>,
) -> Result<(), DecodeError> {
    match decoder.process(input, out, None).map_err(|error| Jxl.corrupt(error))? {
        Event::NeedMoreInput { .. } | Event::Complete => Err(Jxl.truncated()),
        Event::BasicInfo | Event::FrameHeader | Event::FrameComplete { .. } => Ok(()),
    }
}

fn layout(info: &JxlBasicInfo, profile: Option<&JxlColorProfile>) -> Result<(Channels, JxlColorType), DecodeError> {
    let has = |kind| info.extra_channels.iter().any(|channel| channel.ec_type == kind);
    if has(ExtraChannel::Black) {
        return Err(Jxl.variant("CMYK"));
    }
    Ok(match (profile.is_some_and(|profile| profile.channels() == 1), has(ExtraChannel::Alpha)) {
        (true, false) => (Channels::Grey, JxlColorType::Grayscale),
        (true, true) => (Channels::GreyAlpha, JxlColorType::GrayscaleAlpha),
        (false, false) => (Channels::Rgb, JxlColorType::Rgb),
        (false, true) => (Channels::Rgba, JxlColorType::Rgba),
    })
}

/// The first box of a kind, which may be compressed inside a `brob` box.
fn metadata_box<'a>(file: &'a [u8], kind: &[u8; 4]) -> Option<Cow<'a, [u8]>> {
    let mut boxes = BoxIter::new(file).map_while(Result::ok);
    let found = boxes.find(|it| it.is(kind) || it.is(b"brob") && it.payload.starts_with(kind))?;
    if found.is(kind) {
        return Some(found.payload.into());
    }
    // This first byte opens Brotli's large-window extension, which would allocate up to a gigabyte.
    let compressed = Some(&found.payload[4..]).filter(|stream| stream.first() != Some(&0x11))?;
    let mut contents = Vec::new();
    let inflater = brotli_decompressor::Decompressor::new(compressed, 4096);
    inflater.take(MAX_XMP_BYTES as u64).read_to_end(&mut contents).ok()?;
    Some(contents.into())
}
