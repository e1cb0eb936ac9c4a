//! Reads from EXIF when a photo was taken and how it was exposed.

use serde::{Deserialize, Serialize};

use super::ifd::Directory;

const EXPOSURE_TIME: u16 = 33434;
const F_NUMBER: u16 = 33437;
const ISO: u16 = 34855;
const TAKEN: u16 = 36867;

/// What helps to tell a bracket from a retake. Outputs carry none of it.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Shot {
    /// Seconds on the camera's clock. Only differences mean anything.
    pub taken: Option<i64>,
    /// From shutter, aperture and ISO, in stops; more is brighter. Only differences mean anything.
    pub exposure: Option<f32>,
    /// Whether this is the sensor's own record of the shot, and not a picture that was made from it.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub is_raw: bool,
}

impl Shot {
    /// `settings` are the shutter's seconds, the f-number and the ISO.
    pub(crate) fn new(taken: Option<&[u8]>, settings: [Option<f64>; 3]) -> Self {
        let [time, aperture, iso] = settings.map(|setting| setting.filter(|&number| number > 0.0));
        // A manual lens records no aperture, and keeps one throughout a bracket.
        let [aperture, iso] = [aperture, iso].map(|setting| setting.unwrap_or(1.0));
        let exposure = time.map(|time| (time * iso / (aperture * aperture)).log2() as f32);
        Self { taken: taken.and_then(seconds), exposure: exposure.filter(|stops| stops.is_finite()), is_raw: false }
    }
}

/// `details` is the EXIF directory proper.
pub(super) fn read(details: Directory) -> Shot {
    Shot::new(details.bytes(TAKEN), [EXPOSURE_TIME, F_NUMBER, ISO].map(|tag| details.real(tag)))
}

/// Of `2024:12:31 23:59:59`, with any separators. A clock that was never set writes zeros or spaces.
fn seconds(text: &[u8]) -> Option<i64> {
    let mut numbers = text.split(|byte| !byte.is_ascii_digit()).filter(|digits| !digits.is_empty());
    let mut next = || str::from_utf8(numbers.next()?).ok()?.parse::<u16>().ok().map(i64::from);
    let [year, month, day, hour, minute, second] = [next()?, next()?, next()?, next()?, next()?, next()?];
    // Counted from March, a leap day comes last.
    let (year, months) = if month > 2 { (year, month - 3) } else { (year - 1, month + 9) };
    let days = 365 * year + year / 4 - year / 100 + year / 400 + (153 * months + 2) / 5 + day;
    (1..=12).contains(&month).then_some(((days * 24 + hour) * 60 + minute) * 60 + second)
}
