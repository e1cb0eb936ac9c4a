//! `create`: accepts, prices or previews a job, accepts a batch, or groups photos. It never decodes or fetches a photo.

mod batch;
mod estimate;
mod groups;
mod preview;
mod twins;

use restage_shared::admission::NewJob;
use restage_shared::api::{Access, ApiError, Call, Effect, Rate, Reply, Route, answer_with_job};
use restage_shared::ids::JobId;
use restage_shared::model::key::Scope;
use restage_shared::model::org_settings::RateLimit;
use restage_shared::request::{Body, CreateGeneration, CreateGenerationForm, JobSpec, PhotoInput};
use restage_shared::wire::Generation;

pub static ROUTES: &[Route] = &[CREATE, batch::CREATE, estimate::ESTIMATE, groups::GROUP, preview::PREVIEW];

const CREATE: Route = Route {
    key: "POST /api/v1/generations",
    id: "createGeneration",
    access: Access::Key {
        scope: Scope::JobsWrite,
        rate: Rate::Of(RateLimit::Create),
        effect: Effect::Submits,
        handler: |call| Box::pin(create(call)),
    },
    describe: Some(|operation| {
        operation
            .summary("Generations", "Create a job")
            .description(
                "A job for a `file` or a `source_url` starts as `ingesting`; one for a ready source as `queued`.",
            )
            .takes::<CreateGeneration>()
            .takes_form::<CreateGenerationForm>()
            .waits()
            .returns::<Generation>()
            .errors(&[402])
    }),
};

async fn create(call: &Call<'_>) -> Reply {
    let id = JobId::derive(&[&call.idempotency_key()?]);
    let asked = read_new_job(call, id, call.request.read_body()?)?;
    let subject = asked.photo.identity();
    let accepted = twins::leave_out(call, asked).await?.submit_as(call, &subject).await?;
    answer_with_job(call, accepted.record, accepted.replayed).await
}

fn read_new_job(call: &Call<'_>, id: JobId, body: Body) -> Result<NewJob<'static>, ApiError> {
    body.require_one_photo(&["source_url", "source_asset_id", "source_asset_ids"])?;
    let (CreateGeneration { photo, settings }, mut remarks) = body.fields.read(call.app.settings.urls)?;
    let spec = JobSpec::of_create(settings, &mut remarks);
    let ((photo, spec), warnings) = remarks.finish_with(PhotoInput::of(body.file, photo).zip(spec))?;
    Ok(NewJob { id, spec, photo, parent: None, batch: None, matches_batch: false, warnings })
}
