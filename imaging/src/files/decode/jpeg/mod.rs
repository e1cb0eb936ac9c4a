//! Decodes JPEG: baseline or progressive, in grey, YCbCr, RGB, CMYK or YCCK.

mod bands;
mod extract;
mod frame;
mod huffman;
mod layout;
mod progress;
mod segments;

use zune_jpeg::JpegDecoder;
use zune_jpeg::errors::DecodeErrors;
use zune_jpeg::zune_core::bytestream::ZCursor;
use zune_jpeg::zune_core::colorspace::ColorSpace;
use zune_jpeg::zune_core::options::DecoderOptions;

pub(super) use self::segments::Segments;
use super::DecodeError;
use super::PhotoFormat::Jpeg;
use super::checks::check_memory;
use super::colour::{self, Channels, Space};
use super::stored::Stored;
use crate::pixels::{Buffer, Image};

type Decoder<'a> = JpegDecoder<ZCursor<&'a [u8]>>;

pub(super) fn decode(bytes: &[u8], threads: usize) -> Result<Stored, DecodeError> {
    let mut segments = Segments::read(bytes)?;
    check_memory(segments.frame.least_memory())?;
    let is_rgb = segments.adobe_transform == Some(0);
    let (mut samples, channels) = match samples_in_bands(&mut segments, is_rgb, threads) {
        Some(samples) => (samples, Channels::Rgb),
        None => samples(&mut segments, is_rgb)?,
    };
    segments.stream = Vec::new();
    if channels == Channels::Cmyk {
        match segments.adobe_transform {
            Some(2) => samples.as_chunks_mut().0.iter_mut().for_each(ycck_to_inks),
            // Adobe's convention, which every writer follows, stores inks inverted.
            _ => samples.iter_mut().for_each(|ink| *ink = !*ink),
        }
    }
    let space = match segments.icc_profile() {
        None if segments.blocks.is_adobe_rgb() => Space::adobe_rgb(),
        icc => Space::from_icc(icc.as_deref()),
    };
    let Segments { frame, blocks, .. } = segments;
    let samples = colour::to_srgb(samples, channels, &space, threads);
    let image = Image::in_buffer(frame.width as usize, frame.height as usize, samples);
    Ok(Stored::new(image, &blocks))
}

/// Three channels come back as RGB, converted from YCbCr unless `is_rgb`. Others come as stored.
pub(super) fn samples(segments: &mut Segments, is_rgb: bool) -> Result<(Buffer, Channels), DecodeError> {
    let stream = std::mem::take(&mut segments.stream);
    let refusal = |error: DecodeErrors| match error {
        _ if !segments.is_closed => Jpeg.truncated(),
        DecodeErrors::HuffmanDecode(_) | DecodeErrors::ExhaustedData => damaged(),
        error if error.to_string().contains("Huffman") => damaged(),
        error => Jpeg.corrupt(error.to_string().trim_matches('"')),
    };
    let (mut decoder, channels) = open(&stream, segments, is_rgb).map_err(refusal)?;
    let mut samples = Buffer::zeroed(decoder.output_buffer_size().ok_or_else(damaged)?);
    decoder.decode_into(&mut samples).map_err(refusal)?;
    Ok((samples, channels))
}

fn samples_in_bands(segments: &mut Segments, is_rgb: bool, threads: usize) -> Option<Buffer> {
    let mut stream = std::mem::take(&mut segments.stream);
    let decode = |band: &[u8], out: &mut [u8]| open(band, segments, is_rgb).ok()?.0.decode_into(out).ok();
    let samples = bands::samples(&mut stream, segments, threads, decode);
    segments.stream = stream;
    samples
}

fn open<'a>(stream: &'a [u8], segments: &Segments, is_rgb: bool) -> Result<(Decoder<'a>, Channels), DecodeErrors> {
    let options = DecoderOptions::default().set_strict_mode(true).set_max_width(usize::MAX).set_max_height(usize::MAX);
    let mut decoder = JpegDecoder::new_with_options(ZCursor::new(stream), options);
    decoder.decode_headers()?;
    let stored = decoder.input_colorspace().unwrap_or(ColorSpace::RGB);
    let (channels, output) = match segments.frame.components.len() {
        1 => (Channels::Grey, stored),
        4 => (Channels::Cmyk, stored),
        _ => (Channels::Rgb, if is_rgb { stored } else { ColorSpace::RGB }),
    };
    decoder.set_options(options.jpeg_set_out_colorspace(output));
    Ok((decoder, channels))
}

fn damaged() -> DecodeError {
    Jpeg.corrupt("its image data is damaged or truncated")
}

fn ycck_to_inks(pixel: &mut [u8; 4]) {
    let [c, m, y] = ycbcr_to_rgb([pixel[0], pixel[1], pixel[2]]);
    *pixel = [c, m, y, !pixel[3]];
}

/// By JFIF's matrix.
pub(super) fn ycbcr_to_rgb(pixel: [u8; 3]) -> [u8; 3] {
    let [y, cb, cr] = pixel.map(f32::from);
    let (cb, cr) = (cb - 128.0, cr - 128.0);
    [y + 1.402 * cr, y - 0.344_136 * cb - 0.714_136 * cr, y + 1.772 * cb].map(|v| (v + 0.5) as u8)
}
