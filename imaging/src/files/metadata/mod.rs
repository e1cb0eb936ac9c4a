//! The little metadata that Restage reads and writes.
//!
//! Outputs get new blocks built from [`Credits`] and a [`Panorama`] alone, so a position or a
//! serial number has no way through.

pub(crate) mod exif;
mod gpano;
pub(crate) mod ifd;
mod iptc;
mod lens;
mod panorama;
mod shot;
pub(crate) mod xmp;

use serde::{Deserialize, Serialize};

pub use panorama::Panorama;
pub use shot::Shot;

/// Opens the JPEG segment that holds XMP.
pub(crate) const XMP_HEADER: &[u8] = b"http://ns.adobe.com/xap/1.0/\0";
/// Names the PNG text chunk that holds XMP.
pub(crate) const XMP_KEYWORD: &str = "XML:com.adobe.xmp";
pub(crate) const MAX_XMP_BYTES: usize = 8 << 20;
const MAX_CREDIT_CHARS: usize = 500;

/// Who made a photo and who owns it.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Credits {
    pub author: Option<String>,
    pub copyright: Option<String>,
}

impl Credits {
    /// Trims and bounds each text, and drops what XML cannot hold.
    pub(crate) fn new(author: Option<String>, copyright: Option<String>) -> Self {
        let tidy = |text: String| {
            let is_gap = |c: char| c.is_control() || matches!(c, ' ' | '\u{fffe}' | '\u{ffff}');
            let words = text.split(is_gap).filter(|word| !word.is_empty());
            let text: String = words.flat_map(|word| word.chars().chain([' '])).take(MAX_CREDIT_CHARS).collect();
            Some(text.trim().to_owned()).filter(|text| !text.is_empty())
        };
        Self { author: author.and_then(tidy), copyright: copyright.and_then(tidy) }
    }

    pub(crate) fn or(self, other: Self) -> Self {
        Self { author: self.author.or(other.author), copyright: self.copyright.or(other.copyright) }
    }
}

/// How an image came to be, as disclosed in its IPTC digital source type.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum Provenance {
    /// The picture as it was received. Nothing is claimed.
    #[default]
    Original,
    /// `algorithmicallyEnhanced`
    Corrected,
    /// `compositeWithTrainedAlgorithmicMedia`
    Generated,
}

/// What Restage uses of a file's metadata.
pub(crate) struct Metadata {
    pub credits: Credits,
    pub focal_length_35mm: Option<f32>,
    pub panorama: Option<Panorama>,
    pub shot: Shot,
}

/// A file's metadata, still encoded. A damaged block reads as an absent one.
#[derive(Default)]
pub(crate) struct Blocks<'a> {
    pub exif: Option<&'a [u8]>,
    /// A tool may add a packet of its own beside the camera's.
    pub xmp: Vec<&'a [u8]>,
    pub iptc: Option<&'a [u8]>,
}

impl Blocks<'_> {
    pub fn orientation(&self) -> u8 {
        self.exif.and_then(exif::orientation).unwrap_or(1)
    }

    pub fn is_adobe_rgb(&self) -> bool {
        self.exif.is_some_and(exif::is_adobe_rgb)
    }

    /// `size` is the picture's, upright.
    pub fn read(&self, size: (usize, usize)) -> Metadata {
        let packets: Vec<_> = self.xmp.iter().map(|packet| xmp::Packet::new(packet)).collect();
        // XMP comes first: it is always Unicode, and editors keep it current.
        let credits = packets.iter().map(xmp::Packet::credits).chain(self.exif.map(exif::credits));
        let details = self.exif.and_then(exif::details);
        Metadata {
            credits: credits.chain(self.iptc.map(iptc::credits)).fold(Credits::default(), Credits::or),
            focal_length_35mm: details.and_then(|details| lens::focal_length_35mm(details, size)),
            panorama: packets.iter().find_map(|packet| packet.panorama(size)),
            shot: details.map(shot::read).unwrap_or_default(),
        }
    }
}

/// EXIF and IPTC text is UTF-8 from newer software and Latin-1 from older.
fn legacy_text(bytes: &[u8]) -> String {
    match str::from_utf8(bytes) {
        Ok(text) => text.to_owned(),
        Err(_) => bytes.iter().map(|&byte| char::from(byte)).collect(),
    }
}
