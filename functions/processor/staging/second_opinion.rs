//! Asking a vision model, over OpenAI-compatible chat, what geometry cannot tell: a new window from a wardrobe.

use std::sync::Arc;

use restage_imaging::{EncodeOptions, Image};
use restage_shared::model::failure::Failure;
use serde::Deserialize;
use serde_json::{Value, json};
use tokio::time::sleep;

use crate::processor::claim::Stop;
use crate::processor::pixels;
use crate::processor::providers::{Backoff, ProviderError, Service, data_url};
use crate::processor::work::Work;

const LONGEST_EDGE: u32 = 1536;

#[derive(Deserialize)]
struct Opinion {
    #[serde(default)]
    reason: String,
    same_property: bool,
}

/// `pictures` are the original and the result. Only a clear approval is `Ok(None)`.
pub async fn objection(
    work: &Work<'_>,
    vision: &Service<'_>,
    pictures: [Arc<Image>; 2],
) -> Result<Result<Option<String>, ProviderError>, Stop> {
    let [original, edit] = pixels::run(move || pictures.map(|picture| attachment(&picture))).await?;
    let question = question(vision.endpoint.model(), work.job.recipe.flow.to_string(), original?, edit?);
    let mut backoff = Backoff::default();
    loop {
        work.claim.update(|_| {}).await?;
        let error = match ask(vision, &question).await {
            Ok(Opinion { same_property: true, .. }) => return Ok(Ok(None)),
            Ok(Opinion { reason, .. }) => {
                let reason = vision.endpoint.scrub(&reason);
                return Ok(Ok(Some(format!("The second opinion found the property changed ({reason})."))));
            }
            Err(error) => vision.scrub(error),
        };
        match backoff.after(&error) {
            Some(pause) => sleep(pause).await,
            None => return Ok(Err(error)),
        }
    }
}

fn attachment(picture: &Image) -> Result<Value, Failure> {
    let options = EncodeOptions { max_edge: Some(LONGEST_EDGE), ..EncodeOptions::default() };
    let url = data_url(&pixels::encode(picture, options)?.bytes);
    Ok(json!({ "type": "image_url", "image_url": { "url": url } }))
}

/// Nothing that the caller wrote is in it.
fn question(model: &str, mode: String, original: Value, edit: Value) -> Value {
    let text = |text: &str| json!({ "type": "text", "text": text });
    let schema = json!({
        "type": "object",
        "properties": { "reason": { "type": "string" }, "same_property": { "type": "boolean" } },
        "required": ["reason", "same_property"],
        "additionalProperties": false,
    });
    let pictures = [text(&format!("Mode: {mode}. The original:")), original, text("The edit:"), edit];
    json!({
        "model": model,
        "messages": [
            { "role": "system", "content": include_str!("prompts/second_opinion.txt") },
            { "role": "user", "content": pictures },
        ],
        "response_format": {
            "type": "json_schema",
            "json_schema": { "name": "opinion", "strict": true, "schema": schema },
        },
    })
}

async fn ask(vision: &Service<'_>, question: &Value) -> Result<Opinion, ProviderError> {
    let reply = vision.send(vision.post("chat/completions").json(question)).await?;
    let answer = reply.success()?["choices"][0]["message"]["content"].as_str();
    answer.and_then(read).ok_or_else(|| ProviderError::transient("its verdict could not be read"))
}

/// A model that ignores `response_format` may think aloud first, or fence its JSON.
fn read(answer: &str) -> Option<Opinion> {
    let answer = answer.rsplit("</think>").next()?;
    serde_json::from_str(answer.get(answer.find('{')?..=answer.rfind('}')?)?).ok()
}
