//! Develops a camera RAW file from its sensor's data. No pixel comes from a preview inside it.
//!
//! `flashraw` unpacks and demosaics it into linear light, with the camera's white balance, and `curve` does the rest.

mod curve;

use flashraw::{
    CorruptionPolicy, DecodeOptions, Demosaic, Error, FlashRaw, FrameInfo, Highlights, Limits, OutputFormat,
    SensorLayout, WhiteBalanceMode,
};

use self::curve::Curve;
use super::PhotoFormat::Raw;
use super::checks::check_memory;
use super::limits::MAX_SENSOR_PIXELS;
use super::orient::upright_size;
use super::stored::Stored;
use super::{DecodeError, PhotoFormat};
use crate::files::metadata::{Blocks, Credits, Metadata, Shot};

/// The sensor's samples, and the light that is made of them.
const BYTES_PER_PIXEL: usize = 8;
/// Lossless codings take a bit for each sample at least, and a lossy JPEG of pure black not much less than this.
const MOST_PIXELS_PER_BYTE: usize = 200;
/// Where the body of a JPEG's first segment begins, which in a camera's is its EXIF.
const FIRST_SEGMENT: usize = 6;
/// The most that is quoted of a name in the file.
const MAX_NAME_CHARS: usize = 60;

pub(super) fn decode(bytes: &[u8], threads: usize) -> Result<Stored, DecodeError> {
    let limits = Limits::default().with_max_samples(3 * MAX_SENSOR_PIXELS as u64);
    let refusal = |error| refusal(error, bytes);
    let file = FlashRaw::open_with(bytes, limits).map_err(refusal)?;
    let (sensor, tags) = (file.frame_info(), file.metadata());
    check_sensor_size(sensor, bytes.len())?;
    // The decoder would go on without one, and give false colours.
    if sensor.color_matrices.preferred().is_none() && sensor.layout != SensorLayout::Monochrome {
        let camera = Some(printable(&tags.camera())).filter(|name| !name.is_empty());
        return Err(DecodeError::UnknownCamera { camera: camera.unwrap_or_else(|| "unnamed".into()) });
    }

    let options = DecodeOptions {
        output: OutputFormat::LinearRgb16,
        demosaic: Demosaic::Auto,
        // `Blend` keeps more colour, but turns a clipped window magenta if the file overstates the sensor's white.
        highlights: Highlights::Neutral,
        white_balance: sensor.white_balance.map_or(WhiteBalanceMode::Daylight, |_| WhiteBalanceMode::AsShot),
        corruption_policy: CorruptionPolicy::Strict,
        preview_fallback: false,
        threads: Some(threads.max(1)),
        limits,
        ..DecodeOptions::default()
    };
    let frame = file.decode(options).map_err(refusal)?;
    let size = (frame.width() as usize, frame.height() as usize);
    let light = frame.as_u16().filter(|light| !light.is_empty() && light.len() == 3 * size.0 * size.1);
    let light = light.ok_or_else(|| Raw.corrupt("it has no picture"))?;
    let curve = Curve::new(tags.dng.as_ref().and_then(|dng| dng.baseline_exposure));

    let (image, orientation) = (curve.develop(light, size, threads), sensor.orientation.exif() as u8);
    let shadows = curve.for_shadows(light).map(|brighter| brighter.develop(light, size, threads));
    Ok(Stored { metadata: metadata(&file, upright_size(&image, orientation)), image, shadows, orientation })
}

/// Some makers keep part of it outside EXIF, where only the decoder finds it, or in their JPEG's EXIF alone.
fn metadata(file: &FlashRaw, size: (usize, usize)) -> Metadata {
    let read = |exif| Blocks { exif, xmp: file.xmp_bytes().into_iter().collect(), iptc: None }.read(size);
    let jpeg = file.preview().and_then(|preview| file.preview_bytes(preview).ok());
    let [own, of_jpeg] = [file.exif_bytes(), jpeg.and_then(|jpeg| jpeg.get(FIRST_SEGMENT..))].map(read);
    let (tags, exposure) = (file.metadata(), &file.metadata().exposure);
    let settings = [exposure.exposure_time, exposure.f_number.map(f64::from), exposure.iso.map(f64::from)];
    Metadata {
        credits: own.credits.or(Credits::new(tags.artist.clone(), tags.copyright.clone())).or(of_jpeg.credits),
        focal_length_35mm: own.focal_length_35mm.or(of_jpeg.focal_length_35mm),
        panorama: own.panorama,
        shot: Shot { is_raw: true, ..Shot::new(tags.capture_time.as_deref().map(str::as_bytes), settings) },
    }
}

fn check_sensor_size(sensor: &FrameInfo, file_bytes: usize) -> Result<(), DecodeError> {
    match sensor.width as usize * sensor.height as usize {
        pixels if pixels > MAX_SENSOR_PIXELS => Err(DecodeError::SensorTooLarge),
        pixels if pixels > MOST_PIXELS_PER_BYTE * file_bytes => Err(Raw.truncated()),
        pixels => check_memory(BYTES_PER_PIXEL * pixels),
    }
}

fn refusal(error: Error, file: &[u8]) -> DecodeError {
    match error {
        _ if error.truncation().is_some() => Raw.truncated(),
        Error::UnsupportedCompression { compression, .. } => {
            Raw.variant(format!("a compression ({})", printable(&compression)))
        }
        // A maker's own signature says what the file should hold. A TIFF's leaves that open.
        Error::UnsupportedFormat(_) | Error::CameraUnsupported { .. } => match PhotoFormat::sniff(file) {
            Some(Raw) => Raw.corrupt("its sensor's data cannot be found"),
            _ => Raw.variant("an unknown layout"),
        },
        Error::LimitExceeded(_) | Error::OutOfMemory(_) => DecodeError::SensorTooLarge,
        Error::CorruptFile { what, .. } | Error::InvalidMetadata(what) => Raw.corrupt(what),
        other => Raw.corrupt(other),
    }
}

fn printable(text: &str) -> String {
    text.trim().chars().filter(|c| !c.is_control()).take(MAX_NAME_CHARS).collect()
}
