//! Makes more pictures of the scarce kinds, by cropping, mirroring and recolouring.

use fastrand::Rng;
use restage_imaging::{Image, RoomKind};

/// The least share of each side that a view keeps. Less, and it may lose what names the room.
const LEAST_KEPT: f32 = 0.7;
/// A view is up to this many stops darker, and each channel up to this many more, as phones' photos are.
const DARKER: f32 = 1.5;
const TINT: f32 = 0.5;

/// How many views are added to a photo of this kind. `houses/` has enough of its four.
pub fn count(kind: RoomKind) -> usize {
    match kind {
        RoomKind::Floorplan => 11,
        RoomKind::DiningRoom => 2,
        _ => 0,
    }
}

pub fn cropped(image: &Image, [left, top, right, bottom]: [f32; 4]) -> Image {
    let [left, right] = [left, right].map(|share| (share * image.width() as f32) as usize);
    let [top, bottom] = [top, bottom].map(|share| (share * image.height() as f32) as usize);
    Image::from_fn(right - left, bottom - top, |x, y| image.pixel(left + x, top + y))
}

pub fn varied(image: &Image, kind: RoomKind, rng: &mut Rng) -> Image {
    let [left, top, right, bottom] = [(); 4].map(|()| rng.f32() * (1.0 - LEAST_KEPT) / 2.0);
    let image = cropped(image, [left, top, 1.0 - right, 1.0 - bottom]);
    let (is_mirrored, darker) = (rng.bool(), rng.f32() * DARKER);
    let gains = [(); 3].map(|()| (-(darker + rng.f32() * TINT) / 2.2).exp2());
    // A plan may be drawn either way round, and in white on a dark ground.
    let [is_turned, is_inverted] = [2, 4].map(|one_in| kind == RoomKind::Floorplan && rng.u8(..one_in) == 0);
    let (width, height) = if is_turned { (image.height(), image.width()) } else { (image.width(), image.height()) };
    Image::from_fn(width, height, |x, y| {
        let x = if is_mirrored { width - 1 - x } else { x };
        let pixel = if is_turned { image.pixel(y, x) } else { image.pixel(x, y) };
        [0, 1, 2].map(|c| (f32::from(if is_inverted { !pixel[c] } else { pixel[c] }) * gains[c]) as u8)
    })
}
