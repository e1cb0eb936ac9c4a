//! Decodes one HEVC picture.

use heic_rs::props::ItemProps;
use heic_rs::{ChromaFormat, Error};
use hpvcd::{SampleBuf, VideoDecoder};

use super::picture::{Picture, Plane, Signal};
use super::sps::Sps;

const SEQUENCE_PARAMETERS: u8 = 33;
/// The highest level allows a picture 600 slices.
const MAX_UNITS: usize = 4096;

pub fn decode(props: &ItemProps, data: &[u8], max_pixels: u64) -> Result<Picture, Error> {
    let config = props.hvcc.as_ref().ok_or(Error::MissingBox("hvcC"))?;
    let sets = config.parameter_sets();
    let (mut signal, mut has_fine_chroma) = (None, false);
    for unit in sets.iter().filter(|unit| kind(unit) == SEQUENCE_PARAMETERS) {
        let sps = Sps::read(unit).ok_or(Error::Malformed("the HEVC header cannot be read"))?;
        if sps.pixels > max_pixels {
            return Err(Error::Malformed("a picture is larger than its header says"));
        }
        signal = signal.or(sps.signal);
        has_fine_chroma |= sps.has_fine_chroma;
    }
    let (slices, signal) = (first_picture(data, config.length_size.into())?, signal.unwrap_or_default());
    if has_fine_chroma {
        from_camera(&sets, &slices, signal).ok_or(Error::Malformed("the HEVC data is damaged"))
    } else {
        from_phone(&sets, &slices, signal)
    }
}

fn kind(unit: &[u8]) -> u8 {
    unit.first().map_or(u8::MAX, |header| header >> 1 & 63)
}

/// Slices alone, so that no unchecked header and no further picture reaches a decoder.
fn first_picture(mut data: &[u8], prefix: usize) -> Result<Vec<&[u8]>, Error> {
    let mut slices = Vec::new();
    for _ in 0..MAX_UNITS {
        let length = data.split_off(..prefix).unwrap_or_default();
        let length = length.iter().fold(0, |length, &byte| length << 8 | usize::from(byte));
        let is_slice = length > 2 && data.len() > 2 && kind(data) < 32;
        let begins_another = is_slice && data[2] & 0x80 != 0 && !slices.is_empty();
        match data.split_off(..length) {
            None if is_slice && !begins_another => return Err(Error::Truncated("a slice")),
            // Padding may follow the last unit.
            None => return Ok(slices),
            Some(_) if length == 0 || begins_another => return Ok(slices),
            Some(unit) => slices.extend(is_slice.then_some(unit)),
        }
    }
    Err(Error::Unsupported("too many slices in one picture"))
}

/// 4:2:0 and grey.
fn from_phone(sets: &[&[u8]], slices: &[&[u8]], signal: Signal) -> Result<Picture, Error> {
    let frame = heic_rs::hevc::decode_still(sets, slices)?;
    frame.validate()?;
    let stride = frame.c_stride as usize;
    let chroma = [frame.cb, frame.cr].map(|samples| Plane { samples, stride });
    Ok(Picture {
        width: frame.width as usize,
        height: frame.height as usize,
        depth: frame.bit_depth,
        luma: Plane { samples: frame.y, stride: frame.y_stride as usize },
        chroma: (frame.chroma != ChromaFormat::Monochrome).then_some(chroma),
        is_halved: (frame.chroma.x_shift() == 1, frame.chroma.y_shift() == 1),
        signal,
    })
}

/// 4:2:2 and 4:4:4.
fn from_camera(sets: &[&[u8]], slices: &[&[u8]], signal: Signal) -> Option<Picture> {
    let mut decoder = VideoDecoder::with_threads(1);
    let sets = sets.iter().filter(|unit| matches!(kind(unit), 32..=34) && unit.len() > 2);
    sets.chain(slices).try_for_each(|unit| decoder.process_nal(kind(unit), unit)).ok()?;
    decoder.flush().ok()?;
    let frame = decoder.take_frames(true).first()?.to_yuv();
    let plane = |samples, stride| match samples {
        SampleBuf::U8(bytes) => Plane { samples: bytes.into_iter().map(u16::from).collect(), stride },
        SampleBuf::U16(samples) => Plane { samples, stride },
    };
    let chroma = [frame.cb, frame.cr].map(|samples| plane(samples, frame.chroma_width));
    Some(Picture {
        width: frame.width,
        height: frame.height,
        depth: frame.bit_depth,
        luma: plane(frame.y, frame.width),
        chroma: (frame.chroma_width > 0).then_some(chroma),
        is_halved: (frame.chroma_width < frame.width, frame.chroma_height < frame.height),
        signal,
    })
}
