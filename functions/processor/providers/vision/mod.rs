//! The vision model that gives the second opinion: which one the settings choose, and calling it.

mod protocol;
#[cfg(test)]
mod tests;

use restage_shared::model::provider::ProviderName;
use restage_shared::settings::Env;
use restage_shared::{Choice, lambda};

use self::protocol::Protocol;
pub use self::protocol::{Part, Question};
use super::endpoint::{Endpoint, Host, Vendor};
use super::service::Transport;
use super::vendors::{adapter, bedrock, gemini, openai};
use super::{ProviderError, Service};

const PROVIDER: &str = "REVIEW_PROVIDER";
const REQUIRED: &str = "REVIEW_REQUIRED";

const OPENAI: Vendor = Vendor { prefix: "REVIEW", model: None, ..openai::VENDOR };
const GEMINI: Vendor = Vendor { prefix: "REVIEW", model: None, aliases: &[], ..gemini::VENDOR };
const BEDROCK: Vendor =
    Vendor { prefix: "REVIEW", model: None, aliases: &[("REGION", "BEDROCK_REGION")], ..bedrock::VENDOR };

impl Protocol {
    fn provider(self) -> ProviderName {
        match self {
            Self::OpenAi => ProviderName::OpenAi,
            Self::Gemini => ProviderName::Gemini,
            Self::Bedrock => ProviderName::Bedrock,
        }
    }

    fn vendor(self) -> &'static Vendor {
        match self {
            Self::OpenAi => &OPENAI,
            Self::Gemini => &GEMINI,
            Self::Bedrock => &BEDROCK,
        }
    }

    /// On Bedrock an account must first be given access to a model, so none can be assumed.
    fn usual_model(self) -> Option<&'static str> {
        match self {
            Self::OpenAi => Some("gpt-6.2-sol"),
            Self::Gemini => Some("gemini-4-hydrogen"),
            Self::Bedrock => None,
        }
    }
}

pub fn is_setting(name: &str) -> bool {
    OPENAI.reads(name) || [PROVIDER, REQUIRED].contains(&name)
}

/// The second opinion as the settings describe it.
#[derive(Clone)]
pub struct Setup {
    pub endpoint: Endpoint,
    protocol: Protocol,
    required: bool,
}

impl Setup {
    /// `None` if there is to be no second opinion. One that is half set up has problems, and is not taken for none.
    pub fn read(settings: &Env, providers: &[ProviderName], host: &Host) -> Option<Self> {
        let model = settings.get("REVIEW_MODEL");
        if model.as_ref().is_some_and(|model| model.eq_ignore_ascii_case("none")) {
            return None;
        }
        let mut problems = Vec::new();
        let named = settings.get(PROVIDER).map(|name| {
            Protocol::parse(&name).unwrap_or_else(|| {
                problems.push(format!("{PROVIDER} must be one of {}", Protocol::allowed()));
                Protocol::OpenAi
            })
        });
        let required = settings.get(REQUIRED).map(|_| {
            settings.flag(REQUIRED).unwrap_or_else(|_| {
                problems.push(format!("{REQUIRED} must be true or false"));
                true
            })
        });
        // A provider's key must never follow the review to another address.
        let stands_alone = ["REVIEW_API_KEY", "REVIEW_BASE_URL"].iter().any(|name| settings.get(name).is_some());
        let lender = named
            .or_else(|| first_at_own_address(settings, providers, host, model.as_deref()))
            .filter(|_| !stands_alone);
        let required = required.unwrap_or(named.is_some() || stands_alone || model.is_some());
        if lender.is_none() && !stands_alone && model.is_none() && !required {
            return None;
        }

        let protocol = named.or(lender).unwrap_or(Protocol::OpenAi);
        let settings = lender.map_or_else(|| settings.clone(), |lender| borrowing_from(lender, settings));
        let mut endpoint = Endpoint::read(protocol.vendor(), &settings, host);
        endpoint.problems.splice(..0, problems);
        Some(Self { endpoint, protocol, required })
    }

    pub fn over(self, transport: &Transport) -> Vision<'_> {
        let Self { endpoint, protocol, required } = self;
        Vision { service: Service { endpoint, transport }, protocol, required }
    }
}

/// The first image provider that is called at its vendor's own address. A server elsewhere may only edit pictures.
fn first_at_own_address(
    settings: &Env,
    providers: &[ProviderName],
    host: &Host,
    model: Option<&str>,
) -> Option<Protocol> {
    let is_google = |model: &str| model.to_ascii_lowercase().trim_start_matches("models/").starts_with("gem");
    providers.iter().find_map(|&name| {
        let protocol = [Protocol::OpenAi, Protocol::Gemini].into_iter().find(|protocol| protocol.provider() == name)?;
        let endpoint = Endpoint::read(adapter(name).0, settings, host);
        let has_model = model.is_none_or(|model| is_google(model) == (protocol == Protocol::Gemini));
        (has_model && endpoint.problems.is_empty() && endpoint.is_the_vendors_own()).then_some(protocol)
    })
}

/// The settings, with an image provider's key and address standing in for the review's.
fn borrowing_from(lender: Protocol, settings: &Env) -> Env {
    let (vendor, settings) = (adapter(lender.provider()).0, settings.clone());
    Env::new(move |name| {
        settings.get(name).or_else(|| match name.strip_prefix("REVIEW_")? {
            "MODEL" => lender.usual_model().map(String::from),
            setting @ ("API_KEY" | "BASE_URL") => vendor.get(&settings, setting),
            _ => None,
        })
    })
}

pub struct Vision<'a> {
    service: Service<'a>,
    protocol: Protocol,
    /// Whether nothing may be approved without its answer.
    pub required: bool,
}

impl Vision<'_> {
    pub fn model(&self) -> &str {
        self.service.endpoint.model()
    }

    /// The model's words, made fit to show to a customer.
    pub fn scrub(&self, words: &str) -> String {
        self.service.endpoint.scrub(words)
    }

    /// Asks once. An answer that `read` can make no sense of is worth asking again.
    pub async fn ask<T>(&self, question: &Question, read: fn(&str) -> Option<T>) -> Result<T, ProviderError> {
        self.ask_once(question, read).await.map_err(|error| self.service.scrub(error))
    }

    async fn ask_once<T>(&self, question: &Question, read: fn(&str) -> Option<T>) -> Result<T, ProviderError> {
        let reply = self.service.send(self.protocol.request(&self.service, question)).await?;
        read(&self.protocol.answer(&self.service, &reply)?)
            .ok_or_else(|| ProviderError::transient("its verdict could not be read"))
    }
}

/// The second opinion outside any stack.
pub struct StandaloneVision {
    setup: Setup,
    transport: Transport,
}

impl StandaloneVision {
    pub fn read(settings: &Env) -> Result<Option<Self>, lambda::Error> {
        let transport = Transport::standalone(settings)?;
        let host = Host { has_role: transport.can_sign(), ..Host::of(settings) };
        let Some(setup) = Setup::read(settings, &ProviderName::configured(settings)?, &host) else {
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
