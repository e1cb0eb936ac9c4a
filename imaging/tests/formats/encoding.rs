//! Outputs: their pixels, their metadata and their limits.

use restage_imaging::{Credits, EncodeError, EncodeOptions, Image, OutputFormat, Provenance, decode, encode, resize};

use crate::files::*;

#[test]
fn every_format_keeps_pixels_and_credits_and_says_srgb() {
    let image = quadrants(333, 201);
    for format in OUTPUTS {
        let options = EncodeOptions { format, credits: credits(), ..Default::default() };
        let bytes = encode(&image, &options).unwrap().bytes;
        let photo = decode(&bytes).unwrap();
        assert_close(&photo.image, &image, if format == OutputFormat::Png { 0.0 } else { 2.0 });
        assert_eq!(photo.credits, credits());
        assert_eq!(photo.format.media_type(), format.media_type());
        assert!(contains(&bytes, if format == OutputFormat::Png { "sRGB" } else { "acsp" }));
        assert!(contains(&bytes, "Zoë &lt;&amp;&gt;"));
    }
}

#[test]
fn provenance_is_disclosed() {
    let terms = ["algorithmicallyEnhanced", "compositeWithTrainedAlgorithmicMedia"];
    let cases = [
        (Provenance::Original, [false, false]),
        (Provenance::Corrected, [true, false]),
        (Provenance::Generated, [false, true]),
    ];
    for format in OUTPUTS {
        for (provenance, expected) in cases {
            let options = EncodeOptions { format, provenance, ..Default::default() };
            let bytes = encode(&quadrants(64, 64), &options).unwrap().bytes;
            assert_eq!(terms.map(|term| contains(&bytes, &format!("digitalsourcetype/{term}<"))), expected);
        }
    }
}

#[test]
fn position_and_serial_number_never_reach_an_output() {
    let text = |text: &str| Field::Bytes(text.into());
    let exif = tiff(&[], &[(315, text("A. Author")), (42033, text("SERIAL-77"))]);
    let xmp = br#"<d exif:GPSLatitude="51,30.1N" aux:SerialNumber="SERIAL-77"/>"#;
    let source = jpeg_encoder(&quadrants(64, 64)).exif_data(&exif).xmp_data(xmp).encode().unwrap();
    let photo = decode(&source).unwrap();
    for format in OUTPUTS {
        let options = EncodeOptions { format, credits: photo.credits.clone(), ..Default::default() };
        let output = encode(&photo.image, &options).unwrap().bytes;
        let found = |bytes: &[u8]| ["A. Author", "SERIAL-77", "51,30.1N"].map(|it| contains(bytes, it));
        assert_eq!((found(&source), found(&output)), ([true; 3], [true, false, false]));
    }
}

#[test]
fn endless_credits_are_cut_short() {
    let credits = Credits { author: Some("\"😀".repeat(99_999)), copyright: Some("a\0\n\u{1}b".into()) };
    let output = encode(&quadrants(64, 64), &EncodeOptions { credits, ..Default::default() }).unwrap();
    let kept = decode(&output.bytes).unwrap().credits;
    assert_eq!(kept, Credits { author: Some("\"😀".repeat(250)), copyright: Some("a b".into()) });
}

#[test]
fn max_edge_shrinks_and_never_enlarges() {
    for (size, max_edge, expected) in [
        ((300, 200), 150, (150, 100)),
        ((200, 300), 100, (67, 100)),
        ((300, 200), 900, (300, 200)),
        ((900, 2), 64, (64, 1)),
    ] {
        let options = EncodeOptions { max_edge: Some(max_edge), ..Default::default() };
        let output = encode(&quadrants(size.0, size.1), &options).unwrap();
        let image = opened(&output.bytes);
        assert_eq!((output.width, output.height), expected);
        assert_eq!((image.width() as u32, image.height() as u32), expected);
    }
}

#[test]
fn max_bytes_costs_quality_then_size_then_fails() {
    let image = grainy(480, 320);
    for format in OUTPUTS {
        let within =
            |max_bytes| encode(&image, &EncodeOptions { format, max_bytes: Some(max_bytes), ..Default::default() });
        let full = saved(&image, format).len() as u64;
        assert_eq!(within(full).unwrap().bytes.len() as u64, full);

        let (coarser, smaller) = (within(full * 9 / 10).unwrap(), within(full / 10).unwrap());
        assert!((full * 6 / 10..=full * 9 / 10).contains(&(coarser.bytes.len() as u64)), "{format:?}");
        assert_eq!(coarser.width == 480, format != OutputFormat::Png);
        assert!(smaller.bytes.len() as u64 <= full / 10 && smaller.width < 480);
        assert_eq!(opened(&smaller.bytes).width() as u32, smaller.width);
        assert!(matches!(within(200), Err(EncodeError::DoesNotFit { max_bytes: 200, .. })));
    }
}

#[test]
fn a_panorama_stays_two_to_one_and_states_its_size() {
    for format in OUTPUTS {
        for (max_edge, max_bytes) in [(None, None), (Some(301), None), (None, Some(9000))] {
            let options = EncodeOptions { format, max_edge, max_bytes, panorama: true, ..Default::default() };
            let output = encode(&grainy(603, 300), &options).unwrap();
            assert_eq!(output.width, output.height * 2);
            assert!(output.width <= max_edge.unwrap_or(603));
            assert!(contains(&output.bytes, "<GPano:ProjectionType>equirectangular<"));
            assert!(contains(&output.bytes, &format!("<GPano:FullPanoWidthPixels>{}<", output.width)));
        }
    }
}

#[test]
fn an_image_too_long_for_its_format_is_scaled_to_fit() {
    let image = quadrants(66_000, 4);
    let widths = OUTPUTS.map(|format| opened(&saved(&image, format)).width());
    assert_eq!(widths, [65_500, 66_000, 16_383]);
}

#[test]
fn threads_do_not_change_the_bytes() {
    let image = grainy(131, 1303);
    for format in OUTPUTS {
        let with = |threads| encode(&image, &EncodeOptions { format, threads, ..Default::default() }).unwrap().bytes;
        assert!([0, 2, 3, 64].iter().all(|&threads| with(threads) == with(1)), "{format:?}");
        assert_close(&opened(&with(3)), &image, 4.5);
    }
}

#[test]
fn resizing_averages_fine_detail_and_keeps_the_layout() {
    let stripes = Image::from_fn(300, 30, |x, _| [if x % 2 == 0 { 0 } else { 200 }; 3]);
    assert_close(&resize(&stripes, 43, 9), &Image::from_fn(43, 9, |_, _| [100; 3]), 1.0);
    assert_quadrants(&resize(&quadrants(40, 40), 333, 77), [0, 1, 2, 3]);
}
