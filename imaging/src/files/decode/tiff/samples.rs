//! Unpacks a TIFF's stored rows into 16-bit grey, RGB or CMYK.

use super::compression::Compression;
use crate::files::decode::PhotoFormat::Tiff;
use crate::files::decode::colour::Channels;
use crate::files::decode::{DecodeError, jpeg};
use crate::files::metadata::ifd::{Directory, tag};

enum Model {
    Grey {
        is_inverted: bool,
    },
    Rgb,
    /// Every red, then every green, then every blue.
    Palette(Vec<u16>),
    Cmyk,
    YCbCr,
}

impl Model {
    fn read(tags: Directory, bits: usize, compression: &Compression) -> Result<Self, DecodeError> {
        Ok(match tags.number(tag::PHOTOMETRIC).unwrap_or(1) {
            0 => Self::Grey { is_inverted: true },
            1 => Self::Grey { is_inverted: false },
            2 => Self::Rgb,
            3 => {
                let map = tags.numbers(tag::COLOUR_MAP).take(3 << bits);
                let map: Vec<_> = map.map(|value| value as u16).collect();
                if map.len() < 3 << bits {
                    return Err(Tiff.corrupt("its palette is incomplete"));
                }
                Self::Palette(map)
            }
            5 => Self::Cmyk,
            6 if matches!(compression, Compression::Jpeg { .. }) => Self::Rgb,
            6 if tags.numbers(tag::YCBCR_SUBSAMPLING).eq([1, 1]) => Self::YCbCr,
            6 => return Err(Tiff.variant("subsampled YCbCr without JPEG compression")),
            8..=10 => return Err(Tiff.variant("Lab colour")),
            other => return Err(Tiff.variant(format!("colour model {other}"))),
        })
    }

    fn samples(&self) -> usize {
        match self {
            Self::Grey { .. } | Self::Palette(_) => 1,
            Self::Rgb | Self::YCbCr => 3,
            Self::Cmyk => 4,
        }
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Alpha {
    None,
    Premultiplied,
    Straight,
}

pub struct Samples {
    model: Model,
    alpha: Alpha,
    bits: usize,
    per_pixel: usize,
    is_planar: bool,
    is_big_endian: bool,
    /// Whether each sample is stored as its difference from the one to its left.
    is_differenced: bool,
    stored: Vec<u16>,
    unpacked: Vec<u16>,
}

impl Samples {
    pub fn read(tags: Directory, is_big_endian: bool, compression: &Compression) -> Result<Self, DecodeError> {
        let bits = tags.number(tag::BITS_PER_SAMPLE).unwrap_or(1);
        if matches!(tags.number(tag::SAMPLE_FORMAT), Some(2 | 3 | 5 | 6)) {
            return Err(Tiff.variant("signed or floating-point samples"));
        }
        if !(1..=16).contains(&bits) || tags.numbers(tag::BITS_PER_SAMPLE).any(|other| other != bits) {
            return Err(Tiff.variant(format!("{bits}-bit or mixed samples")));
        }
        let model = Model::read(tags, bits as usize, compression)?;
        let per_pixel = tags.number(tag::SAMPLES_PER_PIXEL).unwrap_or(1) as usize;
        if !(model.samples()..=8).contains(&per_pixel) {
            return Err(Tiff.variant(format!("{per_pixel} samples a pixel for its colour model")));
        }
        let alpha = match tags.number(tag::EXTRA_SAMPLES) {
            _ if per_pixel == model.samples() || matches!(model, Model::Cmyk) => Alpha::None,
            Some(0) => Alpha::None,
            Some(1) => Alpha::Premultiplied,
            _ => Alpha::Straight,
        };
        Ok(Self {
            model,
            alpha,
            bits: bits as usize,
            per_pixel,
            is_planar: tags.number(tag::PLANAR_CONFIGURATION) == Some(2),
            is_big_endian,
            is_differenced: tags.number(tag::PREDICTOR) == Some(2)
                && matches!(compression, Compression::Lzw | Compression::Deflate),
            stored: Vec::new(),
            unpacked: Vec::new(),
        })
    }

    pub fn channels(&self) -> Channels {
        match (&self.model, self.alpha) {
            (Model::Cmyk, _) => Channels::Cmyk,
            (Model::Grey { .. }, Alpha::None) => Channels::Grey,
            (Model::Grey { .. }, _) => Channels::GreyAlpha,
            (_, Alpha::None) => Channels::Rgb,
            _ => Channels::Rgba,
        }
    }

    pub fn planes(&self) -> usize {
        if self.is_planar { self.per_pixel } else { 1 }
    }

    /// Bytes in one row of one plane.
    pub fn row_bytes(&self, width: usize) -> usize {
        (width * self.per_pixel / self.planes() * self.bits).div_ceil(8)
    }

    /// The first `width` pixels of a row, given that row from each plane.
    pub fn unpack<'a>(&mut self, planes: impl Iterator<Item = &'a [u8]>, width: usize) -> &[u16] {
        self.interleave(planes, width);
        let top = (1_u32 << self.bits) - 1;
        let scale = 65535.0 / top as f32;
        let widen = |value: u16| (f32::from(value) * scale + 0.5) as u16;
        let (colours, row) = (self.model.samples(), &mut self.unpacked);
        row.clear();
        for pixel in self.stored.chunks_exact(self.per_pixel) {
            let start = row.len();
            match &self.model {
                Model::Grey { is_inverted: true } => row.push(!widen(pixel[0])),
                Model::Palette(map) => {
                    row.extend([0, 1, 2].map(|part| map[(part << self.bits) + usize::from(pixel[0])]));
                }
                Model::YCbCr => {
                    let rgb = jpeg::ycbcr_to_rgb([0, 1, 2].map(|i| (widen(pixel[i]) >> 8) as u8));
                    row.extend(rgb.map(|value| u16::from(value) * 257));
                }
                _ => row.extend(pixel[..colours].iter().map(|&value| widen(value))),
            }
            if self.alpha != Alpha::None {
                let alpha = widen(pixel[colours]);
                if self.alpha == Alpha::Premultiplied {
                    let gain = 65535.0 / f32::from(alpha.max(1));
                    row[start..].iter_mut().for_each(|v| *v = (f32::from(*v) * gain) as u16);
                }
                row.push(alpha);
            }
        }
        row
    }

    fn interleave<'a>(&mut self, planes: impl Iterator<Item = &'a [u8]>, width: usize) {
        let (bits, step) = (self.bits, self.planes());
        self.stored.resize(width * self.per_pixel, 0);
        for (plane, bytes) in planes.enumerate() {
            for (index, sample) in self.stored[plane..].iter_mut().step_by(step).enumerate() {
                *sample = match bits {
                    8 => bytes[index].into(),
                    16 if self.is_big_endian => u16::from_be_bytes(bytes.as_chunks().0[index]),
                    16 => u16::from_le_bytes(bytes.as_chunks().0[index]),
                    _ => (index * bits..(index + 1) * bits)
                        .fold(0, |value, at| value << 1 | u16::from(bytes[at / 8] >> (7 - at % 8) & 1)),
                };
            }
        }
        if self.is_differenced {
            for at in self.per_pixel..self.stored.len() {
                let sum = self.stored[at].wrapping_add(self.stored[at - self.per_pixel]);
                self.stored[at] = sum & u16::MAX >> (16 - bits);
            }
        }
    }
}
