//! Decodes one AV1 picture.

use heic_rs::Error;
use rusty_av1d::PlanarImageComponent::{U, V, Y};
use rusty_av1d::pixel::YUVRange;
use rusty_av1d::{Decoder, PixelLayout, PlanarImageComponent, Rav1dError, Settings};

use super::picture::{Picture, Plane, Signal};

/// A still picture has one frame for each of up to four layers. Hidden frames cost as much as shown ones.
const MAX_FRAMES: usize = 8;
const MAX_UNITS: usize = 8192;

pub fn decode(data: &[u8], max_pixels: u64) -> Result<Picture, Error> {
    let kinds: Vec<_> = unit_kinds(data).take(MAX_UNITS + 1).collect();
    if kinds.len() > MAX_UNITS || kinds.iter().filter(|kind| matches!(kind, 3 | 6)).count() > MAX_FRAMES {
        return Err(Error::Unsupported("too many AV1 frames in one picture"));
    }
    let frame = first_frame(data, max_pixels)
        .map_err(|_| Error::Malformed("the AV1 data is damaged, or larger than its header says"))?;
    let layout = frame.pixel_layout();
    Ok(Picture {
        width: frame.width() as usize,
        height: frame.height() as usize,
        depth: frame.bit_depth() as u8,
        luma: plane(&frame, Y),
        chroma: (layout != PixelLayout::I400).then(|| [plane(&frame, U), plane(&frame, V)]),
        is_halved: (layout != PixelLayout::I444, layout == PixelLayout::I420),
        signal: Signal {
            primaries: frame.color_primaries() as u8,
            transfer: frame.transfer_characteristic() as u8,
            matrix: frame.matrix_coefficients() as u8,
            is_full_range: frame.color_range() == YUVRange::Full,
        },
    })
}

/// The type of each open bitstream unit (AV1, 5.3).
fn unit_kinds(mut data: &[u8]) -> impl Iterator<Item = u8> {
    std::iter::from_fn(move || {
        let header = *data.split_off_first()?;
        data.split_off(..usize::from(header >> 2 & 1))?;
        let mut length = data.len();
        if header & 2 != 0 {
            let digits = data.split_off(..=data.iter().take(8).position(|byte| byte & 0x80 == 0)?)?;
            length = digits.iter().rfold(0, |length, &byte| length << 7 | usize::from(byte & 0x7f));
        }
        data = data.get(length..).unwrap_or_default();
        Some(header >> 3 & 15)
    })
}

fn first_frame(data: &[u8], max_pixels: u64) -> Result<rusty_av1d::Picture, Rav1dError> {
    let mut settings = Settings::new();
    // On this thread alone, so that a panic can be caught.
    settings.set_n_threads(1);
    settings.set_max_frame_delay(1);
    settings.set_all_layers(false);
    settings.set_frame_size_limit(max_pixels.try_into().unwrap_or(u32::MAX));
    let mut decoder = Decoder::with_settings(&settings)?;
    match decoder.send_data(data.into(), None, None, None) {
        Ok(()) | Err(Rav1dError::TryAgain) => decoder.get_picture(),
        Err(error) => Err(error),
    }
}

fn plane(frame: &rusty_av1d::Picture, component: PlanarImageComponent) -> Plane {
    let (bytes, stride) = (frame.plane(component), frame.stride(component) as usize);
    if frame.bit_depth() == 8 {
        Plane { samples: bytes.iter().map(|&byte| byte.into()).collect(), stride }
    } else {
        let samples = bytes.as_chunks().0.iter().map(|&pair| u16::from_ne_bytes(pair)).collect();
        Plane { samples, stride: stride / 2 }
    }
}
