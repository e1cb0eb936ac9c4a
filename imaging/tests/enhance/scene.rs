//! A level, evenly lit room drawn from flat shapes, so that every right answer is known.

use restage_imaging::Image;

use crate::camera::Area;

pub const CEILING: Area = [0.1, 0.02, 0.9, 0.14];
pub const WALL: Area = [0.27, 0.25, 0.4, 0.65];
pub const FLOOR: Area = [0.1, 0.82, 0.9, 0.98];
pub const VIEW: Area = [0.53, 0.32, 0.62, 0.53];
pub const GLARE: Area = [0.66, 0.32, 0.73, 0.53];
pub const ALCOVE: Area = [0.86, 0.3, 0.94, 0.65];

pub const WHITE_PAINT: [u8; 3] = [196, 196, 196];

pub fn room(paint: [u8; 3]) -> Image {
    sized_room(720, 480, paint)
}

pub fn sized_room(width: usize, height: usize, paint: [u8; 3]) -> Image {
    Image::from_fn(width, height, |x, y| {
        let (x, y) = (x as f64 / width as f64, y as f64 / height as f64);
        let within = |[left, top, right, bottom]: Area| x >= left && x < right && y >= top && y < bottom;
        if y < 0.16 {
            [206; 3]
        } else if y >= 0.78 {
            [160, 116, 76]
        } else if within([0.51, 0.3, 0.635, 0.55]) {
            // Sky, with bands of cloud.
            if (y * 24.0).fract() < 0.5 { [255; 3] } else { [222, 230, 242] }
        } else if within([0.645, 0.3, 0.75, 0.55]) {
            [255; 3]
        } else if within([0.12, 0.28, 0.22, 0.78]) {
            [120, 84, 56]
        } else if within([0.1, 0.26, 0.24, 0.78]) || y >= 0.75 {
            [220; 3]
        } else if within([0.84, 0.22, 0.96, 0.75]) {
            paint.map(|value| value / 3)
        } else {
            paint
        }
    })
}

/// The same picture with repeatable grain of up to `amount` either way.
pub fn grainy(image: &Image, amount: i16) -> Image {
    let mut random = fastrand::Rng::with_seed(7);
    Image::from_fn(image.width(), image.height(), |x, y| {
        let grain = random.i16(-amount..=amount);
        image.pixel(x, y).map(|value| (i16::from(value) + grain).clamp(0, 255) as u8)
    })
}
