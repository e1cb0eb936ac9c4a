//! A preview as clients see it.

use base64::prelude::{BASE64_STANDARD, Engine};
use schemars::JsonSchema;
use serde::Serialize;

use crate::aws::Download;
use crate::base::clock::Timestamp;
use crate::base::ids::PreviewId;
use crate::model::adjust::Adjust;
use crate::model::failure::Failure;
use crate::model::job::{Check, CheckCode, Corrections, Job, JobStatus, Output};
use crate::model::source::Source;
use crate::{App, StoreError};

/// A small, stamped and free picture of what a `pro_capture` job would make. It is not a job.
#[derive(Clone, Debug, Serialize, JsonSchema)]
pub struct Preview {
    pub preview_id: PreviewId,
    pub status: JobStatus,
    /// As asked for, with what the style profile or the parent job supplied.
    pub adjust: Adjust,
    /// Null unless it has succeeded.
    pub picture: Option<PreviewPicture>,
    pub failure: Option<Failure>,
    /// Fields of the request that were not understood.
    pub warnings: Vec<String>,
    /// From then on, the preview is a 404.
    pub expires_at: Timestamp,
}

#[derive(Clone, Debug, Serialize, JsonSchema)]
pub struct PreviewPicture {
    /// A JPEG of at most 640 pixels a side.
    pub image_base64: String,
    pub width: u32,
    pub height: u32,
    pub corrections: Option<Corrections>,
    /// Without `too_small` and `blurred`, which only the full picture can tell.
    pub checks: Vec<Check>,
}

impl Preview {
    /// The picture is in the answer, since a link to it would outlast an erasure of its photo.
    pub async fn of(app: &App, preview_id: PreviewId, record: &Job) -> Result<Self, StoreError> {
        let sources = app.table.get_all::<Source>(&record.source_keys()).await?;
        let is_kept = record.may_use(sources.iter().map(|source| &**source).filter(|it| it.is_available(app.now())));
        let picture = match record.outputs().first().filter(|_| is_kept) {
            Some(output) => Some(PreviewPicture::of(app, output.clone()).await?),
            None => None,
        };
        Ok(Self {
            preview_id,
            status: if is_kept { record.status() } else { JobStatus::Failed },
            adjust: record.recipe.adjust,
            picture,
            failure: if is_kept { record.failure().cloned() } else { Some(Failure::source_unavailable()) },
            warnings: record.warnings.clone(),
            expires_at: record.preview_ends_at(),
        })
    }
}

impl PreviewPicture {
    async fn of(app: &App, output: Output) -> Result<Self, StoreError> {
        let Output { object, bytes, width, height, corrections, mut checks, .. } = output;
        let Download::Found(jpeg) = app.bucket.get(&object, bytes).await? else {
            return Err(StoreError::Missing(object));
        };
        checks.retain(|check| !matches!(check.code, CheckCode::TooSmall | CheckCode::Blurred));
        Ok(Self { image_base64: BASE64_STANDARD.encode(jpeg), width, height, corrections, checks })
    }
}
