//! The sample photo, which `sample-room` in `tools/` draws.

use super::decode::decode;
use crate::pixels::Image;

/// A living room at 1600 by 1200: dim, with a warm cast, from a camera held slightly askew.
pub fn sample_room() -> Image {
    decode(include_bytes!("room.jpg")).expect("the sample is a JPEG").image
}
