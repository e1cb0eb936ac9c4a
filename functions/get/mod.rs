//! `get`: reads jobs, batches and previews.

mod list;
mod preview;

use restage_shared::api::{Access, ApiError, Call, Effect, Rate, Reply, Route, answer_with_job, reply};
use restage_shared::ids::BatchId;
use restage_shared::model::batch::Batch;
use restage_shared::model::key::Scope;
use restage_shared::model::org_settings::RateLimit;
use restage_shared::wire::{BatchResult, Generation};
use schemars::JsonSchema;
use serde::Serialize;

pub static ROUTES: &[Route] = &[GET, list::LIST, crate::events::REDIRECT, GET_BATCH, preview::GET, HEALTH];

const GET: Route = Route {
    key: "GET /api/v1/generations/{job_id}",
    id: "getGeneration",
    access: Access::Key {
        scope: Scope::JobsRead,
        rate: Rate::Of(RateLimit::Get),
        effect: Effect::Reads,
        handler: |call| Box::pin(get(call)),
    },
    describe: Some(|operation| {
        operation
            .summary("Generations", "Get a job")
            .description("Links to outputs last 15 minutes and are signed anew on each read.")
            .waits()
            .returns::<Generation>()
    }),
};

async fn get(call: &Call<'_>) -> Reply {
    answer_with_job(call, call.job().await?.into_inner(), false).await
}

const GET_BATCH: Route = Route {
    key: "GET /api/v1/batches/{batch_id}",
    id: "getBatch",
    access: Access::reading(Scope::JobsRead, |call| Box::pin(get_batch(call))),
    describe: Some(|operation| operation.summary("Batches", "Get a batch and its jobs").returns::<BatchResult>()),
};

async fn get_batch(call: &Call<'_>) -> Reply {
    let missing = || ApiError::not_found("batch");
    let id = BatchId::parse(&call.request.parameter).ok_or_else(missing)?;
    let batch = call.app.table.get::<Batch>(&Batch::key_of(call.org(), &id)).await?.ok_or_else(missing)?;
    Ok(reply::json(&BatchResult::of(call.app, &batch).await?))
}

const HEALTH: Route = Route {
    key: "GET /health",
    id: "getHealth",
    access: Access::Public(|_, _| Box::pin(health())),
    describe: Some(|operation| {
        operation
            .summary("Support", "Check that the API answers")
            .description("Needs no key, and touches no storage.")
            .returns::<Health>()
    }),
};

#[derive(Serialize, JsonSchema)]
struct Health {
    /// Always `ok`.
    status: &'static str,
    /// The release of Restage.
    version: &'static str,
}

async fn health() -> Reply {
    Ok(reply::json(&Health { status: "ok", version: env!("CARGO_PKG_VERSION") }))
}
