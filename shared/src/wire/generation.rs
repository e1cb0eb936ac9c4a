//! A job as clients see it.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::ReviewInfo;
use crate::base::clock::Timestamp;
use crate::base::ids::{BatchId, JobId, OutputId, SourceId};
use crate::model::adjust::Adjust;
use crate::model::disclosure::Disclosure;
use crate::model::failure::Failure;
use crate::model::job::{Check, Corrections, Finding, Job, JobStatus, Output, ReviewScores, Seen, Stage, Wait};
use crate::model::metadata::Metadata;
use crate::model::objects;
use crate::model::recipe::OutputLimits;
use crate::model::region::Region;
use crate::model::review::{Assurance, Composition};
use crate::model::vocabulary::{CaptureType, ImageFormat, RoomType, StylePreset, Workflow};
use crate::{App, StoreError};

/// A generation job.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
pub struct Generation {
    pub job_id: JobId,
    /// The job that this one was regenerated from.
    pub parent_job_id: Option<JobId>,
    pub batch_id: Option<BatchId>,
    /// Null until the photo has been ingested. For a bracket it is one of the frames: the best, once the job has run.
    pub source_asset_id: Option<SourceId>,
    /// The frames of a bracket. Empty for a single photo.
    #[serde(default)]
    #[schemars(skip_serializing_if = "Vec::is_empty")]
    pub source_asset_ids: Vec<SourceId>,
    /// Whether its brightness and white follow those of its listing.
    #[serde(default)]
    #[schemars(skip_serializing_if = "std::ops::Not::not")]
    pub matched: bool,
    pub status: JobStatus,
    pub workflow: Workflow,
    pub capture_type: CaptureType,
    /// The mode of a staged photo, the capture type of a panorama or floor plan, and null for `pro_capture`.
    pub mode: Option<String>,
    /// With `auto`, the room that was recognised, and empty until then.
    pub room_types: Vec<RoomType>,
    /// Whether the room type `auto` was asked for.
    #[serde(default)]
    #[schemars(skip_serializing_if = "std::ops::Not::not")]
    pub auto_room: bool,
    /// Null until the photo has been looked at, and in a service without the vision backbone.
    #[serde(default)]
    pub seen: Option<Seen>,
    pub style_preset: Option<StylePreset>,
    pub style_profile: Option<String>,
    /// The version of the style profile that the job used.
    pub style_profile_version: Option<u32>,
    pub instructions: Option<String>,
    pub label: Option<String>,
    pub output: OutputLimits,
    /// As asked for, with what the style profile or the parent job supplied.
    #[serde(default)]
    #[schemars(skip_serializing_if = "Adjust::is_empty")]
    pub adjust: Adjust,
    /// As asked for, with those that the parent job supplied.
    #[serde(default)]
    #[schemars(skip_serializing_if = "Vec::is_empty")]
    pub regions: Vec<Region>,
    /// Whether the photo is corrected before it is staged.
    #[serde(default)]
    #[schemars(skip_serializing_if = "std::ops::Not::not")]
    pub enhance: bool,
    pub include_alternates: bool,
    pub reference: Option<String>,
    pub metadata: Option<Metadata>,
    /// Made with a test key: free, and never staged by a model.
    pub sandbox: bool,
    /// False again once the page was revoked, or the job canceled or erased.
    pub public_original: bool,
    /// A lasting public page with the original beside the result, once the job has succeeded. Null when revoked.
    pub disclosure_url: Option<String>,
    pub progress: Progress,
    pub timings: Timings,
    pub failure: Option<Failure>,
    /// Null unless a candidate for its pictures was reviewed.
    #[serde(default)]
    pub review: Option<ReviewInfo>,
    /// What the review found wrong with the job's candidates so far, in their order. A job can succeed and have some.
    // This and other later fields are optional in the schema, since a replay may repeat an earlier release's answer.
    #[serde(default)]
    #[schemars(skip_serializing_if = "Vec::is_empty")]
    pub findings: Vec<Finding>,
    /// The primary picture first, then at most one alternate. Empty once they have expired or been erased.
    pub outputs: Vec<GenerationOutput>,
    /// Whether the job had outputs that are now gone.
    pub outputs_expired: bool,
    /// When the outputs are deleted. Null while a disclosure link keeps them.
    pub outputs_expire_at: Option<Timestamp>,
    pub erased_at: Option<Timestamp>,
    /// Fields of the request that were not understood, and a photo that had to be reduced.
    pub warnings: Vec<String>,
    pub created_at: Timestamp,
    pub completed_at: Option<Timestamp>,
    pub updated_at: Timestamp,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
pub struct Progress {
    pub stage: Stage,
    /// Which candidate picture is being made, from 1. It is 0 until work starts.
    pub attempt: u32,
    /// Present while the job is `queued` because no provider can take it.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub waiting: Option<Wait>,
}

#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
pub struct Timings {
    /// From creation until work started.
    pub queue_ms: Option<u64>,
    /// From then until the job ended.
    pub processing_ms: Option<u64>,
}

/// A finished picture.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
pub struct GenerationOutput {
    pub output_id: OutputId,
    #[schemars(range(min = 1))]
    pub rank: u32,
    pub is_primary: bool,
    /// Signed anew on every read of the job.
    #[schemars(url)]
    pub image_url: String,
    /// The same picture as a JPEG of at most 512 pixels a side.
    #[schemars(url)]
    pub preview_url: String,
    /// When both links stop working.
    pub expires_at: Timestamp,
    /// Reused, free, from an earlier job with the same source and configuration.
    pub cached: bool,
    pub format: ImageFormat,
    pub width: u32,
    pub height: u32,
    pub bytes: u64,
    /// Null for a staged picture, unless its photo was corrected or merged first.
    pub corrections: Option<Corrections>,
    /// Null unless a model staged the picture, like `provider` and `model`.
    pub review: Option<ReviewScores>,
    /// `sure` or `doubtful`. Null, like `composition`, unless a model staged the picture, or if an earlier release did.
    #[serde(default)]
    pub assurance: Option<Assurance>,
    #[serde(default)]
    pub composition: Option<Composition>,
    pub provider: Option<String>,
    pub model: Option<String>,
    /// Warnings about the picture. Usually there are none.
    #[serde(default)]
    pub checks: Vec<Check>,
    /// Whether the file carries a signed C2PA manifest.
    #[serde(default)]
    #[schemars(skip_serializing_if = "std::ops::Not::not")]
    pub content_credentials: bool,
    pub created_at: Timestamp,
}

impl Progress {
    pub fn of(job: &Job) -> Self {
        let judged = job.checkpoint.candidates;
        let attempt = match job.stage() {
            _ if job.started_at.is_none() => 0,
            Stage::Done => judged.max(1),
            _ => judged + 1,
        };
        Self { stage: job.stage(), attempt, waiting: job.waiting().cloned() }
    }
}

impl Generation {
    /// Those of its primary picture.
    pub fn checks(&self) -> &[Check] {
        self.outputs.first().map_or(&[], |output| &output.checks)
    }

    pub async fn of(app: &App, job: &Job) -> Result<Self, StoreError> {
        let mut outputs = Vec::new();
        for (rank, output) in (1..).zip(job.outputs_at(app.now())) {
            outputs.push(GenerationOutput::of(app, job, output, rank).await?);
        }
        let between = |from: Option<Timestamp>, to: Option<Timestamp>| Some(to?.since(from?).as_millis() as u64);
        let recipe = job.recipe.clone();
        let method = job.outputs().first().and_then(|output| output.review.as_ref()?.method).or(job.checkpoint.method);
        // Exteriors are reviewed by geometry, with the backbone or without.
        let could_be_better = job.seen.is_none() && !recipe.flow.is_exterior();
        Ok(Self {
            job_id: job.id.clone(),
            parent_job_id: job.parent.clone(),
            batch_id: job.batch.clone(),
            source_asset_id: job.source().cloned(),
            source_asset_ids: job.brackets.clone(),
            matched: job.matching.is_some(),
            status: job.status(),
            workflow: recipe.flow.workflow(),
            capture_type: recipe.flow.capture_type(),
            mode: recipe.flow.mode().map(String::from),
            room_types: job.rooms(),
            auto_room: recipe.auto_room,
            seen: job.seen,
            style_preset: recipe.style,
            style_profile_version: recipe.profile.as_ref().map(|profile| profile.version),
            style_profile: recipe.profile.map(|profile| profile.name),
            instructions: recipe.instructions,
            label: recipe.label,
            output: recipe.output,
            adjust: recipe.adjust,
            regions: recipe.regions,
            enhance: job.recipe.enhances(),
            include_alternates: recipe.include_alternates,
            reference: job.reference.clone(),
            metadata: job.metadata.clone(),
            sandbox: job.sandbox,
            public_original: job.is_public(),
            disclosure_url: job.disclosure.as_ref().map(|token| Disclosure::url(&app.settings, token)),
            progress: Progress::of(job),
            timings: Timings {
                queue_ms: between(Some(job.created_at), job.started_at),
                processing_ms: between(job.started_at, job.completed_at()),
            },
            failure: job.failure().cloned(),
            review: method.is_some().then(|| ReviewInfo::of(method, could_be_better)),
            findings: job.checkpoint.findings.clone(),
            outputs_expired: outputs.len() < job.outputs().len(),
            outputs,
            outputs_expire_at: job.outputs_expire_at(),
            erased_at: job.erased_at,
            warnings: job.warnings.clone(),
            created_at: job.created_at,
            completed_at: job.completed_at(),
            updated_at: job.updated_at,
        })
    }
}

impl GenerationOutput {
    async fn of(app: &App, job: &Job, output: &Output, rank: u32) -> Result<Self, StoreError> {
        // A signature's time is cut to the second, and this must not promise more than the link keeps.
        let expires_at = Timestamp::from_millis(app.now().seconds() * 1000) + app.settings.link_lifetime;
        let output = output.clone();
        Ok(Self {
            output_id: output.id,
            rank,
            is_primary: rank == 1,
            image_url: app.bucket.link(&output.object).await?,
            preview_url: app.bucket.link(&objects::preview_of(&output.object)).await?,
            expires_at,
            cached: output.cached,
            format: job.recipe.format(),
            width: output.width,
            height: output.height,
            bytes: output.bytes,
            corrections: output.corrections,
            assurance: output.review.as_ref().and_then(|review| review.assurance),
            composition: output.composition,
            review: output.review,
            provider: output.provider,
            model: output.model,
            checks: output.checks,
            content_credentials: output.signed,
            created_at: output.created_at,
        })
    }
}
