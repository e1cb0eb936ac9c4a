//! Which settings are the providers', and what is wrong with them.

use restage_shared::Choice;
use restage_shared::model::provider::ProviderName;
use restage_shared::settings::{Env, SettingError};

use super::endpoint::{Endpoint, Host};
use super::vendors::adapter;
use super::vision;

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
