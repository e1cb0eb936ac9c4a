//! One attempt at a job's pictures: what making them needs, and how a finished one is stored.

use futures_util::future::try_join;
use restage_imaging::{Credits, EncodeOptions, Image, LabelStyle, OutputFormat, Photo, Provenance};
use restage_shared::App;
use restage_shared::ids::OutputId;
use restage_shared::model::failure::Failure;
use restage_shared::model::job::{Job, Output};
use restage_shared::model::objects;
use restage_shared::model::recipe::Flow;
use restage_shared::model::source::Source;
use restage_shared::model::vocabulary::ImageFormat;

use super::claim::{Claim, Stop};
use super::{pixels, source};

const PREVIEW_EDGE: u32 = 512;

pub struct Work<'a> {
    pub app: &'a App,
    pub claim: &'a Claim<'a, Job>,
    /// The job as this attempt found it.
    pub job: &'a Job,
    pub source: &'a Source,
}

impl Work<'_> {
    /// The source's pixels. `decoded` has them already if this attempt ingested the photo.
    pub async fn photo(&self, decoded: Option<Photo>) -> Result<Photo, Stop> {
        match decoded {
            Some(photo) => Ok(photo),
            None => source::read(self.app, self.source).await,
        }
    }

    /// The notice that the job's pictures carry.
    pub fn notice(&self) -> Option<(String, LabelStyle)> {
        let recipe = &self.job.recipe;
        let style = if recipe.flow == Flow::Panorama { LabelStyle::NoticeOnPanorama } else { LabelStyle::Notice };
        Some((recipe.label.clone()?, style))
    }

    /// Labels, encodes and stores the job's `index`th picture. It gets no link until the job succeeds.
    pub async fn store(
        &self,
        index: usize,
        mut image: Image,
        credits: Credits,
        provenance: Provenance,
    ) -> Result<Output, Stop> {
        let recipe = &self.job.recipe;
        let options = EncodeOptions {
            format: match recipe.format() {
                ImageFormat::Jpeg => OutputFormat::Jpeg,
                ImageFormat::Png => OutputFormat::Png,
                ImageFormat::Webp => OutputFormat::Webp,
            },
            max_edge: recipe.output.max_edge,
            max_bytes: recipe.output.max_bytes,
            credits,
            provenance,
            panorama: recipe.flow == Flow::Panorama,
            ..EncodeOptions::default()
        };
        let notice = self.notice();
        let (encoded, preview) = pixels::run(move || {
            if let Some((text, style)) = notice {
                // Scaled down afterwards, the notice could become too small to read.
                image = restage_imaging::shrink(image, options.max_edge.map_or(usize::MAX, |edge| edge as usize));
                restage_imaging::label(&mut image, &text, style);
            }
            let small = EncodeOptions {
                max_edge: Some(PREVIEW_EDGE),
                credits: options.credits.clone(),
                provenance,
                ..EncodeOptions::default()
            };
            Ok::<_, Failure>((pixels::encode(&image, options)?, pixels::encode(&image, small)?))
        })
        .await??;

        let output = Output {
            id: OutputId::random(),
            object: self.job.output_object(index),
            width: encoded.width,
            height: encoded.height,
            bytes: encoded.bytes.len() as u64,
            cached: false,
            corrections: None,
            review: None,
            provider: None,
            model: None,
            created_at: self.app.now(),
        };
        try_join(
            self.app.bucket.put(&output.object, recipe.format().media_type(), encoded.bytes.into()),
            self.app.bucket.put(&objects::preview_of(&output.object), "image/jpeg", preview.bytes.into()),
        )
        .await?;
        Ok(output)
    }
}
