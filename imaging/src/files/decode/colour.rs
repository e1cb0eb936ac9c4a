//! Converts a file's samples, whatever their channels, depth and colour space, to 8-bit sRGB.

use std::ops::DerefMut;
use std::sync::Arc;

use moxcms::{
    CicpProfile, ColorProfile, DataColorSpace, Layout, MatrixCoefficients, TransferCharacteristics,
    Transform8BitExecutor, Transform16BitExecutor, TransformOptions,
};

use super::hdr::ToneMap;
use crate::math::par_for_each;
use crate::pixels::srgb;

/// Pixels converted at a time: few enough to stay in cache.
const RUN: usize = 4096;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Channels {
    Grey,
    GreyAlpha,
    Rgb,
    Rgba,
    /// Zero is no ink.
    Cmyk,
}

impl Channels {
    pub fn count(self) -> usize {
        match self {
            Self::Grey => 1,
            Self::GreyAlpha => 2,
            Self::Rgb => 3,
            Self::Rgba | Self::Cmyk => 4,
        }
    }

    fn has_alpha(self) -> bool {
        matches!(self, Self::GreyAlpha | Self::Rgba)
    }
}

/// The colour space that a file declares. As in a browser, a broken or missing one means sRGB.
#[derive(Default)]
pub(super) enum Space {
    #[default]
    Srgb,
    Profile(Box<ColorProfile>),
    Hdr(Box<ToneMap>),
}

impl Space {
    pub fn from_icc(icc: Option<&[u8]>) -> Self {
        let Some(Ok(profile)) = icc.map(ColorProfile::new_from_slice) else { return Self::Srgb };
        let hdr = profile
            .cicp
            .and_then(|cicp| ToneMap::new(cicp.transfer_characteristics, &primaries(cicp.color_primaries as u8)?));
        match hdr {
            Some(map) => Self::Hdr(Box::new(map)),
            None if is_srgb(&profile) => Self::Srgb,
            None => Self::Profile(Box::new(profile)),
        }
    }

    pub fn adobe_rgb() -> Self {
        Self::Profile(Box::new(ColorProfile::new_adobe_rgb()))
    }

    /// From the code points of ITU-T H.273.
    pub fn from_cicp(primaries_code: u8, transfer: u8) -> Self {
        use TransferCharacteristics::{Bt470Bg, Linear};
        let mut profile = primaries(primaries_code).unwrap_or_else(ColorProfile::new_srgb);
        let transfer = transfer.try_into().unwrap_or(TransferCharacteristics::Srgb);
        if let Some(map) = ToneMap::new(transfer, &profile) {
            return Self::Hdr(Box::new(map));
        }
        // Viewers show the video curves as sRGB, so that is what their authors saw.
        if let Linear | Bt470Bg = transfer {
            let curve = moxcms::curve_from_gamma(if transfer == Linear { 1.0 } else { 2.8 });
            profile.red_trc = Some(curve.clone());
            profile.green_trc = Some(curve.clone());
            profile.blue_trc = Some(curve);
        }
        if is_srgb(&profile) { Self::Srgb } else { Self::Profile(Box::new(profile)) }
    }
}

/// A profile with these primaries and the sRGB curve.
fn primaries(code: u8) -> Option<ColorProfile> {
    if !matches!(code, 1 | 4..=9 | 11 | 12 | 22) {
        return None;
    }
    let mut profile = ColorProfile::new_from_cicp(CicpProfile {
        color_primaries: code.try_into().ok()?,
        transfer_characteristics: TransferCharacteristics::Srgb,
        matrix_coefficients: MatrixCoefficients::Identity,
        full_range: true,
    });
    profile.cicp = None;
    Some(profile)
}

/// Dozens of different profiles describe sRGB, so compare what they do and not their bytes.
fn is_srgb(profile: &ColorProfile) -> bool {
    /// How far its matrix, and its curves at these values, may be from sRGB's. Tighter, and more photos are converted.
    const MATRIX_TOLERANCE: f64 = 0.002;
    const CURVE_TOLERANCE: f32 = 0.003;
    const PROBES: [f32; 7] = [0.02, 0.05, 0.1, 0.25, 0.5, 0.75, 1.0];

    if !profile.is_matrix_shaper() {
        return false;
    }
    let matrix = profile.transform_matrix(&ColorProfile::new_srgb()).v;
    let is_identity = (0..9).all(|i| (matrix[i / 3][i % 3] - f64::from(i % 4 == 0)).abs() < MATRIX_TOLERANCE);
    is_identity
        && [&profile.red_trc, &profile.green_trc, &profile.blue_trc].iter().all(|curve| {
            let Some(Ok(curve)) = curve.as_ref().map(|c| c.make_linear_evaluator()) else {
                return false;
            };
            PROBES.iter().all(|&value| (srgb::encode(curve.evaluate_value(value)) - value).abs() < CURVE_TOLERANCE)
        })
}

/// Converts packed 8-bit samples. RGB is converted in place, and sRGB is not touched.
pub(super) fn to_srgb<B>(mut samples: B, channels: Channels, space: &Space, threads: usize) -> B
where
    B: DerefMut<Target = [u8]> + From<Vec<u8>>,
{
    match (channels, space) {
        (Channels::Rgb, Space::Srgb) => return samples,
        (Channels::Rgb, Space::Profile(profile)) => {
            if let Some(transform) = rgb8_transform(profile) {
                par_for_each(threads, samples.chunks_mut(RUN * 3), |pixels| {
                    let run = &mut [0; RUN * 3][..pixels.len()];
                    if transform.transform(pixels, run).is_ok() {
                        pixels.copy_from_slice(run);
                    }
                });
            }
            return samples;
        }
        _ => {}
    }
    let mut srgb = vec![0; samples.len() / channels.count() * 3];
    let converter = Converter::new(channels, space);
    par_for_each(threads, samples.chunks(RUN * channels.count()).zip(srgb.chunks_mut(RUN * 3)), |(samples, srgb)| {
        converter.convert(samples, |byte| u16::from(byte) * 257, srgb);
    });
    srgb.into()
}

fn rgb8_transform(profile: &ColorProfile) -> Option<Arc<Transform8BitExecutor>> {
    let srgb = ColorProfile::new_srgb();
    let options = TransformOptions::default();
    (profile.color_space == DataColorSpace::Rgb)
        .then(|| profile.create_transform_8bit(Layout::Rgb, &srgb, Layout::Rgb, options).ok())?
}

/// Converts samples of any depth. It works in 16 bits, so that wide spaces do not band.
pub(super) struct Converter<'a> {
    channels: Channels,
    transform: Option<Arc<Transform16BitExecutor>>,
    tone_map: Option<&'a ToneMap>,
}

impl<'a> Converter<'a> {
    pub fn new(channels: Channels, space: &'a Space) -> Self {
        let (expected, layout) = match channels {
            Channels::Grey | Channels::GreyAlpha => (DataColorSpace::Gray, Layout::Gray),
            Channels::Rgb | Channels::Rgba => (DataColorSpace::Rgb, Layout::Rgb),
            Channels::Cmyk => (DataColorSpace::Cmyk, Layout::Rgba),
        };
        let mut converter = Self { channels, transform: None, tone_map: None };
        match space {
            Space::Profile(profile) if profile.color_space == expected => {
                let (srgb, options) = (ColorProfile::new_srgb(), TransformOptions::default());
                converter.transform = profile.create_transform_16bit(layout, &srgb, Layout::Rgb, options).ok();
            }
            Space::Hdr(map) => converter.tone_map = Some(map),
            _ => {}
        }
        converter
    }

    /// `widen` scales one stored sample to the range of `u16`.
    pub fn convert<T: Copy>(&self, samples: &[T], widen: impl Fn(T) -> u16, srgb: &mut [u8]) {
        let count = self.channels.count();
        let colours = count - usize::from(self.channels.has_alpha());
        let (mut colour, mut rgb) = (Vec::new(), Vec::new());
        for (samples, srgb) in samples.chunks(RUN * count).zip(srgb.chunks_mut(RUN * 3)) {
            colour.clear();
            if colours == count {
                colour.extend(samples.iter().map(|&sample| widen(sample)));
            } else {
                for pixel in samples.chunks_exact(count) {
                    colour.extend(pixel[..colours].iter().map(|&sample| widen(sample)));
                }
            }
            rgb.resize(colour.len() / colours * 3, 0);
            self.colour_to_rgb(&colour, &mut rgb);
            if colours < count {
                for (rgb, pixel) in rgb.chunks_exact_mut(3).zip(samples.chunks_exact(count)) {
                    let alpha = widen(pixel[colours]);
                    rgb.iter_mut().for_each(|value| *value = !multiply(!*value, alpha));
                }
            }
            for (byte, &value) in srgb.iter_mut().zip(&rgb) {
                *byte = ((u32::from(value) + 128) / 257) as u8;
            }
        }
    }

    fn colour_to_rgb(&self, colour: &[u16], rgb: &mut [u16]) {
        if self.transform.as_ref().is_some_and(|it| it.transform(colour, rgb).is_ok()) {
            return;
        }
        let pixels = rgb.as_chunks_mut::<3>().0;
        match self.channels {
            Channels::Rgb | Channels::Rgba => pixels.copy_from_slice(colour.as_chunks().0),
            Channels::Grey | Channels::GreyAlpha => {
                pixels.iter_mut().zip(colour).for_each(|(pixel, &grey)| *pixel = [grey; 3]);
            }
            Channels::Cmyk => {
                for (pixel, &[c, m, y, k]) in pixels.iter_mut().zip(colour.as_chunks().0) {
                    *pixel = [c, m, y].map(|ink| multiply(!ink, !k));
                }
            }
        }
        if let Some(map) = self.tone_map {
            pixels.iter_mut().for_each(|pixel| *pixel = map.to_srgb(*pixel));
        }
    }
}

fn multiply(a: u16, b: u16) -> u16 {
    (u32::from(a) * u32::from(b) / 65535) as u16
}
