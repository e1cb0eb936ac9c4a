//! Staged pictures, from an image provider.

use restage_imaging::{Photo, ReviewMode};
use restage_shared::model::failure::{Failure, FailureCode};
use restage_shared::model::job::{Output, Ticket};
use restage_shared::model::recipe::Flow;
use restage_shared::{App, lambda};

use super::claim::Stop;
use super::work::Work;

pub const PROMPT_VERSION: u32 = 1;

/// Whether a variable belongs in the providers' secret. The local stack fills that from its own environment.
pub fn is_provider_setting(name: &str) -> bool {
    ["OPENAI_", "GEMINI_", "BFL_", "FAL_", "LUMA_", "BEDROCK_"]
        .iter()
        .any(|prefix| name.starts_with(prefix))
}

/// `None` for a flow that invents nothing.
pub fn review_mode(flow: Flow) -> Option<ReviewMode> {
    Some(match flow {
        Flow::ProCapture => return None,
        Flow::Refurnish => ReviewMode::Refurnish,
        Flow::Renovate => ReviewMode::Renovate,
        Flow::Clean => ReviewMode::Clean,
        Flow::Panorama => ReviewMode::Panorama,
        Flow::Floorplan => ReviewMode::Floorplan,
    })
}

pub struct Stager;

impl Stager {
    pub fn new(_: &App) -> Result<Self, lambda::Error> {
        Ok(Self)
    }

    pub async fn run(&self, _: &Work<'_>, _: Option<Photo>) -> Result<Vec<Output>, Stop> {
        let message =
            "No image provider is configured. Set RESTAGE_PROVIDERS and that provider's API key.";
        Err(Failure::new(FailureCode::ProviderNotConfigured, message).into())
    }

    /// Tells the provider, where it can be told, that a job no longer wants its result.
    pub async fn abandon(&self, _: &App, _: &Ticket) {}
}
