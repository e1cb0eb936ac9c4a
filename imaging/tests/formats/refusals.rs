//! Files that are refused, each with its own cause.

use restage_imaging::{FileFormat, OutputFormat, decode, decode_any_size};

use crate::files::*;
use crate::{heif, tiff};

#[track_caller]
fn assert_refused(bytes: &[u8], code: &str, words: &str) {
    let error = decode(bytes).unwrap_err();
    assert!(error.code() == code && error.to_string().contains(words), "{}: {error}", error.code());
}

#[test]
fn other_kinds_of_file_are_refused_by_name() {
    let cases: [(&[u8], &str); 15] = [
        (b"", "empty"),
        (b"BMW parked outside\n", "plain text"),
        (b"\xff\xfeh\0i\0", "plain text"),
        (b"%PDF-1.7\n", "PDF"),
        (b"<?xml version=\"1.0\"?>\n<svg><title>Plan</title></svg>", "SVG"),
        (b"\xef\xbb\xbf\n<!DOCTYPE HTML><body><svg/>403</body>", "HTML"),
        (b"<?xml version=\"1.0\"?><Error>AccessDenied</Error>", "XML"),
        (b"GIF89a\x01\0", "GIF"),
        (b"BM\x36\0\0\0\0\0\0\0", "BMP"),
        (b"\0\0\0\x14ftypqt  \0\0\0\0qt  ", "video"),
        (b"\x1a\x45\xdf\xa3\x01", "video"),
        (b"\0\0\0\x14ftypcrx \0\0\0\x01isom", "RAW"),
        (b"II*\0\x10\0\0\0CR\x02\0", "RAW"),
        (b"/9j/4AAQSkZJRg", "base64"),
        (b"\x03\x01\x04\x01", "no image format"),
    ];
    for (bytes, name) in cases {
        assert_refused(bytes, "unsupported_format", name);
        assert_eq!(FileFormat::sniff(bytes), None);
    }
}

#[test]
fn a_raw_file_is_not_mistaken_for_its_tiff_preview() {
    // The preview's pixels double as a directory that says: colour filter array.
    let sensor = [&b"\0\x01\x01\x06\0\x04\0\0\0\x01\0\0\x80\x23"[..], &[0; 64 * 64 * 3]].concat();
    let preview = |extra: &[_]| tiff::file((64, 64), std::slice::from_ref(&sensor), extra);
    assert!(decode(&preview(&[])).is_ok());
    for mark in [number(50706, 0x0104_0000), number(330, 8), number(259, 32767)] {
        assert_refused(&preview(&[mark]), "unsupported_format", "RAW");
    }
}

#[test]
fn a_cut_file_is_truncated_wherever_it_is_cut() {
    let image = grainy(70, 40);
    let mut files = OUTPUTS.map(|format| saved(&image, format)).to_vec();
    files.push(jpeg_encoder(&image).progressive(true).encode().unwrap());
    files.push(jpeg_encoder(&image).restart_blocks(1).encode().unwrap());
    files.push(tiff::layouts(&image).remove(3));
    files.extend(heif::CODINGS.map(|coding| heif::grid(coding, 100, 100)));
    for file in files {
        let format = FileFormat::sniff(&file[..32]).unwrap();
        // The last few bytes of some formats only close the file, and a WebP's metadata follows its pixels.
        let end = memchr::memmem::rfind(&file, b"EXIF").map_or(file.len() - 24, |metadata| metadata - 1);
        assert!(end > file.len() * 9 / 10, "only {end} of {} bytes of {format} are tried", file.len());
        for length in (32..end).step_by(7) {
            let error = decode_any_size(&file[..length]).unwrap_err();
            assert!(error.to_string().contains(&format!("{format} file is truncated")), "{length}: {error}");
            assert_eq!(error.code(), "corrupt_image");
        }
    }
}

#[test]
fn a_cut_jpeg_with_an_end_marker_is_never_filled_in() {
    for restart in [0, 1] {
        let file = jpeg_encoder(&grainy(70, 70)).restart_blocks(restart).encode().unwrap();
        for length in (700..file.len() - 8).step_by(3) {
            assert_refused(&[&file[..length], &[0xff, 0xd9]].concat(), "corrupt_image", "truncated");
        }
    }
}

#[test]
fn claimed_sizes_are_checked_before_any_pixels() {
    let small = quadrants(64, 64);
    let patched = |format, mark: &[u8], offset: usize, size: &[u8]| {
        let mut file = saved(&small, format);
        let at = memchr::memmem::find(&file, mark).unwrap() + offset;
        file[at..at + size.len()].copy_from_slice(size);
        file
    };
    let mut png = Vec::new();
    drop(png::Encoder::new(&mut png, 20_001, 11_000).write_header().unwrap());
    let bombs = [
        png,
        patched(OutputFormat::Jpeg, b"\xff\xc0\0\x11", 5, &[0xff; 4]),
        patched(OutputFormat::Webp, b"VP8X", 12, &[0xff, 0x3f, 0, 0xff, 0x3f, 0]),
        patched(OutputFormat::Webp, b"VP8 ", 14, &[0xff, 0x3f, 0xff, 0x3f]),
        tiff::file((u32::MAX, u32::MAX), &[vec![0]], &[]),
        tiff::file((64, 64), &[vec![0]], &[number(322, 1 << 20), number(323, 1 << 20)]),
        tiff::file((100_000_000, 1), &[vec![0]], &[number(322, 16), number(323, 4096)]),
    ];
    for bomb in bombs {
        assert_refused(&bomb, "image_too_large", "220 megapixels");
    }
    assert_refused(&vec![0; 100_000_001], "image_too_large", "100 MB");
}

#[test]
fn sixty_four_pixels_is_the_smallest_side() {
    assert!(decode(&saved(&quadrants(64, 64), OutputFormat::Png)).is_ok());
    assert_refused(&saved(&quadrants(500, 63), OutputFormat::Png), "image_too_small", "500x63");
}
