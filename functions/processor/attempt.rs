//! One attempt at a job's pictures: what making them needs, and how a finished one is stored.

use std::sync::Arc;

use bytes::Bytes;
use futures_util::future::try_join;
use restage_imaging::{Details, EncodeOptions, Encoded, Image, LabelStyle, OutputFormat, Panorama, Provenance, Scene};
use restage_shared::ids::OutputId;
use restage_shared::model::failure::Failure;
use restage_shared::model::job::{Job, Output};
use restage_shared::model::objects;
use restage_shared::model::recipe::Flow;
use restage_shared::model::source::Source;
use restage_shared::model::vocabulary::{CaptureType, ImageFormat};
use restage_shared::table::{Items, Key, Write, back_off};
use restage_shared::{App, StoreError};

use super::claim::{Claim, Stop};
use super::credentials::Signer;
use super::seat::HeldSeat;
use super::{Decoder, checks, codec, cpu, retry};

const PREVIEW_EDGE: u32 = 512;
/// `max_bytes` shrinks no picture below this.
const SMALLEST_EDGE: u32 = 64;

pub struct Attempt<'a> {
    pub app: &'a App,
    pub decoder: &'a Decoder,
    /// `None` unless the deployment signs its pictures.
    pub signer: Option<Signer>,
    pub claim: &'a Claim<'a, Job>,
    pub seat: &'a HeldSeat,
    /// The job as this attempt found it.
    pub job: &'a Job,
    /// The one photo, or a bracket's frames.
    pub sources: &'a [Source],
}

impl Attempt<'_> {
    pub fn is_bracket(&self) -> bool {
        self.sources.len() > 1
    }

    /// The one photo, or a bracket's best frame once that is known.
    pub async fn shown_source(&self) -> &Source {
        let job = self.claim.current().await;
        self.sources.iter().find(|source| Some(&source.id) == job.source()).unwrap_or(&self.sources[0])
    }

    /// Stops the attempt if its job has ended or its photo was erased. It comes before each costly step, and before
    /// pixels go to a vendor.
    pub async fn check(&self) -> Result<(), Stop> {
        self.unerased(&self.claim.read(&self.job.source_keys()).await?).map(drop)
    }

    /// Changes the job, on the condition that its photo has not been erased. `plan` gives what else to write, from
    /// the items with these `keys`.
    pub async fn record(
        &self,
        keys: &[Key],
        plan: impl Fn(&Items) -> Result<Vec<Write>, Stop>,
        change: impl Fn(&mut Job),
    ) -> Result<(), Stop> {
        let keys = [keys, &self.job.source_keys()].concat();
        for tries in 0..4 {
            let items = self.claim.read(&keys).await?;
            if self.claim.update_with([self.unerased(&items)?, plan(&items)?].concat(), &change).await? {
                return Ok(());
            }
            back_off(tries).await;
        }
        Err(StoreError::Contended("recording a job's step").into())
    }

    /// The conditions that hold for as long as the photo is not erased.
    fn unerased(&self, items: &Items) -> Result<Vec<Write>, Stop> {
        let sources = items.records::<Source>(&self.job.source_keys())?;
        if !self.job.may_use(sources.iter().map(|source| &**source)) {
            return Err(Failure::source_unavailable().into());
        }
        Ok(sources.iter().map(Write::unchanged).collect())
    }

    /// Returns the file's size.
    pub async fn put(&self, key: &str, media_type: &str, file: Vec<u8>) -> Result<u64, Stop> {
        let file = Bytes::from(file);
        retry::storage(|| self.app.bucket.put(key, media_type, file.clone())).await?;
        Ok(file.len() as u64)
    }

    /// The notice that the job's pictures carry.
    pub fn notice(&self, details: &Details) -> Option<(String, LabelStyle)> {
        let recipe = &self.job.recipe;
        let is_sphere = recipe.flow == Flow::Panorama || details.panorama.as_ref().is_some_and(Panorama::is_whole);
        let style = if is_sphere { LabelStyle::NoticeOnPanorama } else { LabelStyle::Notice };
        Some((recipe.label.clone()?, style))
    }

    fn options(&self, details: &Details, provenance: Provenance) -> EncodeOptions {
        let recipe = &self.job.recipe;
        EncodeOptions {
            format: match recipe.format() {
                ImageFormat::Jpeg => OutputFormat::Jpeg,
                ImageFormat::Png => OutputFormat::Png,
                ImageFormat::Webp => OutputFormat::Webp,
            },
            max_edge: recipe.output.max_edge,
            max_bytes: recipe.output.max_bytes,
            credits: details.credits.clone(),
            provenance,
            panorama: recipe.flow == Flow::Panorama,
            ..EncodeOptions::default()
        }
    }

    /// Fails now, before a picture is bought, if not even the smallest copy of the photo can be delivered.
    pub async fn check_fits(&self, photo: Arc<Image>, details: &Details) -> Result<(), Stop> {
        let options = EncodeOptions { max_edge: Some(SMALLEST_EDGE), ..self.options(details, Provenance::Generated) };
        if options.max_bytes.is_some() || self.signer.is_some() {
            self.file(photo, options, details, None).await?;
        }
        Ok(())
    }

    /// Encoded, and signed if the deployment signs.
    async fn file(
        &self,
        image: Arc<Image>,
        options: EncodeOptions,
        details: &Details,
        model: Option<&str>,
    ) -> Result<Encoded, Stop> {
        let panorama = details.panorama.clone();
        let encode = move |options| codec::encode_photo(&image, options, panorama.as_ref());
        match &self.signer {
            Some(signer) => signer.sign(self.job, model, options, encode).await,
            None => Ok(cpu::run(move || encode(options)).await??),
        }
    }

    /// Labels, encodes and stores the job's `index`th picture, which a `model` may have drawn. It gets no link until
    /// the job succeeds.
    pub async fn store(
        &self,
        index: usize,
        mut image: Image,
        details: &Details,
        model: Option<&str>,
        scene: Option<Scene>,
    ) -> Result<Output, Stop> {
        let recipe = &self.job.recipe;
        let provenance = if model.is_some() { Provenance::Generated } else { Provenance::Corrected };
        let options = self.options(details, provenance);
        let (notice, panorama) = (self.notice(details), details.panorama.clone());
        let is_photo = recipe.flow.capture_type() == CaptureType::Photo;
        let (max_edge, credits) = (options.max_edge, options.credits.clone());
        let (image, preview, checks) = cpu::run(move || {
            let checks = if is_photo { checks::of_picture(&image, scene) } else { vec![] };
            if let Some((text, style)) = notice {
                // Scaled down afterwards, the notice could become too small to read.
                image = restage_imaging::shrink(image, max_edge.map_or(usize::MAX, |edge| edge as usize));
                restage_imaging::label(&mut image, &text, style);
            }
            let small = EncodeOptions { max_edge: Some(PREVIEW_EDGE), credits, provenance, ..EncodeOptions::default() };
            codec::encode_photo(&image, small, panorama.as_ref()).map(|preview| (image, preview, checks))
        })
        .await??;
        let encoded = self.file(Arc::new(image), options, details, model).await?;

        self.check().await?;
        let object = self.job.output_object(index);
        let (bytes, preview_bytes) = try_join(
            self.put(&object, recipe.format().media_type(), encoded.bytes),
            self.put(&objects::preview_of(&object), "image/jpeg", preview.bytes),
        )
        .await?;
        Ok(Output {
            id: OutputId::random(),
            object,
            width: encoded.width,
            height: encoded.height,
            bytes,
            preview_bytes,
            cached: false,
            corrections: None,
            review: None,
            provider: None,
            model: model.map(String::from),
            checks,
            signed: self.signer.is_some(),
            created_at: self.app.now(),
        })
    }
}
