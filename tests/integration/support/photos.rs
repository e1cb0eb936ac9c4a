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

/// One of several views that have nothing in common: the sample room, mirrored or upside down.
pub fn view(number: usize, width: usize) -> Image {
    let room = room_image(width, width * 3 / 4);
    let flip = |at: usize, side: usize, flipped: bool| if flipped { side - 1 - at } else { at };
    Image::from_fn(room.width(), room.height(), |x, y| {
        // Flipped both ways, it would be the same view upside down.
        let x = (x + (number & 2) * width / 4) % width;
        room.pixel(flip(x, room.width(), number & 1 > 0), flip(y, room.height(), number & 2 > 0))
    })
}

/// The photo with this many stops more light in each channel.
pub fn exposed(photo: &Image, stops: [f32; 3]) -> Vec<u8> {
    let gains = stops.map(|stops| (stops / 2.2).exp2());
    jpeg(&Image::from_fn(photo.width(), photo.height(), |x, y| {
        [0, 1, 2].map(|channel| (f32::from(photo.pixel(x, y)[channel]) * gains[channel]) as u8)
    }))
}

/// Three exposures of a view, darkest first.
pub fn bracket(number: usize) -> [Vec<u8>; 3] {
    [-2.0, 0.0, 2.0].map(|stops| exposed(&view(number, 320), [stops; 3]))
}

/// The smallest photo allowed, with different bytes for every seed.
pub fn tiny(seed: u64) -> Vec<u8> {
    let mut noise = fastrand::Rng::with_seed(seed);
    jpeg(&Image::from_fn(64, 64, |x, y| [x as u8 + 20, y as u8 + 20, noise.u8(30..90)]))
}

/// A GIF of one pixel on a canvas of 11,100 by 10,000, padded to the length that such a canvas needs.
pub fn vast_canvas() -> Vec<u8> {
    let size = [11_100_u16, 10_000].map(u16::to_le_bytes).concat();
    [b"GIF89a", &size[..], b"\x80\0\0\0\0\0\xff\xff\xff,\0\0\0\0\x01\0\x01\0\0\x02\x02\x44\x01\0;", &[0; 50_000]]
        .concat()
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

/// Whether the sandbox's red banner crosses the picture.
pub fn is_stamped(file: &[u8]) -> bool {
    let image = restage_imaging::decode_any_size(file).unwrap().image;
    [1, image.width() - 2].into_iter().all(|x| {
        let [red, green, _] = image.pixel(x, image.height() / 2);
        red > green.saturating_add(60)
    })
}
