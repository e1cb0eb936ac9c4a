//! The functions, each with the environment and the permissions that the template gives it and no more.

use std::collections::HashMap;
use std::sync::Arc;

use anyhow::{Context, Result, anyhow};
use aws_smithy_runtime_api::client::http::SharedHttpConnector;
use restage_functions::processor::Processor;
use restage_functions::webhook::Courier;
use restage_shared::App;
use restage_shared::aws::{client_of, plain_connector};
use restage_shared::crypto::Secret;
use restage_shared::settings::Env;

use super::intrinsics::REGION;
use super::policy::{Enforcer, Violations};
use super::template::Function;
use super::{Options, Template};

/// Where the embedded services listen.
#[derive(Clone)]
pub struct Wiring {
    pub s3_url: String,
    pub table_url: String,
    pub kms_url: Option<String>,
    pub services_url: String,
    pub signing_secret: Secret,
}

pub struct Instance {
    pub declared: Function,
    pub app: Arc<App>,
}

pub struct Functions {
    instances: HashMap<String, Instance>,
    pub processor: Processor,
    pub courier: Courier,
    pub violations: Arc<Violations>,
}

impl Functions {
    pub fn new(template: &Template, wiring: &Wiring, options: &Options) -> Result<Self> {
        let violations = Arc::new(Violations::default());
        let pool = plain_connector();
        let mut instances = HashMap::new();
        for declared in &template.functions {
            let enforcer = Enforcer { function: declared.clone(), violations: violations.clone(), inner: pool.clone() };
            let mut connector = SharedHttpConnector::new(enforcer);
            if let Some(intercept) = &options.intercept {
                connector = intercept(&declared.binary, connector);
            }
            let env = environment(declared.clone(), wiring.clone(), options.strict_urls, violations.clone());
            let app = App::new(env, client_of(connector), options.clock.clone())?;
            instances.insert(declared.binary.clone(), Instance { declared: declared.clone(), app: Arc::new(app) });
        }
        let app =
            |binary: &str| instances.get(binary).map(|instance| instance.app.clone()).context("a function is missing");
        let processor = Processor::new(app("processor")?, options.decoder.clone(), options.weights.clone())
            .map_err(|error| anyhow!(error))?;
        let courier = Courier::new(app("webhook")?).map_err(|error| anyhow!(error))?;
        Ok(Self { instances, processor, courier, violations })
    }

    pub fn get(&self, binary: &str) -> Result<&Instance> {
        self.instances.get(binary).with_context(|| format!("template.yaml has no function {binary}"))
    }
}

/// Nothing comes from this process's own environment, so the user's AWS profile is never touched.
fn environment(function: Function, wiring: Wiring, strict_urls: bool, violations: Arc<Violations>) -> Env {
    Env::new(move |name| match name {
        "AWS_REGION" => Some(REGION.into()),
        // A signed link then tells the bucket whose permissions it carries.
        "AWS_ACCESS_KEY_ID" => Some(function.binary.clone()),
        "AWS_SECRET_ACCESS_KEY" => Some(wiring.signing_secret.expose().into()),
        "AWS_ENDPOINT_URL_S3" => Some(wiring.s3_url.clone()),
        "AWS_ENDPOINT_URL_DYNAMODB" => Some(wiring.table_url.clone()),
        "AWS_ENDPOINT_URL_KMS" => wiring.kms_url.clone(),
        "AWS_ENDPOINT_URL" => Some(wiring.services_url.clone()),
        _ if name.starts_with("AWS_") => None,
        _ if !function.environment.contains_key(name) => {
            violations.record(format!("template.yaml does not declare {name} for {}", function.binary));
            None
        }
        "RESTAGE_ALLOW_LOOPBACK_URLS" => Some((!strict_urls).to_string()),
        "RESTAGE_METRICS_NAMESPACE" => None,
        _ => function.environment.get(name).cloned(),
    })
}
