//! Photos that the tests draw for themselves.

use std::sync::LazyLock;

use restage_imaging::{EncodeOptions, Image};

static ROOM: LazyLock<Image> = LazyLock::new(restage_imaging::sample_room);

/// The dim sample room, at any size.
pub fn room_image(width: usize, height: usize) -> Image {
    restage_imaging::resize(&ROOM, width, height)
}

/// The sample room as a JPEG of 320 by 240.
pub fn room() -> Vec<u8> {
    static JPEG: LazyLock<Vec<u8>> = LazyLock::new(|| jpeg(&room_image(320, 240)));
    JPEG.clone()
}

/// The smallest photo allowed, with different bytes for every seed.
pub fn tiny(seed: u64) -> Vec<u8> {
    let mut noise = fastrand::Rng::with_seed(seed);
    jpeg(&Image::from_fn(64, 64, |x, y| [x as u8 + 20, y as u8 + 20, noise.u8(30..90)]))
}

pub fn jpeg(image: &Image) -> Vec<u8> {
    restage_imaging::encode(image, &EncodeOptions::default()).unwrap().bytes
}

pub fn decode(file: &[u8]) -> Image {
    restage_imaging::decode(file).unwrap().image
}

pub fn brightness(image: &Image) -> f64 {
    image.pixels().iter().map(|&value| f64::from(value)).sum::<f64>() / image.pixels().len() as f64
}

pub fn contains(file: &[u8], text: &str) -> bool {
    file.windows(text.len()).any(|window| window == text.as_bytes())
}
