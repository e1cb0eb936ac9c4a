//! The photo as a provider is sent it: scaled, padded to a shape that it accepts, and free of metadata.

use std::sync::Arc;

use bytes::Bytes;
use restage_imaging::{EncodeOptions, Image, Padding};
use restage_shared::model::failure::Failure;

use crate::processor::pixels;
use crate::processor::providers::Frame;

pub struct Upload {
    pub jpeg: Bytes,
    pub frame: Frame,
    pub padding: Padding,
}

impl Upload {
    pub async fn of(photo: Arc<Image>, frame: Frame) -> Result<Self, Failure> {
        pixels::run(move || {
            let (width, height) = frame.fit(photo.width(), photo.height());
            let scaled = restage_imaging::resize(&photo, width, height);
            let (padded, padding) = restage_imaging::pad_to_aspect(&scaled, frame.aspect() as f32);
            let jpeg = pixels::encode(&padded, EncodeOptions::default())?.bytes.into();
            Ok(Self { jpeg, frame, padding })
        })
        .await?
    }
}
