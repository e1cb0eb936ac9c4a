//! `regenerate`: a fresh job from an earlier job's source, which never reuses a cached result.

use restage_shared::admission::Application;
use restage_shared::api::{Access, ApiError, Body, Call, Effect, ErrorCode, Rate, Reply, Route, answer_with_job};
use restage_shared::ids::JobId;
use restage_shared::model::key::Scope;
use restage_shared::model::org_settings::RateLimit;
use restage_shared::request::{Order, PhotoInput};
use restage_shared::wire::{Generation, GenerationOptions};

pub static ROUTES: &[Route] = &[Route {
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
                "The source, `workflow` and `capture_type` stay the parent's. A corrected photo gets the next look.",
            )
            .may_take::<GenerationOptions>()
            .waits()
            .returns::<Generation>()
            .errors(&[402])
    }),
}];

const FIXED_BY_THE_PARENT: [&str; 5] = ["file", "source_url", "source_asset_id", "workflow", "capture_type"];

async fn regenerate(call: &Call<'_>) -> Reply {
    let id = JobId::derive(&[&call.idempotency_key()?]);
    let Body { mut fields, file } = Body::read(call.request).await?;
    if let Some(name) = file.map(|_| "file").or(FIXED_BY_THE_PARENT.into_iter().find(|name| fields.has(name))) {
        return Err(ApiError::bad_request(format!(
            "{name} cannot be changed by a regenerate. Create a new job instead."
        )));
    }

    let parent = call.job().await?;
    let order = Order::read(&mut fields, Some(&parent), call.app.settings.urls);
    let (order, warnings) = fields.finish_with(order)?;
    let not_ready = "The parent job has no ready source: its photo is still being ingested, or could not be.";
    let source = parent.source().ok_or_else(|| ApiError::new(ErrorCode::SourceNotReady, not_ready))?;

    let photo = PhotoInput::Source(source.clone());
    let accepted = Application { id, order, photo, parent: Some(&parent), batch: None, warnings }.submit(call).await?;
    answer_with_job(call, accepted.record, accepted.replayed).await
}
