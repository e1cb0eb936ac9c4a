//! The little metadata that Restage reads and writes.
//!
//! Outputs get new blocks built from [`Credits`] and a [`Panorama`] alone, so a position or a
//! serial number has no way through.

mod credits;
pub(crate) mod exif;
mod gpano;
pub(crate) mod ifd;
mod iptc;
mod lens;
mod panorama;
mod shot;
pub(crate) mod xmp;

pub use credits::Credits;
pub use panorama::Panorama;
pub use shot::Shot;
pub use xmp::Provenance;
pub(crate) use xmp::{MAX_XMP_BYTES, XMP_HEADER, XMP_KEYWORD};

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
