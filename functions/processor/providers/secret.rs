//! The providers' settings, from Secrets Manager if a secret is named and else from the environment.

use std::collections::HashMap;
use std::time::Duration;

use restage_shared::App;
use restage_shared::aws::JsonCall;
use restage_shared::clock::Timestamp;
use restage_shared::settings::Env;
use serde_json::{Value, json};
use tokio::sync::Mutex;

use super::not_configured;
use crate::processor::worker::Stop;

/// How soon a rotated key is noticed.
const FRESH_FOR: Duration = Duration::from_mins(5);

/// Errors that only the operator can put right.
const MISCONFIGURED: [&str; 5] = [
    "AccessDeniedException",
    "DecryptionFailure",
    "InvalidRequestException",
    "ResourceNotFoundException",
    "ValidationException",
];

#[derive(Default)]
pub struct ProviderSecret {
    fetched: Mutex<Option<(Env, Timestamp)>>,
}

impl ProviderSecret {
    pub async fn settings(&self, app: &App) -> Result<Env, Stop> {
        let Some(id) = app.env.get("RESTAGE_PROVIDER_SECRET") else { return Ok(app.env.clone()) };
        let mut fetched = self.fetched.lock().await;
        if let Some((settings, at)) = &*fetched
            && app.now() < *at + FRESH_FOR
        {
            return Ok(settings.clone());
        }
        match (fetch(app, id).await, fetched.clone()) {
            (Ok(settings), _) => Ok(fetched.insert((settings, app.now())).0.clone()),
            (Err(Stop::Interrupted(error)), Some((stale, _))) => {
                tracing::warn!(%error, "the providers' settings were not refreshed");
                Ok(stale)
            }
            (Err(stop), _) => Err(stop),
        }
    }
}

async fn fetch(app: &App, id: String) -> Result<Env, Stop> {
    let unusable = |why: &str| not_configured(format!("the secret in RESTAGE_PROVIDER_SECRET {why}"));
    let secret = match JsonCall::GET_SECRET_VALUE.send(&app.aws, &json!({ "SecretId": id })).await {
        Ok(secret) => secret,
        Err(error) => {
            return Err(match MISCONFIGURED.into_iter().find(|code| JsonCall::error_code(&error) == Some(code)) {
                Some(code) => unusable(&format!("cannot be read ({code})")).into(),
                None => error.into(),
            });
        }
    };
    // The parser's own message could quote a key.
    let text = secret["SecretString"].as_str().unwrap_or_default().trim_start_matches('\u{feff}');
    let values: HashMap<String, Value> = serde_json::from_str(text)
        .map_err(|_| unusable("must be a JSON object of settings, such as OPENAI_API_KEY"))?;
    Ok(Env::new(move |name| match values.get(name)? {
        Value::String(text) => Some(text.clone()),
        Value::Null => None,
        other => Some(other.to_string()),
    }))
}
