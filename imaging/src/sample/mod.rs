//! Draws the sample photo, so that the project needs no picture from anyone else.

use crate::Image;

/// A dim, warm room, photographed slightly askew.
pub fn sample_room() -> Image {
    Image::from_fn(1600, 1200, |x, y| {
        let (x, y) = (x as f32 + y as f32 * 0.03, y as f32 - x as f32 * 0.03);
        let within = |left, right, top, bottom| x > left && x < right && y > top && y < bottom;
        if within(300.0, 520.0, 200.0, 650.0) || within(540.0, 760.0, 200.0, 650.0) {
            [200, 215, 230]
        } else if within(1100.0, 1380.0, 180.0, 880.0) || y > 880.0 {
            [84, 56, 32]
        } else {
            [132, 112, 84]
        }
    })
}
