//! `create`: accepts a job, or a batch of them, or prices one. It never decodes or fetches a photo.

mod batch;
mod estimate;

use bytes::Bytes;
use restage_shared::admission::Application;
use restage_shared::api::{Access, ApiError, Body, Call, Effect, Rate, Reply, Route, answer_with_job};
use restage_shared::ids::JobId;
use restage_shared::model::key::Scope;
use restage_shared::model::org_settings::RateLimit;
use restage_shared::request::{Fields, Order, PhotoInput};
use restage_shared::wire::{CreateGeneration, CreateGenerationForm, Generation};

pub static ROUTES: &[Route] = &[CREATE, batch::CREATE, estimate::ESTIMATE];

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
    let Body { fields, file } = Body::read(call.request).await?;
    let accepted = read_application(call, id, fields, file)?.submit(call).await?;
    answer_with_job(call, accepted.record, accepted.replayed).await
}

fn read_application(
    call: &Call<'_>,
    id: JobId,
    mut fields: Fields,
    file: Option<Bytes>,
) -> Result<Application<'static>, ApiError> {
    let urls = call.app.settings.urls;
    let photo = PhotoInput::read(&mut fields, file, urls)?;
    let order = Order::read(&mut fields, None, urls);
    let ((photo, order), warnings) = fields.finish_with(photo.zip(order))?;
    Ok(Application { id, order, photo, parent: None, batch: None, warnings })
}
