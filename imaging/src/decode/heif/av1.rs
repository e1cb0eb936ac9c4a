//! Decodes one AV1 picture.

use heic_rs::Error;
use rusty_av1d::PlanarImageComponent::{U, V, Y};
use rusty_av1d::pixel::YUVRange;
use rusty_av1d::{Decoder, PixelLayout, PlanarImageComponent, Rav1dError, Settings};

use super::picture::{Picture, Plane, Signal};

pub fn decode(data: &[u8], max_pixels: u64) -> Result<Picture, Error> {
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
