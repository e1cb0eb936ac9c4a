//! The JPEG encoder, against libjpeg-turbo's.

use libjpeg_turbo_rs::{PixelFormat, Subsampling, compress, decompress_to};
use restage_imaging::{CorrectOptions, EncodeOptions, Image, OutputFormat, correct, encode, sample_room};

use crate::files::*;

fn by_libjpeg(image: &Image, quality: u8) -> Vec<u8> {
    compress(image.pixels(), image.width(), image.height(), PixelFormat::Rgb, quality, Subsampling::S420).unwrap()
}

/// The bodies of the segments with one of these markers, and the length of the coded data.
fn parts(file: &[u8], markers: &[u8]) -> (Vec<u8>, usize) {
    let (mut bodies, mut rest) = (Vec::new(), &file[2..]);
    while rest[1] != 0xda {
        let segment = rest.split_off(..2 + usize::from(u16::from_be_bytes([rest[2], rest[3]]))).unwrap();
        bodies.extend(segment[4..].iter().filter(|_| markers.contains(&segment[1])));
    }
    (bodies, rest.len())
}

/// Our file's mean error and libjpeg's, both as libjpeg reads them. Our own, strict decoder must read ours alike.
fn errors(image: &Image) -> [f64; 2] {
    let ours = saved(image, OutputFormat::Jpeg);
    let read = [&ours, &by_libjpeg(image, 90)].map(|file| decompress_to(file, PixelFormat::Rgb).unwrap());
    assert_eq!((read[0].width, read[0].height), (image.width(), image.height()));
    assert_eq!(opened(&ours).pixels().len(), image.pixels().len());
    read.map(|read| mean_error(&read.data, image.pixels()))
}

#[test]
fn a_photo_is_as_true_and_as_small_as_libjpeg_makes_it() {
    // Corrected, as outputs are. The colours of a decoded JPEG would survive libjpeg's rounding to YCbCr unharmed.
    let photo = correct(sample_room(), &CorrectOptions::default()).image;
    let [ours, theirs] = [saved(&photo, OutputFormat::Jpeg), by_libjpeg(&photo, 90)].map(|file| parts(&file, &[]).1);
    let [our_error, their_error] = errors(&photo);
    println!("{ours} bytes and an error of {our_error:.3}, against {theirs} and {their_error:.3}");
    assert!(ours * 100 <= theirs * 101 && our_error <= their_error * 1.01);
}

#[test]
fn every_size_is_written_to_its_edges() {
    for width in [1, 2, 15, 16, 17, 255, 256, 257, 529] {
        for height in [1, 7, 16, 17, 128, 129, 1160] {
            let [ours, theirs] = errors(&grainy(width, height));
            assert!(ours <= theirs + 1.0, "{width}x{height}: {ours} against {theirs}");
        }
    }
}

#[test]
fn the_largest_values_and_the_longest_runs_of_zeros_are_written() {
    let mut random = fastrand::Rng::with_seed(1);
    let finest = |at: usize| ((2 * (at % 8) + 1) as f32 * 7.0 * std::f32::consts::PI / 16.0).cos();
    let pictures = [
        Image::from_fn(300, 40, |_, _| [(); 3].map(|()| 255 * random.u8(..2))),
        Image::from_fn(300, 40, |x, y| [(128.0 + 127.0 * finest(x) * finest(y)) as u8; 3]),
        Image::from_fn(300, 40, |x, _| [255 * (x / 4 % 2) as u8; 3]),
        Image::from_fn(300, 40, |x, _| [[0; 3], [255; 3], [0, 0, 255], [255, 255, 0], [255, 0, 0]][x / 16 % 5]),
    ];
    for (index, picture) in pictures.iter().enumerate() {
        let [ours, theirs] = errors(picture);
        assert!(ours <= theirs + 0.5, "picture {index}: {ours} against {theirs}");
    }
}

#[test]
fn a_quality_has_the_tables_that_libjpeg_gives_it() {
    let (image, tables) = (grainy(200, 200), |file: &[u8]| parts(file, &[0xdb, 0xc4]).0);
    let finest = saved(&image, OutputFormat::Jpeg);
    let options = EncodeOptions { max_bytes: Some(finest.len() as u64 - 1), ..Default::default() };
    assert_eq!(tables(&finest), tables(&by_libjpeg(&image, 90)));
    assert_eq!(tables(&encode(&image, &options).unwrap().bytes), tables(&by_libjpeg(&image, 85)));
}
