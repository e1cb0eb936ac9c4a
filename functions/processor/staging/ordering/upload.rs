//! The photo as a provider is sent it: scaled, padded to a shape that it accepts, and free of metadata.

use bytes::Bytes;
use restage_imaging::{EncodeOptions, MaskStyle, OutputFormat, Padding};
use restage_shared::model::failure::Failure;

use crate::processor::providers::Frame;
use crate::processor::staging::base_image::BaseImage;
use crate::processor::worker::{codec, cpu};

pub struct Upload {
    pub photo: Bytes,
    pub mask: Option<Bytes>,
    pub frame: Frame,
    pub padding: Padding,
}

impl Upload {
    /// `style` is that of the masks that the provider takes, if it takes any.
    pub async fn of(base: &BaseImage, frame: Frame, style: Option<MaskStyle>) -> Result<Self, Failure> {
        let (photo, mask) = (base.photo.clone(), base.regions.mask().zip(style));
        cpu::run(move || {
            let ((width, height), aspect) = (frame.fit(photo.width(), photo.height()), frame.aspect() as f32);
            let scaled = restage_imaging::resize(&photo, width, height);
            let (padded, padding) = restage_imaging::pad_to_aspect(&scaled, aspect);
            // Whoever takes a transparent mask wants the photo in the same format.
            let format =
                if matches!(mask, Some((_, MaskStyle::Clear))) { OutputFormat::Png } else { OutputFormat::Jpeg };
            let photo = codec::encode(&padded, EncodeOptions { format, ..EncodeOptions::default() })?.bytes.into();
            let mask = mask.map(|(mask, style)| mask.png([width, height], aspect, style)).transpose();
            Ok(Self { photo, mask: mask.map_err(codec::not_encoded)?.map(Bytes::from), frame, padding })
        })
        .await?
    }
}
