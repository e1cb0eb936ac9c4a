//! What each format's decoder returns.

use super::orient;
use crate::files::metadata::{Blocks, Metadata};
use crate::pixels::Image;

/// sRGB pixels that have yet to be turned upright.
pub struct Stored {
    pub image: Image,
    /// As in `Developed`.
    pub shadows: Option<Image>,
    /// As EXIF numbers it.
    pub orientation: u8,
    pub metadata: Metadata,
}

impl Stored {
    pub fn new(image: Image, blocks: &Blocks) -> Self {
        Self::turned(image, blocks.orientation(), blocks)
    }

    /// For a format that says how it is turned outside EXIF.
    pub fn turned(image: Image, orientation: u8, blocks: &Blocks) -> Self {
        Self { metadata: blocks.read(orient::upright_size(&image, orientation)), image, shadows: None, orientation }
    }
}
