//! Scales an image with a Lanczos filter.

use fast_image_resize::Resizer;
use fast_image_resize::images::{TypedImage, TypedImageRef};
use fast_image_resize::pixels::U8x3;

use super::Image;

/// Scales `image` down, keeping its shape, until neither side is longer than `edge`.
pub fn shrink(image: Image, edge: usize) -> Image {
    match size_within(&image, edge) {
        size if size == (image.width(), image.height()) => image,
        (width, height) => resize(&image, width, height),
    }
}

pub fn size_within(image: &Image, edge: usize) -> (usize, usize) {
    let longest = image.width().max(image.height()).max(1);
    let scaled = |side: usize| ((side * edge.min(longest) + longest / 2) / longest).max(1);
    (scaled(image.width()), scaled(image.height()))
}

/// The size of a grid of this shape, with at most `edge` cells along it. A part of a cell counts as one.
pub fn grid_within(size: [usize; 2], edge: usize) -> [usize; 2] {
    let long = size[0].max(size[1]).max(1);
    size.map(|side| (side * edge.min(long)).div_ceil(long))
}

/// Scales `image` to exactly `width` by `height`, whatever its own aspect.
pub fn resize(image: &Image, width: usize, height: usize) -> Image {
    if (width, height) == (image.width(), image.height()) {
        return image.clone();
    }
    let mut pixels = vec![0; width * height * 3];
    if !pixels.is_empty() && !image.pixels().is_empty() {
        let (from_width, from_height) = (image.width() as u32, image.height() as u32);
        let source = TypedImageRef::<U8x3>::from_buffer(from_width, from_height, image.pixels())
            .expect("an image's buffer fits its size");
        let mut target = TypedImage::from_buffer(width as u32, height as u32, &mut pixels)
            .expect("the buffer was made for this size");
        Resizer::new().resize_typed(&source, &mut target, None).expect("no crop was asked for");
    }
    Image::new(width, height, pixels)
}
