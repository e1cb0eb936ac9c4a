//! Reads from EXIF how wide a view the lens took.

use std::ops::RangeInclusive;

use super::ifd::Directory;

const FOCAL_LENGTH: u16 = 37386;
const PIXELS: [u16; 2] = [40962, 40963];
const FOCAL_PLANE_RESOLUTION: [u16; 2] = [41486, 41487];
const FOCAL_PLANE_UNIT: u16 = 41488;
const FOCAL_LENGTH_35MM: u16 = 41989;

/// Of a frame of 36 by 24 millimetres.
const FILM_DIAGONAL: f64 = 43.267;
/// Equivalent focal lengths outside these millimetres are errors in the file.
const FOCAL_LENGTHS: RangeInclusive<f64> = 4.0..=3000.0;
/// In millimetres, from a phone's to medium format. An editor that rescales the picture leaves the resolution stale.
const SENSOR_DIAGONALS: RangeInclusive<f64> = 3.0..=75.0;

/// `details` is the EXIF directory proper, and `size` the picture's.
pub(super) fn focal_length_35mm(details: Directory, size: (usize, usize)) -> Option<f32> {
    let is_a_lens = |millimetres: &f64| FOCAL_LENGTHS.contains(millimetres);
    let stated = details.real(FOCAL_LENGTH_35MM).filter(is_a_lens);
    let derived = || Some(details.real(FOCAL_LENGTH)? * FILM_DIAGONAL / sensor_diagonal(details, size)?);
    stated.or_else(derived).filter(is_a_lens).map(|millimetres| millimetres as f32)
}

/// In millimetres. The resolution is that of the picture as it was taken, so its recorded size comes first.
fn sensor_diagonal(details: Directory, (width, height): (usize, usize)) -> Option<f64> {
    let millimetres_per_unit = match details.number(FOCAL_PLANE_UNIT).unwrap_or(2) {
        1 | 2 => 25.4,
        3 => 10.0,
        4 => 1.0,
        5 => 0.001,
        _ => return None,
    };
    let [recorded_width, recorded_height] = PIXELS.map(|tag| details.real(tag).filter(|&pixels| pixels > 0.0));
    let (width, height) = recorded_width.zip(recorded_height).unwrap_or((width as f64, height as f64));
    let [across, down] = FOCAL_PLANE_RESOLUTION.map(|tag| details.real(tag));
    let diagonal = (width / across?).hypot(height / down.or(across)?) * millimetres_per_unit;
    SENSOR_DIAGONALS.contains(&diagonal).then_some(diagonal)
}
