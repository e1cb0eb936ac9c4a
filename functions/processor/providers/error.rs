//! Why a provider gave nothing, and whether and when to ask it again.

use std::fmt::Display;
use std::time::Duration;

use restage_shared::model::failure::{Failure, FailureCode};
use restage_shared::outbound::OutboundError;

/// A passing fault gets a few seconds. Each pause is varied by half, so that workers do not return together.
const RETRIES: u32 = 2;
const FIRST_PAUSE: Duration = Duration::from_millis(500);
const PAUSE_GROWTH: u32 = 3;

/// No worker sleeps longer for one call. An order's longer wait is spent in the queue.
const LONGEST_PAUSE: Duration = Duration::from_secs(30);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// The same call may work shortly. It was `throttled` if the provider said that it gets too many.
    Transient { retry_after: Option<Duration>, throttled: bool },
    /// Work that is paid for may well be there, but cannot be asked after just now.
    OutOfReach,
    /// Only another provider may do better.
    Failed,
    /// A content policy refused the work, so no other provider is asked.
    Moderated,
}

/// Reads as the end of a sentence that begins with the provider's name and a colon.
#[derive(Debug, thiserror::Error)]
#[error("{reason}")]
pub struct ProviderError {
    pub kind: Kind,
    pub reason: String,
}

impl ProviderError {
    pub fn transient(reason: impl Into<String>) -> Self {
        Self { kind: Kind::Transient { retry_after: None, throttled: false }, reason: reason.into() }
    }

    pub fn failed(reason: impl Into<String>) -> Self {
        Self { kind: Kind::Failed, reason: reason.into() }
    }

    pub fn out_of_reach(reason: impl Into<String>) -> Self {
        Self { kind: Kind::OutOfReach, reason: reason.into() }
    }

    pub fn moderated(reason: impl Into<String>) -> Self {
        Self { kind: Kind::Moderated, reason: reason.into() }
    }

    pub fn retry_after(&self) -> Option<Duration> {
        match self.kind {
            Kind::Transient { retry_after, .. } => retry_after,
            Kind::OutOfReach | Kind::Failed | Kind::Moderated => None,
        }
    }

    /// Whether the provider said that it gets too many orders, and for how long. That holds for everyone.
    pub fn is_rate_limit(&self) -> bool {
        matches!(self.kind, Kind::Transient { retry_after: Some(_), throttled: true })
    }

    /// A reply that claims success and holds no picture. `said` is whatever it holds instead.
    pub fn no_picture(said: Option<&str>) -> Self {
        let said = said.map(|said| format!(": {said}")).unwrap_or_default();
        Self::failed(format!("it returned no picture{said}"))
    }
}

impl From<OutboundError> for ProviderError {
    fn from(error: OutboundError) -> Self {
        let reason = error.to_string();
        if error.is_transient() { Self::transient(reason) } else { Self::failed(reason) }
    }
}

impl From<reqwest::Error> for ProviderError {
    fn from(error: reqwest::Error) -> Self {
        OutboundError::from(error).into()
    }
}

pub fn not_configured(problem: impl Display) -> Failure {
    Failure::new(FailureCode::ProviderNotConfigured, format!("Staging is not set up: {problem}."))
}

/// The pauses between the tries of one call.
#[derive(Default)]
pub struct Backoff {
    retries: u32,
}

impl Backoff {
    /// With no retry left.
    pub fn spent() -> Self {
        Self { retries: RETRIES }
    }

    /// `None` when it is time to give up.
    pub fn after(&mut self, error: &ProviderError) -> Option<Duration> {
        let Kind::Transient { retry_after, .. } = error.kind else { return None };
        let usual = (FIRST_PAUSE * PAUSE_GROWTH.pow(self.retries.min(RETRIES))).mul_f64(0.5 + fastrand::f64());
        let pause = usual.max(retry_after.unwrap_or_default());
        self.retries += 1;
        (self.retries <= RETRIES && pause <= LONGEST_PAUSE).then_some(pause)
    }
}
