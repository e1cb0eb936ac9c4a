//! `restage doctor`.

use std::process::ExitCode;

use anyhow::Result;
use restage_functions::processor::{ProviderCheck, check_providers};
use restage_shared::client::ApiClient;
use restage_shared::settings::Env;
use restage_shared::wire::{Page, UsageSummary};
use serde::Serialize;
use serde_json::Value;

use super::connect::Target;
use super::report::{self, explain};
use super::verdict;

/// Check the configuration, the key and the providers. Exits with 1 if something needs mending
#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    target: Target,
}

#[derive(Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
enum Level {
    Ok,
    Note,
    Problem,
}

#[derive(Serialize)]
struct Finding {
    check: String,
    level: Level,
    detail: String,
}

fn finding(check: &str, level: Level, detail: impl Into<String>) -> Finding {
    Finding { check: check.into(), level, detail: detail.into() }
}

const NO_PROVIDER: &str = "none is set, so only corrections and sandbox staging work; set RESTAGE_PROVIDERS and a key";

pub async fn run(Args { target }: Args) -> Result<ExitCode> {
    let findings = match target.find() {
        Ok(Some((api, origin))) => service(&api.impatient(), origin).await,
        Ok(None) => [finding("api", Level::Note, "none is set or running, so `restage generate` starts its own")]
            .into_iter()
            .chain(own_providers())
            .collect(),
        Err(error) => vec![finding("api", Level::Problem, explain(&error))],
    };
    if target.json {
        report::show(&findings, true);
    } else {
        let rows: Vec<_> = findings.iter().map(serde_json::to_value).collect::<Result<_, _>>()?;
        report::table(&rows, &["level", "check", "detail"]);
    }
    Ok(verdict(findings.iter().all(|finding| finding.level != Level::Problem)))
}

async fn service(api: &ApiClient, origin: &str) -> Vec<Finding> {
    let providers = match api.get::<Page<Value>>("/providers", &[]).await {
        Ok(page) => page.items,
        Err(error) => {
            return vec![finding(
                "api",
                Level::Problem,
                format!("{}, from {origin}: {}", api.url(), explain(&error.into())),
            )];
        }
    };
    let kind = if api.is_sandbox() { "a test key: jobs are free and nothing is staged" } else { "a live key" };
    let mut findings =
        vec![finding("api", Level::Ok, format!("{}, from {origin}", api.url())), finding("key", Level::Ok, kind)];
    findings.push(match api.get::<UsageSummary>("/usage/summary", &[]).await {
        Ok(UsageSummary { usage, .. }) => {
            finding("usage", Level::Ok, format!("{} of {} included jobs used", usage.consumed, usage.included))
        }
        Err(error) => finding("usage", Level::Note, error.to_string()),
    });
    findings.extend(providers.is_empty().then(|| finding("providers", Level::Note, NO_PROVIDER)));
    findings.extend(providers.iter().map(|health| {
        let (level, detail) = match health["status"].as_str() {
            Some("healthy") => (Level::Ok, "healthy in the last hour"),
            Some("degraded") => (Level::Note, "some calls failed in the last hour"),
            Some("down") => (Level::Problem, "its latest calls all failed; a failed job's message has the reason"),
            _ => (Level::Note, "not called in the last hour"),
        };
        finding(health["provider"].as_str().unwrap_or_default(), level, detail)
    }));
    findings
}

/// What a local stack started from this shell would use. No provider is called.
fn own_providers() -> Vec<Finding> {
    let judge = |ProviderCheck { name, model, base_url, problems }| match problems.as_slice() {
        [] => finding(&name, Level::Ok, format!("{model} at {base_url}")),
        _ => finding(&name, Level::Problem, problems.join("; ")),
    };
    match check_providers(&Env::of_process(), false) {
        Err(error) => vec![finding("providers", Level::Problem, error.to_string())],
        Ok(checks) if checks.is_empty() => vec![finding("providers", Level::Note, NO_PROVIDER)],
        Ok(checks) => checks.into_iter().map(judge).collect(),
    }
}
