//! JPEG, PNG and WebP as people save them: turned, tagged, transparent, in other colour spaces.

use libjpeg_turbo_rs::{Encoder, PixelFormat, Subsampling};
use moxcms::ColorProfile;
use png::{BitDepth, ColorType};
use restage_imaging::{Credits, Image, OutputFormat, decode};

use crate::files::*;

#[test]
fn all_eight_orientations_come_out_upright() {
    let upright = grainy(150, 70);
    let (right, bottom) = (149, 69);
    for orientation in 1..=8 {
        let (width, height) = if orientation < 5 { (150, 70) } else { (70, 150) };
        // From the EXIF table of where the stored first row and first column lie.
        let stored = Image::from_fn(width, height, |column, row| match orientation {
            1 => upright.pixel(column, row),
            2 => upright.pixel(right - column, row),
            3 => upright.pixel(right - column, bottom - row),
            4 => upright.pixel(column, bottom - row),
            5 => upright.pixel(row, column),
            6 => upright.pixel(right - row, column),
            7 => upright.pixel(right - row, bottom - column),
            _ => upright.pixel(row, bottom - column),
        });
        let exif = tiff(&[], &[number(274, orientation)]);
        let jpeg = jpeg_encoder(&stored).exif_data(&exif).encode().unwrap();
        assert_close(&opened(&jpeg), &upright, 2.5);

        let mut info = png_info(width as u32, height as u32, ColorType::Rgb);
        info.exif_metadata = Some(exif.into());
        assert_eq!(opened(&png(info, stored.pixels())), upright, "orientation {orientation}");
    }
}

#[test]
fn jpeg_codings_agree() {
    let image = grainy(101, 75);
    for subsampling in [Subsampling::S444, Subsampling::S422, Subsampling::S420, Subsampling::S440] {
        for (progressive, restart) in [(false, 0), (false, 3), (true, 0), (true, 5)] {
            let encoder = jpeg_encoder(&image).subsampling(subsampling).progressive(progressive);
            assert_close(&opened(&encoder.restart_blocks(restart).encode().unwrap()), &image, 2.5);
        }
    }
}

#[test]
fn grey_and_cmyk_jpegs_become_rgb() {
    let flat = |pixel: &[u8], layout| {
        let file = Encoder::new(&pixel.repeat(64 * 64), 64, 64, layout).quality(100).encode().unwrap();
        opened(&file).pixel(9, 9)
    };
    assert_colour(flat(&[77], PixelFormat::Grayscale), [77; 3]);
    // Stored inverted: no cyan, full magenta, half yellow, a fifth black.
    assert_colour(flat(&[255, 0, 128, 204], PixelFormat::Cmyk), [204, 0, 102]);
}

#[test]
fn clutter_around_a_jpeg_changes_nothing() {
    let clean = saved(&grainy(90, 70), OutputFormat::Jpeg);
    let second_image = saved(&quadrants(64, 64), OutputFormat::Jpeg);
    let cluttered = [
        [&clean[..], &second_image].concat(),
        [&clean[..], b"\0\0\0\x18ftypmp42 and a video \xff\xda"].concat(),
        [&clean[..20], &[0; 7], &[0xff; 3], &clean[20..]].concat(),
        clean[..clean.len() - 2].to_vec(),
        with_segment(&clean, 0xe1, &[b"Exif\0\0", &second_image]),
        with_segment(&clean, 0xe2, &[b"ICC_PROFILE\0\x01\x01", b"not a profile"]),
    ];
    for file in cluttered {
        assert_eq!(opened(&file), opened(&clean));
    }
}

#[test]
fn profiles_are_converted_to_srgb() {
    let image = Image::from_fn(64, 64, |_, _| [200, 100, 50]);
    let cases = [
        (ColorProfile::new_srgb(), [200, 100, 50]),
        (ColorProfile::new_display_p3(), [215, 93, 31]),
        (ColorProfile::new_adobe_rgb(), [227, 100, 42]),
    ];
    for (profile, expected) in cases {
        let icc = profile.encode().unwrap();
        let jpeg = jpeg_encoder(&image).icc_profile(&icc).encode().unwrap();
        assert_colour(opened(&jpeg).pixel(5, 5), expected);

        let mut info = png_info(1, 1, ColorType::Rgba);
        (info.bit_depth, info.icc_profile) = (BitDepth::Sixteen, Some(icc.into()));
        assert_colour(opened(&png(info, &[200, 200, 100, 100, 50, 50, 255, 255])).pixel(0, 0), expected);
    }
}

#[test]
fn a_camera_can_declare_adobe_rgb_without_a_profile() {
    let interop = b"\0\x01\0\x01\0\x02\0\0\0\x04R03\0\0\0\0\0";
    let details = b"\0\x02\xa0\x01\0\x03\0\0\0\x01\xff\xff\0\0\xa0\x05\0\x04\0\0\0\x01\0\0\0\x08\0\0\0\0";
    let exif = tiff(&[&interop[..], details].concat(), &[number(34665, 26)]);
    let image = Image::from_fn(64, 64, |_, _| [200, 100, 50]);
    let jpeg = jpeg_encoder(&image).exif_data(&exif).encode().unwrap();
    assert_colour(opened(&jpeg).pixel(5, 5), [227, 100, 42]);
}

#[test]
fn transparency_is_flattened_on_white() {
    let rgba = [0, 0, 0, 0, 0, 100, 200, 128, 9, 8, 7, 255];
    let expected = [255, 255, 255, 127, 177, 227, 9, 8, 7];
    assert_eq!(opened(&png(png_info(3, 1, ColorType::Rgba), &rgba)).pixels(), expected);
    assert_eq!(opened(&webp::Encoder::from_rgba(&rgba, 3, 1).encode_lossless()).pixels(), expected);

    let mut info = png_info(3, 1, ColorType::Indexed);
    info.palette = Some(vec![0, 0, 0, 0, 100, 200, 9, 8, 7].into());
    info.trns = Some(vec![0, 128].into());
    assert_eq!(opened(&png(info, &[0, 1, 2])).pixels(), expected);
    assert_eq!(opened(&png(png_info(1, 1, ColorType::GrayscaleAlpha), &[0, 51])).pixels(), [204; 3]);
}

pub fn credited_jpegs() -> Vec<Vec<u8>> {
    let plain = saved(&quadrants(64, 64), OutputFormat::Jpeg);
    let exif = |author: &[u8], rights: &[u8]| {
        let fields = [(315, Field::Bytes(author.into())), (33432, Field::Bytes(rights.into()))];
        with_segment(&plain, 0xe1, &[b"Exif\0\0", &tiff(&[], &fields)])
    };
    let xmp = |body: &str| with_segment(&plain, 0xe1, &[b"http://ns.adobe.com/xap/1.0/\0", body.as_bytes()]);
    let iptc = b"\x1c\x02\x50\0\x07Zo\xeb & A\x1c\x02\x74\0\x06\xa9 2026";
    vec![
        exif("Zoë & A\0".as_bytes(), "© 2026\0 \0".as_bytes()),
        exif(b"  Zo\xeb & A  \0\0\0", b"\xa9 2026\0"),
        xmp("<d><dc:creator>\n<rdf:Seq><rdf:li>Zo&#235; &amp; A</rdf:li></rdf:Seq></dc:creator>\
             <dc:rights><rdf:Alt><rdf:li>© 2026</rdf:li><rdf:li>other</rdf:li></rdf:Alt></dc:rights></d>"),
        xmp(r#"<d dc:creator="Zoë &amp; A"><dc:rights><![CDATA[© 2026]]></dc:rights></d>"#),
        with_segment(
            &plain,
            0xed,
            &[b"Photoshop 3.0\x008BIM\x03\xed\0\0\0\0\0\x01x\x008BIM\x04\x04\0\0\0\0\0\x17", iptc],
        ),
    ]
}

#[test]
fn credits_are_read_from_exif_xmp_and_iptc() {
    let expected = Credits { author: Some("Zoë & A".into()), copyright: Some("© 2026".into()) };
    for (index, file) in credited_jpegs().iter().enumerate() {
        assert_eq!(decode(file).unwrap().credits, expected, "file {index}");
    }
}
