//! TIFF in its many layouts.

use restage_imaging::{Image, decode};

use crate::files::*;

/// The first of two fields with one tag counts, so `extra` overrides the defaults of 8-bit RGB.
pub fn file(size: (u32, u32), chunks: &[Vec<u8>], extra: &[(u16, Field)]) -> Vec<u8> {
    let lengths: Vec<_> = chunks.iter().map(|chunk| chunk.len() as u32).collect();
    let offsets = (0..lengths.len()).map(|index| 8 + lengths[..index].iter().sum::<u32>()).collect();
    let tags = if extra.iter().any(|(tag, _)| *tag == 322) { (324, 325) } else { (273, 279) };
    let basics = [(256, size.0), (257, size.1), (258, 8), (262, 2), (277, 3)].map(|(tag, n)| number(tag, n));
    let places = [(tags.0, Field::Numbers(offsets)), (tags.1, Field::Numbers(lengths))];
    tiff(&chunks.concat(), &[extra, &basics, &places].concat())
}

fn compressed(method: u32, bytes: &[u8]) -> Vec<u8> {
    match method {
        5 => weezl::encode::Encoder::with_tiff_size_switch(weezl::BitOrder::Msb, 8).encode(bytes).unwrap(),
        8 => miniz_oxide::deflate::compress_to_vec_zlib(bytes, 1),
        32773 => bytes.chunks(128).flat_map(|run| [&[run.len() as u8 - 1], run].concat()).collect(),
        _ => bytes.to_vec(),
    }
}

/// A 70 by 40 image in every lossless compression: as strips, and as planar tiles.
pub fn layouts(image: &Image) -> Vec<Vec<u8>> {
    let both = |method| {
        let strips: Vec<_> = image.pixels().chunks(70 * 3 * 16).map(|it| compressed(method, it)).collect();
        let tile = |index: usize| {
            let (plane, left, top) = (index / 6, index % 3 * 32, index % 6 / 3 * 32);
            let at = |i: usize| image.pixel((left + i % 32).min(69), (top + i / 32).min(39))[plane];
            compressed(method, &(0..32 * 32).map(at).collect::<Vec<_>>())
        };
        let tiled = [number(259, method), number(284, 2), number(322, 32), number(323, 32)];
        [
            file((70, 40), &strips, &[number(259, method), number(278, 16)]),
            file((70, 40), &(0..18).map(tile).collect::<Vec<_>>(), &tiled),
        ]
    };
    [1, 5, 8, 32773].into_iter().flat_map(both).collect()
}

pub fn jpeg_compressed(image: &Image) -> Vec<u8> {
    let size = (image.width() as u32, image.height() as u32);
    file(size, &[jpeg_encoder(image).encode().unwrap()], &[number(259, 7), number(262, 6)])
}

#[test]
fn every_layout_gives_the_same_pixels() {
    let image = grainy(70, 40);
    for (index, file) in layouts(&image).iter().enumerate() {
        assert_eq!(opened(file), image, "layout {index}");
    }
    assert_close(&opened(&jpeg_compressed(&image)), &image, 2.5);
}

#[test]
fn every_colour_model_becomes_rgb() {
    let two_pixels = |stored: &[u8], fields: &[(u16, u32)]| {
        let palette = (320, Field::Numbers(vec![0, 65535, 257, 0, 514, 0]));
        let fields: Vec<_> = fields.iter().map(|&(tag, n)| number(tag, n)).chain([palette]).collect();
        opened(&file((2, 1), &[stored.to_vec()], &fields)).into_pixels()
    };
    assert_eq!(two_pixels(&[0x40], &[(258, 1), (262, 0), (277, 1)]), [255, 255, 255, 0, 0, 0]);
    assert_eq!(two_pixels(&[0x40], &[(258, 1), (262, 3), (277, 1)]), [0, 1, 2, 255, 0, 0]);
    assert_eq!(two_pixels(&[9, 9, 200, 99], &[(258, 16), (262, 1), (277, 1)]), [9, 9, 9, 200, 200, 200]);
    assert_eq!(two_pixels(&[255, 0, 0, 0, 0, 0, 0, 55], &[(262, 5), (277, 4)]), [0, 255, 255, 200, 200, 200]);
    assert_eq!(two_pixels(&[51, 0, 0, 51, 0, 0, 0, 0], &[(277, 4), (338, 1)]), [255, 204, 204, 255, 255, 255]);
    assert_eq!(two_pixels(&[0xfb, 7], &[(259, 32773)]), [7; 6]);
    let differences = compressed(5, &[10, 20, 30, 1, 255, 0]);
    assert_eq!(two_pixels(&differences, &[(259, 5), (317, 2)]), [10, 20, 30, 11, 19, 30]);
}

#[test]
fn what_is_not_supported_is_named() {
    for (tag, value, name) in [(339, 3, "floating-point"), (262, 8, "Lab"), (259, 50000, "Zstandard")] {
        let error = decode(&file((1, 1), &[vec![0; 12]], &[number(tag, value)])).unwrap_err();
        assert_eq!(error.code(), "unsupported_format");
        assert!(error.to_string().contains(name), "{error}");
    }
}
