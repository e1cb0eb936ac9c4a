//! `regenerate`: a fresh job from an earlier job's source, which never reuses a cached result; or a preview of one.

use restage_shared::admission::NewJob;
use restage_shared::api::{Access, ApiError, Call, Effect, ErrorCode, Rate, Reply, Route, answer_with_job};
use restage_shared::fields::Fields;
use restage_shared::ids::JobId;
use restage_shared::model::job::Job;
use restage_shared::model::key::Scope;
use restage_shared::model::org_settings::RateLimit;
use restage_shared::request::{Body, GenerationOptions, JobSpec, PhotoInput};
use restage_shared::wire::{Generation, Preview};

pub static ROUTES: &[Route] = &[REGENERATE, PREVIEW];

const REGENERATE: Route = Route {
    key: "POST /api/v1/generations/{job_id}/regenerate",
    id: "regenerateGeneration",
    access: Access::Key {
        scope: Scope::JobsWrite,
        rate: Rate::Of(RateLimit::Regenerate),
        effect: Effect::Submits,
        handler: |call| Box::pin(regenerate(call)),
    },
    describe: Some(|operation| {
        operation
            .summary("Generations", "Make a new job from the same photo")
            .description(
                "The source, `workflow` and `capture_type` stay the parent's. A corrected photo gets the next look. \
                If only `output` changes, the picture is kept.",
            )
            .may_take::<GenerationOptions>()
            .waits()
            .returns::<Generation>()
            .errors(&[402])
    }),
};

const PREVIEW: Route = Route {
    key: "POST /api/v1/generations/{job_id}/preview",
    id: "previewRegenerate",
    access: Access::previewing(|call| Box::pin(preview(call))),
    describe: Some(|operation| {
        operation
            .summary("Previews", "Preview a regenerate of a correction, free")
            .description("Takes the body of a regenerate and inherits as that would, but makes no job.")
            .may_take::<GenerationOptions>()
            .returns::<Preview>()
            .errors(&[409])
    }),
};

const FIXED_BY_THE_PARENT: [&str; 6] =
    ["file", "source_url", "source_asset_id", "source_asset_ids", "workflow", "capture_type"];

async fn regenerate(call: &Call<'_>) -> Reply {
    let id = JobId::derive(&[&call.idempotency_key()?]);
    let (fields, parent) = (changes(call)?, call.job().await?);
    let accepted = new_job(call, id, fields, &parent)?.submit(call).await?;
    answer_with_job(call, accepted.record, accepted.replayed).await
}

async fn preview(call: &Call<'_>) -> Reply {
    let (fields, parent) = (changes(call)?, call.job().await?);
    new_job(call, JobId::random(), fields, &parent)?.preview(call).await
}

fn changes(call: &Call<'_>) -> Result<Fields, ApiError> {
    let Body { fields, file, .. } = call.request.read_body()?;
    if let Some(name) = file.map(|_| "file").or(FIXED_BY_THE_PARENT.into_iter().find(|name| fields.has(name))) {
        return Err(ApiError::bad_request(format!(
            "{name} cannot be changed by a regenerate. Create a new job instead."
        )));
    }
    Ok(fields)
}

fn new_job<'a>(call: &Call<'_>, id: JobId, changes: Fields, parent: &'a Job) -> Result<NewJob<'a>, ApiError> {
    let (options, mut remarks) = changes.read(call.app.settings.urls)?;
    let spec = JobSpec::of_regenerate(options, parent, &mut remarks);
    let (spec, warnings) = remarks.finish_with(spec)?;
    let not_ready = "The parent job has no ready source: its photo is still being ingested, or could not be.";
    let source = parent.source().ok_or_else(|| ApiError::new(ErrorCode::SourceNotReady, not_ready))?;

    let photo = match parent.brackets.as_slice() {
        [] => PhotoInput::Source(source.clone()),
        frames => PhotoInput::Brackets(frames.to_vec()),
    };
    Ok(NewJob { id, spec, photo, parent: Some(parent), batch: None, matches_batch: false, warnings })
}
