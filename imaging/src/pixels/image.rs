//! The one pixel buffer that every stage reads and writes.

use super::Buffer;

/// Upright 8-bit sRGB, three bytes a pixel, rows packed with no padding.
#[derive(Clone, PartialEq, Eq)]
pub struct Image {
    width: usize,
    height: usize,
    pixels: Buffer,
}

impl Image {
    /// # Panics
    /// If `pixels` is not `width * height * 3` bytes long.
    pub fn new(width: usize, height: usize, pixels: Vec<u8>) -> Self {
        Self::in_buffer(width, height, pixels.into())
    }

    pub(crate) fn in_buffer(width: usize, height: usize, pixels: Buffer) -> Self {
        assert_eq!(pixels.len(), width * height * 3, "buffer does not fit {width}x{height}");
        Self { width, height, pixels }
    }

    pub fn from_fn(width: usize, height: usize, mut at: impl FnMut(usize, usize) -> [u8; 3]) -> Self {
        Self::new(width, height, (0..width * height).flat_map(|i| at(i % width, i / width)).collect())
    }

    pub fn width(&self) -> usize {
        self.width
    }

    pub fn height(&self) -> usize {
        self.height
    }

    pub fn pixel(&self, x: usize, y: usize) -> [u8; 3] {
        let at = (y * self.width + x) * 3;
        [self.pixels[at], self.pixels[at + 1], self.pixels[at + 2]]
    }

    pub fn pixels(&self) -> &[u8] {
        &self.pixels
    }

    pub fn pixels_mut(&mut self) -> &mut [u8] {
        &mut self.pixels
    }

    pub fn into_pixels(self) -> Vec<u8> {
        self.pixels.into_vec()
    }

    /// The smaller picture that has been written over the start of this one.
    pub(crate) fn truncated(mut self, width: usize, height: usize) -> Self {
        self.pixels.truncate(width * height * 3);
        Self::in_buffer(width, height, self.pixels)
    }
}

impl std::fmt::Debug for Image {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "Image({}x{})", self.width, self.height)
    }
}
