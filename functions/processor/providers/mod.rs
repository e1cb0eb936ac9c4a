//! The image providers: which of them a job can use, and one way to call them all.

mod adapter;
mod bedrock;
mod bfl;
mod endpoint;
mod error;
mod fal;
mod frame;
mod gemini;
mod luma;
mod openai;
mod provider;
mod secret;
mod service;
mod vision;

use std::collections::VecDeque;
use std::fmt::Display;

use restage_shared::model::failure::{Failure, FailureCode};
use restage_shared::model::job::{Job, Ticket};
use restage_shared::model::provider::ProviderName;
use restage_shared::settings::{Env, SettingError};
use restage_shared::{App, Choice, lambda};

use self::adapter::Adapter;
pub use self::adapter::{Edit, Prompt, Started, data_url};
use self::endpoint::{Endpoint, Host, Vendor};
pub use self::error::{Backoff, Kind, ProviderError};
pub use self::frame::Frame;
pub use self::provider::Provider;
use self::secret::ProviderSecret;
pub use self::service::Service;
use self::service::Transport;
pub use self::vision::{Part, Question, Vision};
use super::claim::Stop;

fn adapter(name: ProviderName) -> (&'static Vendor, &'static dyn Adapter) {
    match name {
        ProviderName::OpenAi => (&openai::VENDOR, &openai::OpenAi),
        ProviderName::Gemini => (&gemini::VENDOR, &gemini::Gemini),
        ProviderName::Bfl => (&bfl::VENDOR, &bfl::Bfl),
        ProviderName::Fal => (&fal::VENDOR, &fal::Fal),
        ProviderName::Luma => (&luma::VENDOR, &luma::Luma),
        ProviderName::Bedrock => (&bedrock::VENDOR, &bedrock::Bedrock),
    }
}

/// Whether a variable belongs in the providers' secret. The local stack fills that from its own environment.
pub fn is_provider_setting(name: &str) -> bool {
    vision::is_setting(name) || ProviderName::ALL.iter().any(|provider| adapter(*provider).0.reads(name))
}

/// How one provider, or the second opinion's model, is set up. It holds no secret.
#[derive(Debug, serde::Serialize)]
pub struct ProviderCheck {
    /// As in `RESTAGE_PROVIDERS`, or `review`.
    pub name: String,
    pub model: String,
    pub base_url: String,
    /// What is missing or wrong. Empty if it can be called.
    pub problems: Vec<String>,
}

/// Reports on `RESTAGE_PROVIDERS` in failover order, then on the second opinion, and calls none of them.
/// `settings` stands for both the processor's environment and its secret. Only `on_aws` is there a role to sign with.
pub fn check_providers(settings: &Env, on_aws: bool) -> Result<Vec<ProviderCheck>, SettingError> {
    let host = Host { has_role: on_aws, ..Host::of(settings) };
    let names = ProviderName::configured(settings)?;
    let providers = names.iter().map(|&name| Endpoint::read(adapter(name).0, settings, &host));
    let check = |endpoint: Endpoint| ProviderCheck {
        name: endpoint.vendor.prefix.to_lowercase(),
        model: endpoint.model().to_owned(),
        base_url: endpoint.base_url[..url::Position::AfterPath].trim_end_matches('/').to_owned(),
        problems: endpoint.problems,
    };
    let review = vision::Setup::read(settings, &names, &host).map(|setup| setup.endpoint);
    Ok(providers.chain(review).map(check).collect())
}

/// The second opinion outside any stack.
pub struct StandaloneVision {
    setup: vision::Setup,
    transport: Transport,
}

impl StandaloneVision {
    pub fn read(settings: &Env) -> Result<Option<Self>, lambda::Error> {
        let transport = Transport::standalone(settings)?;
        let host = Host { has_role: transport.can_sign(), ..Host::of(settings) };
        let Some(setup) = vision::Setup::read(settings, &ProviderName::configured(settings)?, &host) else {
            return Ok(None);
        };
        match setup.endpoint.problem() {
            Some(problem) => Err(problem.into()),
            None => Ok(Some(Self { setup, transport })),
        }
    }

    pub fn get(&self) -> Vision<'_> {
        self.setup.clone().over(&self.transport)
    }
}

pub fn not_configured(problem: impl Display) -> Failure {
    Failure::new(FailureCode::ProviderNotConfigured, format!("Staging is not set up: {problem}."))
}

/// Who can work on one job.
pub struct Lineup<'a> {
    /// In failover order.
    pub providers: VecDeque<Provider<'a>>,
    /// A sentence for each provider that is named but cannot be used.
    pub left_out: Vec<String>,
    pub vision: Option<Vision<'a>>,
}

pub struct Providers {
    transport: Transport,
    secret: ProviderSecret,
    host: Host,
}

impl Providers {
    pub fn new(app: &App) -> Result<Self, lambda::Error> {
        let (secret, host) = (ProviderSecret::default(), Host::of(&app.env));
        Ok(Self { transport: Transport::new(app)?, secret, host })
    }

    pub async fn lineup(&self, app: &App, job: &Job) -> Result<Lineup<'_>, Stop> {
        let names = ProviderName::configured(&app.env).map_err(not_configured)?;
        if names.is_empty() {
            let advice = format!(
                "set RESTAGE_PROVIDERS to one or more of {}, and each one's key, such as OPENAI_API_KEY",
                ProviderName::allowed()
            );
            return Err(not_configured(advice).into());
        }
        let settings = self.secret.settings(app).await?;
        let (mut providers, mut left_out) = (VecDeque::new(), Vec::new());
        if let Some(tried) = job.provider_trial.filter(|tried| !names.contains(tried)) {
            return Err(not_configured(format!("{tried} is not among RESTAGE_PROVIDERS")).into());
        }
        for &name in names.iter().filter(|name| job.provider_trial.is_none_or(|tried| tried == **name)) {
            let provider = self.provider(name, &settings);
            match provider.obstacle(&job.recipe) {
                Some(obstacle) => left_out.push(format!("{name}: {obstacle}.")),
                None => providers.push_back(provider),
            }
        }
        if providers.is_empty() {
            let problem = format!("none of RESTAGE_PROVIDERS can be used. {}", left_out.join(" "));
            return Err(not_configured(problem.trim_end_matches('.')).into());
        }
        for earlier in &job.checkpoint.ruled_out {
            providers.retain(|provider| provider.name.as_str() != earlier.provider);
            left_out.push(earlier.reason.clone());
        }
        let review = vision::Setup::read(&settings, &names, &self.host);
        if let Some(problem) = review.as_ref().and_then(|setup| setup.endpoint.problem()) {
            return Err(not_configured(problem).into());
        }
        Ok(Lineup { providers, left_out, vision: review.map(|setup| setup.over(&self.transport)) })
    }

    /// The provider that accepted a ticket, with the model of that time, unless its settings are gone.
    pub async fn issuer_of(&self, app: &App, ticket: &Ticket) -> Result<Option<Provider<'_>>, Stop> {
        let Some(name) = ProviderName::parse(&ticket.provider) else { return Ok(None) };
        let mut provider = self.provider(name, &self.secret.settings(app).await?);
        provider.service.endpoint.model = Some(ticket.model.clone());
        Ok(provider.service.endpoint.problems.is_empty().then_some(provider))
    }

    fn provider(&self, name: ProviderName, settings: &Env) -> Provider<'_> {
        let (vendor, adapter) = adapter(name);
        Provider { name, adapter, service: self.service(vendor, settings) }
    }

    fn service(&self, vendor: &'static Vendor, settings: &Env) -> Service<'_> {
        Service { endpoint: Endpoint::read(vendor, settings, &self.host), transport: &self.transport }
    }
}
