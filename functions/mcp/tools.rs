//! What each tool does.

use base64::prelude::{BASE64_STANDARD, Engine};
use restage_shared::Choice;
use restage_shared::client::{ApiClient, ClientError};
use restage_shared::model::adjust::Look;
use restage_shared::model::vocabulary::{CaptureType, Mode, RoomType, StylePreset, Workflow};
use restage_shared::wire::{BatchItem, BatchResult, Generation, Page};
use rmcp::model::{CallToolResult, ContentBlock, JsonObject};
use serde_json::{Value, json};
use tokio::time::{Instant, timeout_at};

use super::Server;
use super::catalog::ToolName;

/// Told to the model as a tool's error, so that it can mend its call.
#[derive(Debug, thiserror::Error)]
enum ToolError {
    #[error(transparent)]
    Api(#[from] ClientError),
    #[error("{0}")]
    Other(String),
}

pub async fn call(server: &Server, name: ToolName, arguments: JsonObject) -> CallToolResult {
    run(server, name, arguments).await.unwrap_or_else(|error| match error {
        ToolError::Api(ClientError::Refused(detail)) => CallToolResult::structured_error(json!({ "error": detail })),
        other => CallToolResult::error(vec![ContentBlock::text(other.to_string())]),
    })
}

async fn run(server: &Server, name: ToolName, mut arguments: JsonObject) -> Result<CallToolResult, ToolError> {
    let api = &server.api;
    arguments.retain(|_, value| !value.is_null());
    let job = match name {
        ToolName::GetUsage => {
            return Ok(CallToolResult::structured(api.get("/usage/summary", &[]).await?));
        }
        ToolName::ListStyles => return Ok(CallToolResult::structured(styles(api).await?)),
        ToolName::GetListing => {
            let path = ApiClient::path("batches", &take_id(&mut arguments, "batch_id")?);
            return Ok(CallToolResult::structured(listing(api.get(&path, &[]).await?)));
        }
        ToolName::GetGeneration => api.job(&take_id(&mut arguments, "job_id")?, seconds_left(server)).await?,
        ToolName::Regenerate => {
            let path = ApiClient::path("generations", &take_id(&mut arguments, "job_id")?) + "/regenerate";
            submit(server, &path, arguments).await?
        }
        ToolName::EnhancePhoto => create(server, Workflow::ProCapture, arguments).await?,
        ToolName::StagePhoto => create(server, Workflow::Staging, arguments).await?,
    };
    Ok(present(api, job).await)
}

fn take_text(arguments: &mut JsonObject, name: &str) -> Result<Option<String>, ToolError> {
    match arguments.remove(name) {
        None => Ok(None),
        Some(Value::String(text)) => Ok(Some(text)),
        Some(_) => Err(ToolError::Other(format!("{name} must be a string."))),
    }
}

fn take_id(arguments: &mut JsonObject, name: &str) -> Result<String, ToolError> {
    take_text(arguments, name)?.ok_or_else(|| ToolError::Other(format!("{name} is required.")))
}

fn seconds_left(server: &Server) -> u32 {
    server.deadline.saturating_duration_since(Instant::now()).as_secs() as u32
}

async fn styles(api: &ApiClient) -> Result<Value, ClientError> {
    let profiles: Page<Value> = api.get("/style-profiles", &[("limit", "200".into())]).await?;
    Ok(json!({
        "style_presets": StylePreset::ALL,
        "style_profiles": profiles.items,
        "looks": Look::ALL,
        "modes": Mode::ALL,
        "room_types": RoomType::ALL,
        "rooms_that_may_share_a_photo": RoomType::FAMILIES,
    }))
}

/// Fifty whole jobs would bury the checks.
fn listing(BatchResult { batch_id, status, reference, checks, items, .. }: BatchResult) -> Value {
    let brief = |BatchItem { index, job, checks, error, .. }| match job {
        Some(Generation { job_id, status, metadata, failure, outputs, .. }) => json!({
            "index": index,
            "job_id": job_id,
            "status": status,
            "metadata": metadata,
            "failure": failure,
            "assurance": outputs.first().and_then(|output| output.assurance),
            "checks": checks,
        }),
        None => json!({ "index": index, "error": error }),
    };
    let items: Vec<_> = items.into_iter().map(brief).collect();
    json!({ "batch_id": batch_id, "status": status, "reference": reference, "checks": checks, "items": items })
}

async fn create(server: &Server, workflow: Workflow, mut arguments: JsonObject) -> Result<Generation, ToolError> {
    if let Some(encoded) = take_text(&mut arguments, "image_base64")? {
        if ["source_url", "source_asset_id", "source_asset_ids"].iter().any(|name| arguments.contains_key(*name)) {
            return Err(ToolError::Other("Give only one of image_base64, source_url and source_asset_id.".into()));
        }
        arguments.insert("source_asset_id".into(), ingest(server, &encoded).await?);
    }
    arguments.insert("workflow".into(), json!(workflow));
    let capture_type = arguments.entry("capture_type").or_insert(json!(CaptureType::Photo));
    if workflow == Workflow::Staging && capture_type.as_str().and_then(CaptureType::parse) == Some(CaptureType::Photo) {
        arguments.entry("mode").or_insert(json!(Mode::Refurnish));
    }
    submit(server, "/generations", arguments).await
}

/// Takes a data URI as well, and base64 that was wrapped into lines.
async fn ingest(server: &Server, encoded: &str) -> Result<Value, ToolError> {
    let encoded: String = encoded.rsplit(',').next().unwrap_or_default().split_whitespace().collect();
    let file = BASE64_STANDARD
        .decode(encoded)
        .map_err(|error| ToolError::Other(format!("image_base64 is not base64: {error}")))?;
    let ingest = timeout_at(server.deadline, server.api.ingested(server.api.send_file(file.into()).await?)).await;
    let ingest = ingest
        .map_err(|_| ToolError::Other("The photo is still being read. Nothing was billed; try again.".into()))??;
    match ingest.failure {
        Some(failure) => Err(ToolError::Other(format!("{}: {}", failure.code, failure.message))),
        None => Ok(json!(ingest.source_asset_id)),
    }
}

async fn submit(server: &Server, path: &str, mut arguments: JsonObject) -> Result<Generation, ToolError> {
    let key = take_text(&mut arguments, "idempotency_key")?;
    Ok(server.api.post(path, &arguments, key.as_deref(), seconds_left(server)).await?.body)
}

async fn present(api: &ApiClient, job: Generation) -> CallToolResult {
    let mut result = if job.failure.is_some() {
        CallToolResult::structured_error(json!(job))
    } else {
        CallToolResult::structured(json!(job))
    };
    for output in &job.outputs {
        match api.download(&output.preview_url).await {
            Ok(jpeg) => result.content.push(ContentBlock::image(BASE64_STANDARD.encode(jpeg), "image/jpeg")),
            // The job is done and billed, so its links must reach the caller all the same.
            Err(error) => tracing::warn!(%error, "a preview was left out"),
        }
    }
    result
}
