//! A camera that writes DNG files of any light. The service's tests use it too.

use restage_imaging::Image;

use super::tiff_writer::{Field, number, tiff};

/// The sensor's samples have 14 bits.
const BLACK: f32 = 512.0;
const WHITE: f32 = 16_383.0;
/// How much of each of sRGB's primaries each filter passes, and how sensitive it is to white.
const FILTERS: [[f32; 3]; 3] = [[0.7, 0.25, 0.05], [0.1, 0.75, 0.15], [0.03, 0.27, 0.7]];
const NEUTRAL: [f32; 3] = [0.5, 1.0, 0.65];
const SRGB_OF_XYZ: [[f32; 3]; 3] = [[3.2406, -1.5372, -0.4986], [-0.9689, 1.8758, 0.0415], [0.0557, -0.204, 1.057]];

/// The filters' repeating square, row by row. A linear file has none.
pub const BAYER: &[&str] = &["RG", "GB"];
pub const X_TRANS: &[&str] = &["GGRGGB", "GGBGGR", "BRGRBG", "GGBGGR", "GGRGGB", "RBGBRG"];
pub const LINEAR: &[&str] = &[];

/// Linear sRGB, where 1 fills the sensor's green.
pub struct Light<F> {
    pub size: (usize, usize),
    pub at: F,
}

/// The light of a picture, whose white is so many stops from filling the sensor.
pub fn light_of(image: &Image, stops: f32) -> Light<impl Fn(usize, usize) -> [f32; 3]> {
    let at = move |x, y| image.pixel(x, y).map(|value| (f32::from(value) / 255.0).powf(2.2) * stops.exp2());
    Light { size: (image.width(), image.height()), at }
}

impl<F: Fn(usize, usize) -> [f32; 3]> Light<F> {
    /// The first of two fields with one tag counts, so `extra` overrides the camera's own.
    pub fn dng(&self, pattern: &[&str], extra: &[(u16, Field)]) -> Vec<u8> {
        let samples = self.samples(pattern);
        let in_xyz = |at: usize| (0..3).map(|k| NEUTRAL[at / 3] * FILTERS[at / 3][k] * SRGB_OF_XYZ[k][at % 3]).sum();
        let mut fields = [extra, &self.layout(pattern, samples.len())].concat();
        fields.extend([
            (50706, Field::Bytes(vec![1, 4, 0, 0])),
            number(50714, BLACK as u32),
            number(50717, WHITE as u32),
            (50721, Field::Reals((0..9).map(in_xyz).collect())),
            (50728, Field::Reals(NEUTRAL.into())),
            number(50778, 21),
        ]);
        tiff(&samples, &fields)
    }

    /// As a maker's own format, which leaves the colours to a table of cameras.
    pub fn nef(&self, model: &str) -> Vec<u8> {
        let samples = self.samples(BAYER);
        let names = [(271, "NIKON CORPORATION"), (272, model)].map(|(tag, name)| (tag, text(name)));
        tiff(&samples, &[&names[..], &self.layout(BAYER, samples.len())].concat())
    }

    fn samples(&self, pattern: &[&str]) -> Vec<u8> {
        let (width, height) = self.size;
        let pixel = |at: usize| {
            let (x, y) = (at % width, at / width);
            let (light, side) = ((self.at)(x, y), pattern.len());
            let filter = (side > 0).then(|| channel(pattern[y % side].as_bytes()[x % side]));
            filter.map_or(0..3, |filter| filter..filter + 1).flat_map(move |c| {
                let passed = NEUTRAL[c] * (0..3).map(|k| FILTERS[c][k] * light[k]).sum::<f32>();
                ((BLACK + passed.min(1.0) * (WHITE - BLACK)).round() as u16).to_be_bytes()
            })
        };
        (0..width * height).flat_map(pixel).collect()
    }

    fn layout(&self, pattern: &[&str], bytes: usize) -> Vec<(u16, Field)> {
        let (kind, channels) = if pattern.is_empty() { (34892, 3) } else { (32803, 1) };
        let (width, height) = self.size;
        let numbers = [(256, width), (257, height), (258, 16), (259, 1), (262, kind), (273, 8), (277, channels)];
        let mut fields: Vec<_> =
            numbers.into_iter().chain([(279, bytes)]).map(|(tag, n)| number(tag, n as u32)).collect();
        if !pattern.is_empty() {
            fields.push((33421, Field::Numbers(vec![pattern.len() as u32; 2])));
            fields.push((33422, Field::Bytes(pattern.concat().bytes().map(|letter| channel(letter) as u8).collect())));
        }
        fields
    }
}

fn channel(letter: u8) -> usize {
    b"RGB".iter().position(|&known| known == letter).unwrap()
}

pub fn text(words: &str) -> Field {
    Field::Bytes([words.as_bytes(), b"\0"].concat())
}

/// The time and settings of a shot. At 0 stops it is 1/60 s at f/8 and ISO 100.
pub fn shot(second: u32, stops: f32) -> Vec<(u16, Field)> {
    vec![
        (33434, Field::Fraction((stops.exp2() * 1000.0) as u32, 60_000)),
        (33437, Field::Fraction(8, 1)),
        number(34855, 100),
        (36867, text(&format!("2026:05:04 10:00:{second:02}"))),
    ]
}

/// `jpeg` with the EXIF of that shot.
pub fn stamped(jpeg: &[u8], shot: &[(u16, Field)]) -> Vec<u8> {
    let exif = [b"Exif\0\0", &tiff(&[], &[&[number(34665, 8)], shot].concat())[..]].concat();
    [&jpeg[..2], &[0xff, 0xe1], &(exif.len() as u16 + 2).to_be_bytes(), &exif, &jpeg[2..]].concat()
}
