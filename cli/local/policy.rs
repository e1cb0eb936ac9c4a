//! Holding each function to its policy in the template, so that a missing grant fails here and not in production.

use std::collections::BTreeSet;
use std::sync::{Arc, Mutex};

use aws_smithy_runtime_api::client::http::{HttpConnector, HttpConnectorFuture, SharedHttpConnector};
use aws_smithy_runtime_api::client::orchestrator::HttpRequest;
use aws_smithy_runtime_api::client::result::ConnectorError;
use serde_json::Value;

use super::template::{Function, each};
use super::{AwsCall, lock};

#[derive(Debug, Default)]
pub struct Violations(Mutex<BTreeSet<String>>);

impl Violations {
    pub fn record(&self, violation: String) {
        tracing::error!("{violation}");
        lock(&self.0).insert(violation);
    }

    pub fn all(&self) -> Vec<String> {
        lock(&self.0).iter().cloned().collect()
    }

    /// Whether the function may do this. If not, that is recorded.
    pub fn check(&self, function: &Function, action: &str, resource: &str) -> bool {
        let granted = function.statements.iter().any(|statement| grants(statement, action, resource));
        if !granted {
            self.record(format!("template.yaml does not grant {} {action} on {resource}", function.binary));
        }
        granted
    }
}

/// Knows only what the template uses: `Allow`, with a `*` at most at the end of a name.
fn grants(statement: &Value, action: &str, resource: &str) -> bool {
    let covers = |patterns: &Value, name: &str| {
        let matches =
            |pattern: &str| pattern.strip_suffix('*').map_or(pattern == name, |prefix| name.starts_with(prefix));
        each(patterns).filter_map(Value::as_str).any(matches)
    };
    statement["Effect"] == "Allow" && covers(&statement["Action"], action) && covers(&statement["Resource"], resource)
}

/// Stands between a function's SDK clients and the embedded services.
#[derive(Debug)]
pub struct Enforcer {
    pub function: Function,
    pub violations: Arc<Violations>,
    pub inner: SharedHttpConnector,
}

impl HttpConnector for Enforcer {
    fn call(&self, request: HttpRequest) -> HttpConnectorFuture {
        let call = AwsCall::of(&request);
        if call.needs.iter().all(|(action, resource)| self.violations.check(&self.function, action, resource)) {
            self.inner.call(request)
        } else {
            HttpConnectorFuture::ready(Err(ConnectorError::other(
                format!("access denied to {}", call.operation).into(),
                None,
            )))
        }
    }
}
