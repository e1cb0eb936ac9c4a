//! Decodes HEIC and AVIF, which differ only in the codec inside their shared container.

mod av1;
mod hevc;
mod limits;
mod picture;
mod sps;

use heic_rs::context::Context;
use heic_rs::ftyp::FileType;
use heic_rs::meta::iref::{RefKind, targets};
use heic_rs::props::ItemProps;
use heic_rs::{Brand, Error, Range, Rotation, Transform};

use self::picture::{Picture, Signal};
use super::checks::{check_memory, check_size, check_tiling};
use super::colour::{Channels, Converter, Space};
use super::limits::MAX_BYTES;
use super::stored::Stored;
use super::{DecodeError, PhotoFormat, orient};
use crate::files::metadata::Blocks;
use crate::math::par_map;
use crate::pixels::{Image, resize};

/// A crop, a turn and a mirror. Each is a pass over the picture.
const MAX_TRANSFORMS: usize = 4;
/// A codec pads a picture by less than this on each axis.
const MAX_PADDING: u64 = 128;

pub(super) fn decode(format: PhotoFormat, bytes: &[u8], threads: usize) -> Result<Stored, DecodeError> {
    let read = || -> Result<_, Failure> {
        let file = Heif::open(format, bytes, threads)?;
        Ok(file.stored(file.primary()?))
    };
    read().map_err(|failure| match failure {
        Failure::Refused(error) => error,
        Failure::Library(Error::Truncated(_) | Error::BoxTooLarge { .. }) => format.truncated(),
        Failure::Library(Error::MissingBox("meta")) => format.corrupt("it holds no still image"),
        Failure::Library(Error::Unsupported(feature)) => format.variant(feature),
        Failure::Library(error) => format.corrupt(error),
    })
}

#[derive(Debug, thiserror::Error)]
enum Failure {
    #[error(transparent)]
    Library(#[from] Error),
    #[error(transparent)]
    Refused(#[from] DecodeError),
}

struct Heif<'a> {
    format: PhotoFormat,
    items: Context<'a>,
    threads: usize,
}

/// A picture, and the EXIF orientation that it still has to be turned by.
type Turned = (Image, u8);

#[derive(Clone, Copy, PartialEq)]
enum Layer {
    Colour,
    Alpha,
}

impl<'a> Heif<'a> {
    fn open(format: PhotoFormat, file: &'a [u8], threads: usize) -> Result<Self, Failure> {
        // `Context::open` would refuse AVIF by its brand, which nothing after it reads.
        let (major, effective) = (Brand::Mif1, Brand::Mif1);
        let ftyp = FileType { major, effective, minor_version: 0, compatible_count: 0 };
        let meta = limits::parse(file)?;
        Ok(Self { format, items: Context { file, ftyp, meta }, threads })
    }

    /// The container's own transforms decide what is upright. The EXIF orientation repeats them.
    fn primary(&self) -> Result<Turned, Failure> {
        let meta = &self.items.meta;
        let first_input = targets(&meta.refs, meta.primary, RefKind::Dimg).first();
        match (&meta.primary_item()?.item_type, first_input) {
            (b"iden", Some(&base)) => self.transformed(self.flattened(base)?, meta.primary),
            // A gain map's first input is the ordinary picture.
            (b"tmap", Some(&base)) => self.flattened(base),
            _ => self.flattened(meta.primary),
        }
    }

    fn flattened(&self, item: u32) -> Result<Turned, Failure> {
        let mut image = self.assemble(item, Layer::Colour)?;
        if let Some(alpha) = self.items.alpha_item(item)? {
            let alpha = resize(&self.assemble(alpha, Layer::Alpha)?, image.width(), image.height());
            let links = targets(&self.items.meta.refs, item, RefKind::Other(*b"prem"));
            for (value, &alpha) in image.pixels_mut().iter_mut().zip(alpha.pixels()) {
                let weight = if links.is_empty() { alpha } else { 255 };
                let covered = (u16::from(*value) * u16::from(weight) + 127) / 255;
                *value = (covered as u8).saturating_add(!alpha);
            }
        }
        self.transformed((image, 1), item)
    }

    /// Decodes a grid, each thread one tile at a time. A single picture is a grid of one.
    fn assemble(&self, item: u32, layer: Layer) -> Result<Image, Failure> {
        let props = self.items.props(item)?;
        let (columns, tiles, size) = match self.items.grid(item)? {
            Some((grid, tiles)) => (grid.columns, tiles, (grid.output_width, grid.output_height)),
            None => (1, vec![item], self.items.coded_size(item, &props)?),
        };
        let (width, height) = check_size(self.format, size.0, size.1)?;
        let first = *tiles.first().ok_or(Error::Malformed("a grid has no tiles"))?;
        let first_props = self.items.props(first)?;
        let tile = self.items.coded_size(first, &first_props)?;
        let (across, down) = check_tiling(self.format, size, tile)?;
        let (columns, tile_width, tile_height) = (columns as usize, tile.0 as usize, tile.1 as usize);
        if across > columns || down * columns > tiles.len() {
            return Err(Error::Malformed("the tiles do not cover the picture").into());
        }
        self.check_data(&tiles)?;
        check_memory(3 * width * height + 2 * tile_width * tile_height)?;

        let first_picture = self.picture(first, tile)?;
        let (signal, space) = colour_of(&first_picture, [&props, &first_props], layer);
        let converter = Converter::new(Channels::Rgb, &space);
        let mut first_picture = Some(first_picture);
        let mut pixels = vec![0; width * height * 3];
        let bands = pixels.chunks_mut(width * 3 * tile_height).enumerate();
        let bands = bands.map(|(row, band)| (row, band, first_picture.take()));
        par_map(self.threads, bands, |(row, band, mut decoded)| {
            for (column, &id) in tiles[row * columns..][..across].iter().enumerate() {
                let picture = decoded.take().map_or_else(|| self.picture(id, tile), Ok)?;
                let span = column * tile_width * 3..width.min((column + 1) * tile_width) * 3;
                let mut rows = picture.rows(signal);
                for (y, line) in band.chunks_exact_mut(width * 3).enumerate() {
                    converter.convert(&rows.rgb(y)[..span.len()], |v| v, &mut line[span.clone()]);
                }
            }
            Ok(())
        })
        .collect::<Result<(), Failure>>()?;
        Ok(Image::new(width, height, pixels))
    }

    /// Refuses a cut file before the slow part. Tiles may share bytes, but not so that they are read without end.
    fn check_data(&self, tiles: &[u32]) -> Result<(), Error> {
        let (mut bytes, mut extents) = (0, 0);
        for &tile in tiles {
            bytes += self.items.item_data(tile)?.len();
            extents += self.items.meta.location(tile).map_or(0, |location| location.extents.len());
            if bytes > 2 * MAX_BYTES || extents > limits::MAX_EXTENTS {
                return Err(Error::Malformed("its tiles overlap"));
            }
        }
        Ok(())
    }

    /// The codec is held to the size that the container claims, which has been checked.
    fn picture(&self, item: u32, (width, height): (u32, u32)) -> Result<Picture, Failure> {
        let max_pixels = (u64::from(width) + MAX_PADDING) * (u64::from(height) + MAX_PADDING);
        let data = self.items.item_data(item)?;
        let picture = match &self.items.meta.item(item).ok_or(Error::MissingItem(item))?.item_type {
            b"hvc1" => hevc::decode(&self.items.props(item)?, &data, max_pixels)?,
            b"av01" => av1::decode(&data, max_pixels)?,
            other => {
                return Err(self.format.variant(format!("`{}` coding", other.escape_ascii())).into());
            }
        };
        if picture.width < width as usize || picture.height < height as usize {
            return Err(Error::Malformed("a picture is smaller than its header says").into());
        }
        Ok(picture)
    }

    fn transformed(&self, (mut image, mut owed): Turned, item: u32) -> Result<Turned, Failure> {
        let transforms = self.items.props(item)?.transforms;
        if transforms.len() > MAX_TRANSFORMS {
            return Err(Error::Unsupported("too many crops and turns").into());
        }
        for transform in transforms {
            image = orient::upright(image, owed, self.threads);
            owed = match transform {
                Transform::Crop(aperture) => {
                    let (width, height) = (image.width() as u32, image.height() as u32);
                    image = cropped(image, heic_rs::transform::crop_rect(width, height, aperture)?);
                    1
                }
                Transform::Rotate(Rotation::None) => 1,
                Transform::Rotate(Rotation::Ccw90) => 8,
                Transform::Rotate(Rotation::Ccw180) => 3,
                Transform::Rotate(Rotation::Ccw270) => 6,
                // Zero swaps top and bottom. The library's names have it the other way round.
                Transform::Mirror(_) => {
                    let mirror = self.items.meta.props.find(item, b"imir");
                    let axis = mirror.and_then(|mirror| mirror.payload.first());
                    if axis.is_some_and(|axis| axis & 1 == 1) { 2 } else { 4 }
                }
            };
        }
        Ok((image, owed))
    }

    fn stored(&self, (image, orientation): Turned) -> Stored {
        let primary = self.items.meta.primary;
        let xmp = self.items.xmp_item(primary).and_then(|item| self.items.item_data(item).ok());
        let exif = self.items.exif(primary).ok().flatten();
        Stored::turned(image, orientation, &Blocks { exif, xmp: xmp.as_deref().into_iter().collect(), iptc: None })
    }
}

/// The container's word outranks the codec's, and an ICC profile outranks both.
fn colour_of(picture: &Picture, props: [&ItemProps; 2], layer: Layer) -> (Signal, Space) {
    let is_hevc = props[1].hvcc.is_some();
    if layer == Layer::Alpha {
        let is_full_range = picture.signal.is_full_range || is_hevc;
        return (Signal { is_full_range, matrix: Signal::GREY, ..picture.signal }, Space::Srgb);
    }
    let code = |code: u16| code.try_into().unwrap_or(Signal::UNSPECIFIED);
    let signal = props.iter().find_map(|props| props.nclx).map_or(picture.signal, |nclx| Signal {
        primaries: code(nclx.primaries),
        transfer: code(nclx.transfer),
        matrix: code(nclx.matrix_code),
        // Some Sony cameras code the full range, say so in the stream, and write "limited" in the container.
        is_full_range: nclx.range == Range::Full || is_hevc && picture.signal.is_full_range,
    });
    let coded = Space::from_cicp(signal.primaries, signal.transfer);
    match props.iter().find_map(|props| props.icc) {
        Some(icc) if !matches!(coded, Space::Hdr(_)) => (signal, Space::from_icc(Some(icc))),
        _ => (signal, coded),
    }
}

fn cropped(mut image: Image, (left, top, width, height): (u32, u32, u32, u32)) -> Image {
    let [left, top, width, height] = [left, top, width, height].map(|value| value as usize);
    let (stride, pixels) = (image.width() * 3, image.pixels_mut());
    for y in 0..height {
        let start = (top + y) * stride + left * 3;
        pixels.copy_within(start..start + width * 3, y * width * 3);
    }
    image.truncated(width, height)
}
