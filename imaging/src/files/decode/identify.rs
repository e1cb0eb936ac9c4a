//! Recognises a file by its first bytes, and names the kinds that are not photos.

use memchr::memmem;

use super::limits::MAX_BYTES;
use super::{DecodeError, FileFormat, PhotoFormat};
use crate::files::metadata::ifd::Tiff;
use crate::files::metadata::ifd::tag::{COMPRESSION, DNG_VERSION, PHOTOMETRIC, SUB_DIRECTORIES, SUBFILE_TYPE};

const VIDEO: &str = "a video";

impl PhotoFormat {
    /// The photo format that a file starting with `head` has. A few hundred bytes are enough.
    ///
    /// Some RAW files start exactly as a TIFF does; only [`Self::identify`] tells them apart.
    pub fn sniff(head: &[u8]) -> Option<Self> {
        by_signature(head)?.ok()
    }

    /// The format of a whole file, or what else it is. Nothing is decoded.
    pub fn identify(file: &[u8]) -> Result<Self, DecodeError> {
        if file.is_empty() {
            return Err(DecodeError::Empty);
        }
        if file.len() > MAX_BYTES {
            return Err(DecodeError::FileTooLarge { bytes: file.len() });
        }
        match by_signature(file).unwrap_or_else(|| Err(by_content(file))) {
            Ok(Self::Tiff) if is_raw(file) => Ok(Self::Raw),
            Ok(format) => Ok(format),
            Err(kind) => Err(DecodeError::NotAPhoto { kind }),
        }
    }
}

impl FileFormat {
    /// As [`PhotoFormat::sniff`].
    pub fn sniff(head: &[u8]) -> Option<Self> {
        Self::of(PhotoFormat::sniff(head)?).ok()
    }
}

/// A photo format, or the name of something else.
type Kind = Result<PhotoFormat, &'static str>;

/// Offset, bytes and kind. The first match wins.
const SIGNATURES: &[(usize, &[u8], Kind)] = &[
    (0, b"\xff\xd8\xff", Ok(PhotoFormat::Jpeg)),
    (0, b"\x89PNG", Ok(PhotoFormat::Png)),
    (8, b"WEBP", Ok(PhotoFormat::Webp)),
    (8, b"CR\x02\0", Ok(PhotoFormat::Raw)),
    (8, b"IIIICwaR", Ok(PhotoFormat::Raw)),
    (0, b"II*\0", Ok(PhotoFormat::Tiff)),
    (0, b"MM\0*", Ok(PhotoFormat::Tiff)),
    (0, b"II+\0", Ok(PhotoFormat::Tiff)),
    (0, b"MM\0+", Ok(PhotoFormat::Tiff)),
    (0, b"IIRO", Ok(PhotoFormat::Raw)),
    (0, b"IIRS", Ok(PhotoFormat::Raw)),
    (0, b"MMOR", Ok(PhotoFormat::Raw)),
    (0, b"IIU\0", Ok(PhotoFormat::Raw)),
    (0, b"FUJIFILMCCD-RAW", Ok(PhotoFormat::Raw)),
    (0, b"FOVb", Ok(PhotoFormat::Raw)),
    (0, b"\0MRM", Ok(PhotoFormat::Raw)),
    (6, b"HEAPCCDR", Ok(PhotoFormat::Raw)),
    (0, b"%PDF-", Err("a PDF document")),
    (0, b"GIF87a", Ok(PhotoFormat::Gif)),
    (0, b"GIF89a", Ok(PhotoFormat::Gif)),
    (0, b"8BPS", Err("a Photoshop document")),
    (0, b"\xff\x0a", Ok(PhotoFormat::Jxl)),
    (4, b"JXL ", Ok(PhotoFormat::Jxl)),
    (4, b"jP  ", Err("a JPEG 2000 image")),
    (0, b"\xff\x4f\xff\x51", Err("a JPEG 2000 image")),
    (0, b"v/1\x01", Err("an OpenEXR image")),
    (0, b"#?RADIANCE", Err("a Radiance HDR image")),
    (0, b"%!PS", Err("a PostScript document")),
    (0, b"PK\x03\x04", Err("a ZIP archive or an office document")),
    (0, b"\x1f\x8b", Err("a gzip archive")),
    (0, b"\x1a\x45\xdf\xa3", Err(VIDEO)),
    (0, b"\0\0\x01\xba", Err(VIDEO)),
    (0, b"\x30\x26\xb2\x75", Err(VIDEO)),
    (0, b"FLV\x01", Err(VIDEO)),
    (8, b"AVI ", Err(VIDEO)),
    (8, b"WAVE", Err("a sound recording")),
];

fn by_signature(head: &[u8]) -> Option<Kind> {
    let has = |at: usize, mark: &[u8]| head.get(at..).is_some_and(|rest| rest.starts_with(mark));
    if has(4, b"ftyp") {
        return Some(by_brand(head));
    }
    // Two letters are too few to trust without the length of a known header.
    if let Some([12 | 16 | 40 | 52 | 56 | 64 | 108 | 124, 0, 0, 0]) = head.get(14..18)
        && has(0, b"BM")
    {
        return Some(Ok(PhotoFormat::Bmp));
    }
    SIGNATURES.iter().find(|(at, mark, _)| has(*at, mark)).map(|(.., kind)| *kind)
}

/// HEIC, AVIF, CR3 and MP4 share a container, whose first box lists brands.
fn by_brand(head: &[u8]) -> Kind {
    let length = head.first_chunk().map_or(0, |size| u32::from_be_bytes(*size) as usize);
    let brands = head.get(8..length.min(head.len()).min(512)).unwrap_or_default();
    let any = |wanted: &[&[u8; 4]]| brands.as_chunks().0.iter().any(|b| wanted.contains(&b));
    if any(&[b"crx "]) {
        Ok(PhotoFormat::Raw)
    } else if any(&[b"avif", b"avis"]) {
        Ok(PhotoFormat::Avif)
    } else if any(&[b"heic", b"heix", b"heim", b"heis", b"mif1"]) {
        Ok(PhotoFormat::Heic)
    } else {
        Err(VIDEO)
    }
}

/// Names a file whose signature is too short to trust alone, or that has none.
fn by_content(bytes: &[u8]) -> &'static str {
    let head = bytes[..bytes.len().min(2048)].to_ascii_lowercase();
    let is_wide = head.starts_with(b"\xff\xfe") || head.starts_with(b"\xfe\xff");
    let head: Vec<u8> = head.into_iter().filter(|&byte| !is_wide || byte != 0).collect();
    let has = |mark: &[u8]| memmem::find(&head, mark).is_some();
    let is_text = head.iter().all(|&byte| byte >= b' ' || byte.is_ascii_whitespace());
    let start = head.strip_prefix(b"\xef\xbb\xbf").unwrap_or(&head).trim_ascii_start();
    match bytes {
        _ if has(b"%pdf-") => "a PDF document",
        [b'B', b'M', ..] if !is_text => "a damaged BMP image",
        [0, 0, 1, 0, _, 0, ..] => "an icon",
        [_, _, _, _, b'm', b'o', b'o', b'v', ..] | [_, _, _, _, b'm', b'd', b'a', b't', ..] => VIDEO,
        [b'P', b'1'..=b'7', b'\n' | b'\r' | b' ', ..] => "a Netpbm image",
        _ if !is_text => "in no image format that is recognised",
        _ if has(b"<!doctype html") || has(b"<html") || has(b"<body") || has(b"<title>") && !has(b"<svg") => {
            "an HTML page (often an error or sign-in page in place of the photo)"
        }
        _ if has(b"<svg") || has(b"<!doctype svg") => "an SVG drawing",
        _ if start.starts_with(b"<") => "an XML document (often an error in place of the photo)",
        _ if start.starts_with(b"{") => "JSON text (often an error in place of the photo)",
        _ if [&b"data:image/"[..], b"/9j/", b"ivborw0kggo"].iter().any(|s| start.starts_with(s)) => {
            "base64 text, which must be decoded first"
        }
        _ => "plain text",
    }
}

/// DNG, NEF, ARW, PEF and others are TIFF files whose first image is often only a preview.
fn is_raw(bytes: &[u8]) -> bool {
    let Some(tiff) = Tiff::new(bytes) else { return false };
    let Some(first) = tiff.first() else { return false };
    let children = first.numbers(SUB_DIRECTORIES).take(8).filter_map(|offset| tiff.directory(offset));
    // The sensor's own directory may have been cut off.
    let is_preview = first.number(SUBFILE_TYPE) == Some(1) && first.has(SUB_DIRECTORIES);
    is_preview
        || first.has(DNG_VERSION)
        || children.chain([first]).any(|directory| {
            matches!(directory.number(PHOTOMETRIC), Some(32803 | 34892))
                || matches!(directory.number(COMPRESSION), Some(32767 | 32769..=32772 | 34713 | 65535))
        })
}
