//! The little metadata that Restage reads and writes.
//!
//! Outputs get new blocks built from [`Credits`] alone, so a position or a serial number has no
//! way through.

pub(crate) mod exif;
pub(crate) mod ifd;
mod iptc;
pub(crate) mod xmp;

/// Opens the JPEG segment that holds XMP.
pub(crate) const XMP_HEADER: &[u8] = b"http://ns.adobe.com/xap/1.0/\0";
/// Names the PNG text chunk that holds XMP.
pub(crate) const XMP_KEYWORD: &str = "XML:com.adobe.xmp";
pub(crate) const MAX_XMP_BYTES: usize = 8 << 20;
const MAX_CREDIT_CHARS: usize = 500;

/// Who made a photo and who owns it.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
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

/// A file's metadata, still encoded. A damaged block reads as an absent one.
#[derive(Default)]
pub(crate) struct Blocks<'a> {
    pub exif: Option<&'a [u8]>,
    pub xmp: Option<&'a [u8]>,
    pub iptc: Option<&'a [u8]>,
}

impl Blocks<'_> {
    pub fn orientation(&self) -> u8 {
        self.exif.and_then(exif::orientation).unwrap_or(1)
    }

    pub fn is_adobe_rgb(&self) -> bool {
        self.exif.is_some_and(exif::is_adobe_rgb)
    }

    /// XMP comes first: it is always Unicode, and editors keep it current.
    pub fn credits(&self) -> Credits {
        let xmp = self.xmp.map(xmp::credits).unwrap_or_default();
        let exif = self.exif.map(exif::credits).unwrap_or_default();
        xmp.or(exif).or(self.iptc.map(iptc::credits).unwrap_or_default())
    }
}

/// EXIF and IPTC text is UTF-8 from newer software and Latin-1 from older.
fn legacy_text(bytes: &[u8]) -> String {
    match str::from_utf8(bytes) {
        Ok(text) => text.to_owned(),
        Err(_) => bytes.iter().map(|&byte| char::from(byte)).collect(),
    }
}
