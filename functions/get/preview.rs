//! Waiting for a preview, and reading its picture.

use restage_shared::api::{Access, ApiError, Call, Reply, Route, answer_with_preview};
use restage_shared::ids::PreviewId;
use restage_shared::model::job::Job;
use restage_shared::model::key::Scope;
use restage_shared::wire::Preview;

pub const GET: Route = Route {
    key: "GET /api/v1/previews/{preview_id}",
    id: "getPreview",
    access: Access::reading(Scope::JobsRead, |call| Box::pin(get(call))),
    describe: Some(|operation| {
        operation
            .summary("Previews", "Get a preview")
            .description("A preview is forgotten five minutes after it was asked for.")
            .waits()
            .returns::<Preview>()
    }),
};

async fn get(call: &Call<'_>) -> Reply {
    let missing = || ApiError::not_found("preview, or it has expired");
    let id = PreviewId::parse(&call.request.parameter).ok_or_else(missing)?;
    let preview = call.app.table.get::<Job>(&Job::preview_key(call.org(), &id.of_job())).await?.ok_or_else(missing)?;
    answer_with_preview(call, id, preview.into_inner()).await
}
