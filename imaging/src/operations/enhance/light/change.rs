//! What is done to one part of a photo.

use crate::pixels::curve;
use crate::pixels::level::{Rgb, colour_gains, to_gain};

/// Stops of light, amber and green to add.
pub type Change = [f32; 3];

pub fn applied(levels: Rgb, [light, amber, green]: Change) -> Rgb {
    curve::developed(levels, colour_gains([amber, green]), to_gain(-light))
}
