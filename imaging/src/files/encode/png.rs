//! Writes 8-bit RGB PNG.

use png::{ColorType, Compression, Encoder, Info, SrgbRenderingIntent};

use super::error::{EncodeError, failed};
use super::tags::Tags;
use crate::files::metadata::XMP_KEYWORD;
use crate::pixels::Image;

pub(super) fn write(image: &Image, tags: &Tags) -> Result<Vec<u8>, EncodeError> {
    let mut info = Info::with_size(image.width() as u32, image.height() as u32);
    info.color_type = ColorType::Rgb;
    info.srgb = Some(SrgbRenderingIntent::Perceptual);
    info.exif_metadata = Some(tags.exif.as_slice().into());
    let mut file = Vec::new();
    let mut encoder = Encoder::with_info(&mut file, info).map_err(failed)?;
    // Photos have few repeats for a slower search to find.
    encoder.set_compression(Compression::Fast);
    if let Some(xmp) = &tags.xmp {
        encoder.add_itxt_chunk(XMP_KEYWORD.into(), xmp.clone()).map_err(failed)?;
    }
    let mut writer = encoder.write_header().map_err(failed)?;
    writer.write_image_data(image.pixels()).map_err(failed)?;
    writer.finish().map_err(failed)?;
    Ok(file)
}
