//! Makes test pictures and files, and compares pictures.

use restage_imaging::{
    Credits, DecodeError, DecodeOptions, Decoded, EncodeOptions, Image, OutputFormat, encode, read_photo,
};

pub use crate::tiff_writer::{Field, number, tiff};

pub const OUTPUTS: [OutputFormat; 3] = [OutputFormat::Jpeg, OutputFormat::Png, OutputFormat::Webp];
pub const COLOURS: [[u8; 3]; 4] = [[200, 40, 40], [40, 160, 60], [40, 60, 200], [220, 200, 60]];

/// Four colours, so that every turn and flip looks different.
pub fn quadrants(width: usize, height: usize) -> Image {
    Image::from_fn(width, height, |x, y| COLOURS[y * 2 / height * 2 + x * 2 / width])
}

/// A gradient with grain, which compresses about as a photo does.
pub fn grainy(width: usize, height: usize) -> Image {
    let mut random = fastrand::Rng::with_seed(1);
    Image::from_fn(width, height, |x, y| {
        let grain = random.u8(..40);
        [x * 200 / width, y * 200 / height, 90].map(|value| value as u8 + grain)
    })
}

pub fn credits() -> Credits {
    Credits { author: Some("Zoë <&> \"Ω\"".into()), copyright: Some("© 2026 A & B".into()) }
}

pub fn saved(image: &Image, format: OutputFormat) -> Vec<u8> {
    encode(image, &EncodeOptions { format, ..Default::default() }).unwrap().bytes
}

pub fn opened(bytes: &[u8]) -> Image {
    let [alone, shared] =
        [1, 3].map(|threads| read_photo(bytes, &DecodeOptions { threads, any_size: true }).unwrap().image);
    assert_eq!(alone, shared, "the pixels depend on the number of threads");
    alone
}

pub fn read(bytes: &[u8]) -> Result<Decoded, DecodeError> {
    read_photo(bytes, &DecodeOptions { threads: 2, any_size: true })
}

pub fn jpeg_encoder(image: &Image) -> libjpeg_turbo_rs::Encoder<'_> {
    let layout = libjpeg_turbo_rs::PixelFormat::Rgb;
    libjpeg_turbo_rs::Encoder::new(image.pixels(), image.width(), image.height(), layout).quality(95)
}

/// `jpeg` with one more segment, ahead of its own.
pub fn with_segment(jpeg: &[u8], marker: u8, parts: &[&[u8]]) -> Vec<u8> {
    let body = parts.concat();
    let length = (body.len() as u16 + 2).to_be_bytes();
    [&jpeg[..2], &[0xff, marker], &length, &body, &jpeg[2..]].concat()
}

pub fn png(info: png::Info<'static>, samples: &[u8]) -> Vec<u8> {
    let mut file = Vec::new();
    let mut writer = png::Encoder::with_info(&mut file, info).unwrap().write_header().unwrap();
    writer.write_image_data(samples).unwrap();
    writer.finish().unwrap();
    file
}

pub fn png_info(width: u32, height: u32, colour: png::ColorType) -> png::Info<'static> {
    let mut info = png::Info::with_size(width, height);
    info.color_type = colour;
    info
}

pub fn contains(bytes: &[u8], text: &str) -> bool {
    memchr::memmem::find(bytes, text.as_bytes()).is_some()
}

pub fn mean_error(a: &[u8], b: &[u8]) -> f64 {
    assert_eq!(a.len(), b.len());
    a.iter().zip(b).map(|(a, b)| f64::from(a.abs_diff(*b))).sum::<f64>() / a.len() as f64
}

#[track_caller]
pub fn assert_close(actual: &Image, expected: &Image, tolerance: f64) {
    assert_eq!((actual.width(), actual.height()), (expected.width(), expected.height()));
    let error = mean_error(actual.pixels(), expected.pixels());
    assert!(error <= tolerance, "mean error {error}");
}

#[track_caller]
pub fn assert_colour(actual: [u8; 3], expected: [u8; 3]) {
    assert!((0..3).all(|i| actual[i].abs_diff(expected[i]) <= 3), "{actual:?} is not {expected:?}");
}

/// Checks the middle of each quadrant, in reading order, against indices into `COLOURS`.
#[track_caller]
pub fn assert_quadrants(image: &Image, order: [usize; 4]) {
    for ((x, y), colour) in [(1, 1), (3, 1), (1, 3), (3, 3)].into_iter().zip(order) {
        assert_colour(image.pixel(image.width() * x / 4, image.height() * y / 4), COLOURS[colour]);
    }
}
