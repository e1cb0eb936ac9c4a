//! Camera RAW files: what is read of them, and what is refused.

use restage_imaging::{
    Image, OutputFormat, PhotoFormat, Signature, decode, find_twins, group_brackets, resize, sample_room,
};

use crate::dng_writer::{BAYER, LINEAR, Light, X_TRANS, light_of, shot, stamped, text};
use crate::files::*;
use crate::tiff;

pub fn seeds() -> Vec<Vec<u8>> {
    let image = grainy(24, 18);
    let light = light_of(&image, -4.0);
    vec![light.dng(BAYER, &shot(0, 0.0)), light.dng(X_TRANS, &[]), light.dng(LINEAR, &[]), light.nef("NIKON D700")]
}

#[track_caller]
fn assert_refused(file: &[u8], code: &str, words: &str) {
    let error = read(file).unwrap_err();
    assert!(error.code() == code && error.to_string().contains(words), "{}: {error}", error.code());
}

/// Which channels are strong in the middle of each quadrant, in reading order.
fn hues(image: &Image) -> [[bool; 3]; 4] {
    let middle = |(x, y)| image.pixel(image.width() * x / 4, image.height() * y / 4);
    [(1, 1), (3, 1), (1, 3), (3, 3)].map(|place| middle(place).map(|value| value > 100))
}

#[test]
fn every_kind_of_sensor_gives_the_same_colours_and_grey_stays_grey() {
    let chart = quadrants(96, 72);
    let card = Light { size: (72, 72), at: |_, _| [0.0905; 3] };
    let linear = opened(&light_of(&chart, -1.0).dng(LINEAR, &[]));

    assert_eq!(hues(&linear), hues(&chart));
    for pattern in [BAYER, X_TRANS, LINEAR] {
        assert_close(&opened(&light_of(&chart, -1.0).dng(pattern, &[])), &linear, 2.0);
        assert_close(&opened(&card.dng(pattern, &[])), &Image::from_fn(72, 72, |_, _| [118; 3]), 1.0);
    }
}

#[test]
fn a_dng_that_was_underexposed_on_purpose_is_brightened_as_it_asks() {
    let card = |light: f32, baseline| {
        opened(&Light { size: (64, 64), at: |_, _| [light; 3] }.dng(BAYER, &[(50730, Field::Reals(vec![baseline]))]))
    };

    assert_close(&card(0.03, 2.0), &card(0.12, 0.0), 1.0);
}

#[test]
fn the_orientation_credits_lens_and_shot_carry_over() {
    let chart = quadrants(96, 72);
    let light = light_of(&chart, -1.0);
    let tags = [vec![number(274, 6), (315, text("Ana")), (33432, text("Studio"))], shot(7, 1.0)].concat();
    let with_exif_at = |at: usize| light.dng(BAYER, &[&tags[..], &[number(34665, at as u32)]].concat());
    let exif = &tiff(&[], &[number(41989, 17)])[8..];

    let photo = read(&[&with_exif_at(with_exif_at(0).len()), exif].concat()).unwrap();

    let jpeg = read(&stamped(&saved(&chart, OutputFormat::Jpeg), &shot(7, 1.0))).unwrap().details.shot;
    let (details, upright) = (photo.details, hues(&chart));
    assert_eq!((photo.image.width(), hues(&photo.image)), (72, [2, 0, 3, 1].map(|quadrant| upright[quadrant])));
    assert_eq!([details.credits.author, details.credits.copyright], ["Ana", "Studio"].map(|it| Some(it.into())));
    assert_eq!((details.format, details.focal_length_35mm), (PhotoFormat::Raw, Some(17.0)));
    assert!(jpeg.taken.is_some() && jpeg.exposure.is_some() && !jpeg.is_raw && details.shot.is_raw);
    assert_eq!((details.shot.taken, details.shot.exposure), (jpeg.taken, jpeg.exposure));
}

/// As most makers lay a file out: the first image is a white preview, and the sensor's is its child.
fn behind_a_preview(sensor: &[u8], tags: &[(u16, Field)]) -> Vec<u8> {
    let child = u32::from_be_bytes(sensor[4..8].try_into().unwrap());
    let own = [number(254, 1), number(330, child), number(273, sensor.len() as u32), number(279, 64 * 64 * 3)];
    tiff::file((64, 64), &[[&sensor[8..], &[255; 64 * 64 * 3]].concat()], &[tags, &own].concat())
}

#[test]
fn the_sensor_is_developed_and_never_the_preview() {
    let chart = quadrants(96, 72);
    let nikon = [(271, text("NIKON CORPORATION")), (272, text("NIKON D700"))];
    let sensor = light_of(&chart, -1.0).nef("NIKON D700");
    let lost_child = [&nikon[..], &[number(330, 1 << 30)]].concat();

    assert_eq!(opened(&behind_a_preview(&sensor, &nikon)), opened(&sensor));
    assert!(decode(&behind_a_preview(&sensor, &nikon)).is_err());
    for tags in [lost_child.clone(), [lost_child, vec![(50706, Field::Bytes(vec![1, 4, 0, 0]))]].concat()] {
        assert_refused(&behind_a_preview(&sensor, &tags), "corrupt_image", "camera RAW");
    }
}

#[test]
fn a_tiff_that_names_a_camera_stays_a_tiff() {
    let chart = quadrants(64, 64);
    let file = tiff::file((64, 64), &[chart.pixels().into()], &[(271, text("NIKON CORPORATION")), (272, text("D700"))]);

    let photo = read(&file).unwrap();

    assert_eq!((photo.details.format, photo.image), (PhotoFormat::Tiff, chart));
}

#[test]
fn an_unknown_camera_is_named_and_not_guessed() {
    let chart = quadrants(96, 72);

    assert_refused(&light_of(&chart, -1.0).nef("NIKON Q1\u{7}"), "unsupported_format", "not known (Nikon Q1");
}

#[test]
fn an_unknown_compression_is_refused() {
    let chart = quadrants(96, 72);

    for method in [52546, 4242] {
        let file = light_of(&chart, -1.0).dng(BAYER, &[number(259, method)]);
        assert_refused(&file, "unsupported_format", "a compression");
    }
}

#[test]
fn missing_samples_are_never_filled_in() {
    let chart = quadrants(96, 72);
    let whole = light_of(&chart, -1.0).dng(BAYER, &[]);

    assert_refused(&light_of(&chart, -1.0).dng(BAYER, &[number(273, 4000)]), "corrupt_image", "truncated");
    for length in (16..whole.len() - 96).step_by(61) {
        assert_eq!(read(&whole[..length]).unwrap_err().code(), "corrupt_image", "{length}");
    }
}

#[test]
fn the_start_of_each_makers_file_is_a_damaged_raw_file() {
    let starts: [&[u8]; 7] = [
        b"II*\0\x10\0\0\0IIIICwaR",
        b"II*\0\x10\0\0\0CR\x02\0",
        b"\0\0\0\x18ftypcrx \0\0\0\x01crx isom",
        b"II\x1a\0\0\0HEAPCCDR",
        b"FUJIFILMCCD-RAW 0201",
        b"IIRO\x08\0\0\0",
        b"IIU\0\x18\0\0\0",
    ];
    for start in starts {
        assert_eq!(PhotoFormat::sniff(start), Some(PhotoFormat::Raw));
        for padding in [0, 500] {
            assert_refused(&[start, &vec![0; padding]].concat(), "corrupt_image", "camera RAW");
        }
    }
    let without_a_sensor = tiff(b"CR\x02\0", &[(271, text("Canon")), (272, text("Canon EOS 6D"))]);
    assert_refused(&without_a_sensor, "corrupt_image", "cannot be found");
}

#[test]
fn a_claimed_size_is_checked_before_any_sample() {
    let chart = quadrants(96, 72);
    let claiming = |side| light_of(&chart, -1.0).dng(BAYER, &[number(256, side), number(257, side)]);

    for side in [11_000, 60_000, u32::MAX] {
        assert_refused(&claiming(side), "image_too_large", "110 megapixels");
    }
    assert_refused(&claiming(10_000), "corrupt_image", "truncated");
}

#[test]
fn twins_share_their_second_their_settings_and_their_view() {
    let room = resize(&sample_room(), 320, 240);
    let mirrored = Image::from_fn(320, 240, |x, y| room.pixel(319 - x, 239 - y));
    let raw = |stops: f32| light_of(&room, stops).dng(BAYER, &shot(1, stops));
    let jpeg = |of: &Image, stops: f32, shot: &[_]| {
        stamped(&saved(&opened(&light_of(of, stops).dng(BAYER, &[])), OutputFormat::Jpeg), shot)
    };
    let files = [
        raw(-2.0),
        raw(0.0),
        jpeg(&room, 0.0, &shot(1, 0.0)),
        jpeg(&resize(&room, 160, 120), -2.0, &shot(1, -2.0)),
        jpeg(&room, 1.5, &shot(1, 0.0)),
        jpeg(&room, 0.0, &shot(2, 0.0)),
        jpeg(&room, 0.3, &shot(1, 0.3)),
        jpeg(&mirrored, 0.0, &shot(1, 0.0)),
        jpeg(&room, 0.0, &[]),
    ];
    let photos = files.map(|file| read(&file).unwrap());
    let signatures = photos.map(|photo| Signature::of(&photo.image).with_details(&photo.details));

    assert_eq!(find_twins(&signatures), [None, None, Some(1), Some(0), Some(1), None, None, None, None]);
    assert_eq!(group_brackets(&signatures[..2]), [[0, 1]]);
}
