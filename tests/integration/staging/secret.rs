//! The providers' secret: rotated, unreachable and wrong.

use std::sync::{Arc, Mutex};
use std::time::Duration;

use aws_smithy_runtime_api::client::http::{HttpConnector, HttpConnectorFuture, SharedHttpConnector};
use aws_smithy_runtime_api::client::orchestrator::{HttpRequest, HttpResponse};
use restage::local::AwsCall;
use restage_shared::model::provider::ProviderName::OpenAi;
use serde_json::{Value, json};

use super::{assert_mentions, failure, outputs, stage};
use crate::support::provider::FakeProvider;
use crate::support::{TestApp, refurnish, with};

/// What Secrets Manager answers: a status and a body.
#[derive(Clone, Debug, Default)]
struct Vault(Arc<Mutex<(u16, Value)>>);

impl Vault {
    async fn app(&self) -> TestApp {
        let vault = self.clone();
        TestApp::with(|options| {
            options.env.insert("RESTAGE_PROVIDERS".into(), "openai".into());
            options.intercept = Some(Arc::new(move |_, inner| SharedHttpConnector::new(Door(vault.clone(), inner))));
        })
        .await
    }

    fn holds(&self, secret: impl ToString) {
        *self.0.lock().unwrap() = (200, json!({ "SecretString": secret.to_string() }));
    }

    fn refuses(&self, status: u16, code: &str) {
        *self.0.lock().unwrap() = (status, json!({ "__type": code }));
    }
}

#[derive(Debug)]
struct Door(Vault, SharedHttpConnector);

impl HttpConnector for Door {
    fn call(&self, request: HttpRequest) -> HttpConnectorFuture {
        if AwsCall::of(&request).operation != "GetSecretValue" {
            return self.1.call(request);
        }
        let (status, body) = self.0.0.lock().unwrap().clone();
        HttpConnectorFuture::ready(Ok(HttpResponse::new(status.try_into().unwrap(), body.to_string().into())))
    }
}

#[tokio::test]
async fn a_new_key_is_used_within_five_minutes_and_the_last_one_outlives_an_outage() {
    let (provider, vault) = (FakeProvider::start(OpenAi).await, Vault::default());
    let secret = |key| json!({ "OPENAI_BASE_URL": format!("{}/v1", provider.server.url), "OPENAI_API_KEY": key });
    let app = vault.app().await;
    let request = refurnish(&app.ready_source().await);
    let key_used_for = async |style| {
        outputs(&app.run(&with(request.clone(), json!({ "style_preset": style }))).await);
        provider.orders().pop().unwrap().header("authorization").to_owned()
    };

    vault.holds(secret("first"));
    assert_eq!(key_used_for("modern").await, "Bearer first");
    vault.holds(secret("second"));
    assert_eq!(key_used_for("scandi").await, "Bearer first");
    app.advance(Duration::from_mins(5)).await;
    assert_eq!(key_used_for("boho").await, "Bearer second");
    vault.refuses(500, "InternalServiceError");
    app.advance(Duration::from_mins(5)).await;
    assert_eq!(key_used_for("country").await, "Bearer second");
}

#[tokio::test]
async fn a_wrong_secret_is_named_and_not_quoted() {
    let vault = Vault::default();
    let app = vault.app().await;

    vault.holds("OPENAI_API_KEY=hunter2");
    let not_json = failure(&app, &stage(&app).await, "provider_not_configured").await;
    vault.refuses(400, "AccessDeniedException");
    let denied = failure(&app, &stage(&app).await, "provider_not_configured").await;

    assert_mentions(&not_json, &["RESTAGE_PROVIDER_SECRET", "JSON object"]);
    assert!(!not_json.contains("hunter2"));
    assert_mentions(&denied, &["RESTAGE_PROVIDER_SECRET", "AccessDeniedException"]);
}
