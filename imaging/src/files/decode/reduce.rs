//! Halves a picture that is too large to work on, within its own buffer.

use crate::pixels::Image;

/// Each pixel is the mean of four, as a phone makes 50 megapixels of 200. An odd last row or column stands alone.
pub(super) fn halve(mut image: Image) -> Image {
    let (width, height) = (image.width(), image.height());
    let (half_width, half_height) = (width.div_ceil(2), height.div_ceil(2));
    let pixels = image.pixels_mut().as_chunks_mut::<3>().0;
    let mut line = Vec::with_capacity(half_width);
    for y in 0..half_height {
        let [upper, lower] = [2 * y, (2 * y + 1).min(height - 1)].map(|row| &pixels[row * width..][..width]);
        line.clear();
        line.extend(upper.chunks(2).zip(lower.chunks(2)).map(|(upper, lower)| {
            let four = [upper[0], upper[upper.len() - 1], lower[0], lower[lower.len() - 1]];
            [0, 1, 2].map(|channel| ((four.iter().map(|pixel| u16::from(pixel[channel])).sum::<u16>() + 2) / 4) as u8)
        }));
        pixels[y * half_width..][..half_width].copy_from_slice(&line);
    }
    let mut bytes = image.truncated(half_width, half_height).into_pixels();
    bytes.shrink_to_fit();
    Image::new(half_width, half_height, bytes)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_pixel_is_the_mean_of_those_it_covers() {
        let image = Image::from_fn(3, 3, |x, y| [10 * x as u8, 20 * y as u8, 255]);

        assert_eq!(halve(image).pixels(), [5, 10, 255, 20, 10, 255, 5, 40, 255, 20, 40, 255]);
    }
}
