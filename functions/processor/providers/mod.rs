//! The image providers: which of them a job can use, and one way to call them all.

mod adapter;
mod endpoint;
mod error;
mod frame;
mod provider;
mod secret;
mod service;
mod settings;
mod vendors;
mod vision;

use std::collections::VecDeque;

use restage_shared::model::job::{Job, Ticket};
use restage_shared::model::provider::ProviderName;
use restage_shared::settings::Env;
use restage_shared::{App, Choice, lambda};

pub use self::adapter::{Edit, Prompt, Started, data_url};
use self::endpoint::{Endpoint, Host, Vendor};
pub use self::error::{Backoff, Kind, ProviderError, not_configured};
pub use self::frame::Frame;
pub use self::provider::Provider;
use self::secret::ProviderSecret;
pub use self::service::Service;
use self::service::Transport;
pub use self::settings::{ProviderCheck, check_providers, is_provider_setting};
use self::vendors::adapter;
pub use self::vision::{Part, Question, StandaloneVision, Vision};
use super::worker::Stop;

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
