//! Asking for a preview of what a create would make.

use restage_shared::api::{Access, Call, Reply, Route};
use restage_shared::ids::JobId;
use restage_shared::request::CreateGeneration;
use restage_shared::wire::Preview;

pub const PREVIEW: Route = Route {
    key: "POST /api/v1/generations/preview",
    id: "previewGeneration",
    access: Access::previewing(|call| Box::pin(preview(call))),
    describe: Some(|operation| {
        operation
            .summary("Previews", "Preview a correction, free")
            .description(
                "Takes the body of a `pro_capture` create for a ready source or a bracket, and makes no job. The \
                picture shows its `adjust`, `style_profile`, `regions` and `label`. Wait for it at \
                `GET /previews/{preview_id}`.",
            )
            .takes::<CreateGeneration>()
            .returns::<Preview>()
    }),
};

async fn preview(call: &Call<'_>) -> Reply {
    let asked = super::read_new_job(call, JobId::random(), call.request.read_body()?)?;
    super::twins::leave_out(call, asked).await?.preview(call).await
}
