//! Recognises a photo that has been padded with bars, which straightening would leave askew.

use crate::analysis::preview::Preview;
use crate::math::share_of;

/// A line is part of a bar if this share of it is within this much of 255 of its middle. A watermark may cross it.
const PLAIN_SHARE: f32 = 0.7;
const PLAIN: u8 = 6;
/// A bar is between these shares of the photo deep.
const DEPTHS: [f32; 2] = [0.008, 0.25];
/// It ends sharply: within this many lines, less than this share is still of its colour.
const ENDS_WITHIN: usize = 2;
const PICTURE_SHARE: f32 = 0.35;
/// Bars are white or black, to within this much of 255.
const PURE: u8 = 16;

pub fn is_present(preview: &Preview) -> bool {
    let Preview { width, height, .. } = *preview;
    let pixel = |x: usize, y: usize| preview.pixels[y * width + x];
    let above_and_below = is_bar(width, height, pixel) && is_bar(width, height, |x, y| pixel(x, height - 1 - y));
    above_and_below
        || (is_bar(height, width, |y, x| pixel(x, y)) && is_bar(height, width, |y, x| pixel(width - 1 - x, y)))
}

/// `pixel` takes a position along a line, and the line's distance from the edge.
fn is_bar(length: usize, lines: usize, pixel: impl Fn(usize, usize) -> [u8; 3]) -> bool {
    let colour = pixel(length / 2, 0);
    let plain = |line: usize| {
        share_of((0..length).map(|at| pixel(at, line).iter().zip(colour).all(|(a, b)| a.abs_diff(b) <= PLAIN)))
    };
    let [least, most] = DEPTHS.map(|share| (share * lines as f32).ceil() as usize);
    let is_pure = [0, 255].iter().any(|pure| colour.iter().all(|value| value.abs_diff(*pure) <= PURE));
    let depth = || (0..most).find(|&line| plain(line) < PLAIN_SHARE).filter(|&depth| depth >= least);
    is_pure && depth().is_some_and(|depth| plain(depth + ENDS_WITHIN) < PICTURE_SHARE)
}
