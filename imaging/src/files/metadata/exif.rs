//! Reads orientation and credits from EXIF, and writes the block that outputs carry.

use super::credits::{Credits, legacy_text};
use super::ifd::tag::{
    ARTIST, COLOUR_SPACE, COPYRIGHT, EXIF_DIRECTORY, EXIF_VERSION, INTEROP_DIRECTORY, ORIENTATION, WINDOWS_AUTHOR,
};
use super::ifd::{Directory, Tiff};

const ASCII: u16 = 2;
const SHORT: u16 = 3;
const LONG: u16 = 4;
const UNDEFINED: u16 = 7;

/// Some PNG and WebP writers keep JPEG's prefix.
fn first_directory(exif: &[u8]) -> Option<Directory<'_>> {
    Tiff::new(exif.strip_prefix(b"Exif\0\0").unwrap_or(exif))?.first()
}

/// The directory that describes the camera and the exposure.
pub(super) fn details(exif: &[u8]) -> Option<Directory<'_>> {
    first_directory(exif)?.child(EXIF_DIRECTORY)
}

pub(super) fn orientation(exif: &[u8]) -> Option<u8> {
    first_directory(exif)?.number(ORIENTATION)?.try_into().ok()
}

/// Cameras set to Adobe RGB embed no profile. They name the DCF option file, `R03`.
pub(super) fn is_adobe_rgb(exif: &[u8]) -> bool {
    const INTEROP_INDEX: u16 = 1;
    let details = details(exif);
    let index = details.and_then(|details| details.child(INTEROP_DIRECTORY)?.bytes(INTEROP_INDEX));
    details.is_some_and(|details| match details.number(COLOUR_SPACE) {
        Some(1) => false,
        space => space == Some(2) || index.is_some_and(|index| index.starts_with(b"R03")),
    })
}

pub(super) fn credits(exif: &[u8]) -> Credits {
    let Some(directory) = first_directory(exif) else { return Credits::default() };
    let text = |tag| directory.bytes(tag).map(legacy_text);
    let windows_author = directory.bytes(WINDOWS_AUTHOR).map(|bytes| {
        let units: Vec<_> = bytes.as_chunks().0.iter().map(|&u| u16::from_le_bytes(u)).collect();
        String::from_utf16_lossy(&units)
    });
    Credits::new(text(ARTIST), text(COPYRIGHT)).or(Credits::new(windows_author, None))
}

/// An EXIF block that says: upright, sRGB, and these credits.
pub fn write(credits: &Credits) -> Vec<u8> {
    let mut fields = vec![(ORIENTATION, SHORT, vec![1, 0])];
    for (tag, text) in [(ARTIST, &credits.author), (COPYRIGHT, &credits.copyright)] {
        fields.extend(text.as_ref().map(|text| (tag, ASCII, [text.as_bytes(), b"\0"].concat())));
    }
    let mut block = b"II*\0\x08\0\0\0".to_vec();
    let inner = [(EXIF_VERSION, UNDEFINED, b"0232".to_vec()), (COLOUR_SPACE, SHORT, vec![1, 0])];
    // Filled in below, once the first directory's length is known.
    fields.push((EXIF_DIRECTORY, LONG, vec![0; 4]));
    append_directory(&mut block, &fields);
    let (pointer, inner_offset) = (8 + 2 + fields.len() * 12 - 4, block.len() as u32);
    block[pointer..pointer + 4].copy_from_slice(&inner_offset.to_le_bytes());
    append_directory(&mut block, &inner);
    block
}

fn append_directory(block: &mut Vec<u8>, fields: &[(u16, u16, Vec<u8>)]) {
    let values_offset = block.len() + 2 + fields.len() * 12 + 4;
    let mut values = Vec::new();
    block.extend((fields.len() as u16).to_le_bytes());
    for (tag, kind, value) in fields {
        let count = if matches!(*kind, SHORT | LONG) { 1 } else { value.len() as u32 };
        block.extend(tag.to_le_bytes());
        block.extend(kind.to_le_bytes());
        block.extend(count.to_le_bytes());
        if value.len() <= 4 {
            block.extend(value.iter().chain(&[0; 4]).take(4));
        } else {
            block.extend(((values_offset + values.len()) as u32).to_le_bytes());
            values.extend(value);
            values.resize(values.len().next_multiple_of(2), 0);
        }
    }
    block.extend([0; 4]);
    block.extend(values);
}
