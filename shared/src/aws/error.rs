//! What can go wrong between a function and its storage.

use std::error::Error;

/// Written for logs. A client is only told that the service is unavailable.
#[derive(Debug, thiserror::Error)]
pub enum StoreError {
    #[error("{operation} failed: {}", chain(cause.as_ref()))]
    Call { operation: &'static str, cause: Box<dyn Error + Send + Sync> },
    #[error("{0} kept losing to other writers")]
    Contended(&'static str),
    #[error("the item {key} cannot be read: {reason}")]
    Unreadable { key: String, reason: String },
    #[error("{0} is missing")]
    Missing(String),
}

impl StoreError {
    pub fn call(operation: &'static str, cause: impl Into<Box<dyn Error + Send + Sync>>) -> Self {
        Self::Call { operation, cause: cause.into() }
    }
}

/// The SDK's own message is "service error"; what happened is further down.
fn chain(error: &(dyn Error + 'static)) -> String {
    let causes = std::iter::successors(Some(error), |&error| error.source());
    causes.map(ToString::to_string).collect::<Vec<_>>().join(": ")
}
