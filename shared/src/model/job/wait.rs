//! A job that has given up its worker until a provider has room for it.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::{Job, State};
use crate::base::clock::Timestamp;
use crate::model::failure::Failure;
use crate::model::lease::Leased;

/// Every provider is busy or briefly down. The job goes on by itself, for up to an hour from its creation.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[schemars(rename = "ProviderWait")]
pub struct Wait {
    /// A sentence for each provider.
    pub reason: String,
    /// When the providers are next looked at.
    pub retry_at: Timestamp,
}

/// A provider that has failed this job in a way that waiting does not mend, and may have charged for it.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct RuledOut {
    pub provider: String,
    pub reason: String,
}

impl Job {
    pub fn waiting(&self) -> Option<&Wait> {
        self.checkpoint.wait.as_ref().filter(|_| matches!(self.state, State::Queued { .. }))
    }

    /// Gives the lease back, if there is one. Waiting uses up no attempt, unless a picture bears that one's number.
    pub fn wait(&mut self, wait: Wait, now: Timestamp) {
        if self.leased_until().is_some() && !self.output_slots().any(|index| self.is_slot_taken(index)) {
            self.attempts -= 1;
        }
        self.set_lease(None, now);
        (self.checkpoint.wait, self.checkpoint.seat) = (Some(wait), None);
    }

    /// The failure of a job whose hour is up.
    pub fn timed_out(&self) -> Failure {
        let mut failure = Failure::timed_out();
        if let Some(wait) = self.waiting() {
            failure.message = format!("{} It was waiting for a provider. {}", failure.message, wait.reason);
        }
        failure
    }
}
