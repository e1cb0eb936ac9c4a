//! `restage doctor`: what is set up, and with `--live` whether it works.

mod account;
mod aws_call;
mod finding;
mod live;

use std::process::ExitCode;

use anyhow::Result;
use restage_functions::processor::{Decoder, ProviderCheck, check_providers};
use restage_shared::api::ErrorCode;
use restage_shared::client::{ApiClient, ClientError};
use restage_shared::settings::Env;
use restage_shared::wire::{Page, ReviewInfo, UsageSummary};
use serde_json::Value;

use self::finding::{Finding, Level, finding};
use super::connect::{SignIn, Target};
use super::report::{self, explain};
use super::verdict;
use crate::local::{Options, Stack};
use crate::weights;

/// Check the configuration, the key and the providers. Exits with 1 if something needs mending
#[derive(clap::Args)]
pub struct Args {
    /// Prove it with real jobs on the sample room, which are erased afterwards. It asks before it pays a provider
    #[arg(long)]
    live: bool,
    /// Pay the providers without asking
    #[arg(long, requires = "live")]
    yes: bool,
    /// First check this stack against its account's quotas, with your AWS profile
    #[arg(long, value_name = "NAME", conflicts_with = "data")]
    stack: Option<String>,
    #[command(flatten)]
    target: Target,
}

const NO_PROVIDER: &str = "none is set, so only corrections and sandbox staging work; set RESTAGE_PROVIDERS and a key";

pub async fn run(args: Args) -> Result<ExitCode> {
    let findings = examine(&args).await?;
    if args.target.json {
        report::show(&findings, true);
    } else {
        let rows: Vec<_> = findings.iter().map(serde_json::to_value).collect::<Result<_, _>>()?;
        report::table(&rows, &["level", "check", "detail"]);
    }
    Ok(verdict(findings.iter().all(|finding| finding.level != Level::Problem)))
}

async fn examine(&Args { live, yes, ref stack, ref target }: &Args) -> Result<Vec<Finding>> {
    let (mut findings, stacks_url) = match stack {
        Some(stack) => account::check(stack).await,
        None => (vec![], None),
    };
    let own_weights = own_weights();
    match target.find() {
        Err(error) => findings.push(finding("api", Level::Problem, explain(&error))),
        Ok(Some((api, origin))) => {
            if let Some(url) = stacks_url.filter(|url| url.trim_end_matches('/') != api.url()) {
                findings.push(finding(
                    "api",
                    Level::Note,
                    format!("the stack is at {url}, which is not the API below"),
                ));
            }
            let mut of_service = service(&api.clone().impatient(), origin).await;
            if live && of_service[0].level == Level::Ok {
                of_service = live::prove(&api, yes, of_service).await;
                // A new deployment's processor has started only now.
                if let Some(earlier) = of_service.iter_mut().find(|finding| finding.check == "backbone") {
                    *earlier = review_of(&api).await;
                }
            }
            findings.extend(of_service);
        }
        Ok(None) if stack.is_some() => {
            let advice = format!("no key is saved; run `restage auth set {}`", stacks_url.as_deref().unwrap_or("URL"));
            findings.push(finding("api", if live { Level::Problem } else { Level::Note }, advice));
        }
        Ok(None) => {
            findings.push(finding("api", Level::Note, "none is set or running, so `restage generate` starts its own"));
            findings.extend(own_providers());
            if live && own_weights.level != Level::Problem {
                findings.push(live::of_decoder(&Decoder::default().report().await));
                let data = tempfile::tempdir()?;
                let stack = Stack::start(Options::new(data.path().join("data")).with_process_env()?).await?;
                let own = SignIn { url: stack.connection.url.clone(), api_key: stack.connection.api_key.clone() };
                findings = live::prove(&own.client()?, yes, findings).await;
            }
        }
    }
    findings.push(own_weights);
    Ok(findings)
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
    findings.push(review_of(api).await);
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

async fn review_of(api: &ApiClient) -> Finding {
    let (level, detail) = match api.get::<ReviewInfo>("/review", &[]).await {
        Ok(ReviewInfo { advice: Some(advice), .. }) => {
            (Level::Note, format!("the service reviews by geometry. {advice}"))
        }
        Ok(ReviewInfo { method: Some(_), .. }) => (Level::Ok, "the service reviews with the vision backbone".into()),
        Ok(_) => (Level::Note, "the service's review is not known until it has been sent a photo".into()),
        Err(ClientError::Refused(error)) if error.code == ErrorCode::NotFound => {
            (Level::Note, "the service reviews by geometry, as its release has no vision backbone".into())
        }
        Err(error) => (Level::Note, error.to_string()),
    };
    finding("backbone", level, detail)
}

/// What `review`, `describe`, `serve` and `sam build` would find from this shell.
fn own_weights() -> Finding {
    let (level, detail) = match weights::checked() {
        Ok(found) => match found.file() {
            Some(file) => (Level::Ok, format!("this machine reviews with the vision backbone in {}", file.display())),
            None => {
                (Level::Note, format!("this machine reviews by geometry; for a better review, {}", weights::GET_THEM))
            }
        },
        Err(error) => (Level::Problem, explain(&error)),
    };
    finding("weights", level, detail)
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
