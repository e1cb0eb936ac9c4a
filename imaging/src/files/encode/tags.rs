//! The metadata blocks and the colour profile of one output.

use super::error::{EncodeError, failed};
use crate::files::metadata::{Credits, Panorama, Provenance, exif, xmp};

pub struct Tags {
    pub exif: Vec<u8>,
    pub xmp: Option<String>,
}

impl Tags {
    pub fn new(size: (usize, usize), credits: &Credits, provenance: Provenance, panorama: Option<&Panorama>) -> Self {
        let credits = Credits::new(credits.author.clone(), credits.copyright.clone());
        Self { exif: exif::write(&credits), xmp: xmp::write(&credits, provenance, panorama, size) }
    }
}

pub fn srgb_profile() -> Result<Vec<u8>, EncodeError> {
    let mut profile = moxcms::ColorProfile::new_srgb();
    // It would be the time of day, and equal images should give equal files.
    profile.creation_date_time =
        moxcms::ColorDateTime { year: 2026, month: 1, day_of_the_month: 1, hours: 0, minutes: 0, seconds: 0 };
    profile.cicp = None;
    profile.encode().map_err(failed)
}
