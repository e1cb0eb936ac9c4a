//! Applies the eight EXIF orientations.

use crate::math::par_for_each;
use crate::pixels::Image;

/// Turns an image stored with `orientation` upright. Values outside 2 to 8 change nothing.
pub fn upright(mut image: Image, orientation: u8, threads: usize) -> Image {
    let width = image.width();
    let pixels = image.pixels_mut().as_chunks_mut::<3>().0;
    match orientation {
        2 => pixels.chunks_exact_mut(width).for_each(<[_]>::reverse),
        3 => pixels.reverse(),
        4 => {
            let mut rows = pixels.chunks_exact_mut(width);
            while let (Some(top), Some(bottom)) = (rows.next(), rows.next_back()) {
                top.swap_with_slice(bottom);
            }
        }
        5..=8 => return transposed(&image, orientation >= 7, matches!(orientation, 6 | 7), threads),
        _ => {}
    }
    image
}

pub(super) fn upright_size(image: &Image, orientation: u8) -> (usize, usize) {
    if matches!(orientation, 5..=8) { (image.height(), image.width()) } else { (image.width(), image.height()) }
}

/// Columns become rows, a tile at a time so that both sides stay in cache.
fn transposed(image: &Image, from_right: bool, from_bottom: bool, threads: usize) -> Image {
    const TILE: usize = 64;
    let (width, height) = (image.width(), image.height());
    let source = image.pixels().as_chunks::<3>().0;
    let mut turned = vec![0; width * height * 3];
    par_for_each(threads, turned.as_chunks_mut::<3>().0.chunks_mut(height * TILE).enumerate(), |(band, rows)| {
        for left in (0..height).step_by(TILE) {
            for (y, row) in (band * TILE..).zip(rows.chunks_exact_mut(height)) {
                let column = if from_right { width - 1 - y } else { y };
                for (x, pixel) in (left..).zip(&mut row[left..height.min(left + TILE)]) {
                    let line = if from_bottom { height - 1 - x } else { x };
                    *pixel = source[line * width + column];
                }
            }
        }
    });
    Image::new(height, width, turned)
}
