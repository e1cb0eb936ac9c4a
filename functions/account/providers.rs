//! The recent health of each provider.

use restage_shared::api::{Access, Call, Reply, Route, reply};
use restage_shared::model::key::Scope;
use restage_shared::model::provider::{MILLISECONDS, ProviderName, ProviderOutcome};
use restage_shared::table::Counters;
use restage_shared::wire::Page;
use restage_shared::{Choice, choice};
use schemars::JsonSchema;
use serde::Serialize;

pub const LIST: Route = Route {
    key: "GET /api/v1/providers",
    id: "listProviders",
    access: Access::reading(Scope::JobsRead, |call| Box::pin(list(call))),
    describe: Some(|operation| {
        operation
            .summary("Support", "List the image providers and their health")
            .description(
                "In failover order, over the last hour. The figures are shares, which say nothing of other \
                organizations' volume.",
            )
            .returns::<Page<ProviderHealth>>()
    }),
};

choice! {
    /// `down` if every call in the latest five busy minutes failed, `degraded` if over a fifth did in the hour.
    ProviderStatus { Healthy = "healthy", Degraded = "degraded", Down = "down", Unknown = "unknown" }
}

/// The figures are null for a provider that was not called.
#[derive(Serialize, JsonSchema)]
struct ProviderHealth {
    provider: ProviderName,
    status: ProviderStatus,
    /// The share of calls that got an answer, be it a picture or a moderation refusal.
    success_rate: Option<f64>,
    /// The share of its pictures that the review approved.
    approval_rate: Option<f64>,
    mean_latency_ms: Option<i64>,
}

async fn list(call: &Call<'_>) -> Reply {
    let (providers, now) = (ProviderName::configured(&call.app.env)?, call.app.now());
    let keys: Vec<_> = providers.iter().flat_map(|provider| provider.health_keys(now)).collect();
    let read = call.app.table.read(&keys).await?;
    let mut items = Vec::new();
    for provider in providers {
        let slots = provider.health_keys(now).iter().map(|key| read.counters(key)).collect::<Result<Vec<_>, _>>()?;
        items.push(health(provider, &slots));
    }
    Ok(reply::json(&Page { items, next_cursor: None }))
}

/// `slots` are newest first.
fn health(provider: ProviderName, slots: &[Counters]) -> ProviderHealth {
    let calls_in = |slot: &Counters| ProviderOutcome::ALL.iter().map(|outcome| slot.get(outcome.as_str())).sum::<i64>();
    let total = |name: &str| slots.iter().map(|slot| slot.get(name)).sum::<i64>();
    let share = |part: i64, whole: i64| (whole > 0).then(|| (part as f64 / whole as f64 * 100.0).round() / 100.0);
    let calls: i64 = slots.iter().map(calls_in).sum();
    let [approved, rejected, failed] = [ProviderOutcome::Approved, ProviderOutcome::Rejected, ProviderOutcome::Failed]
        .map(|outcome| total(outcome.as_str()));
    ProviderHealth {
        provider,
        status: match slots.iter().find(|slot| calls_in(slot) > 0) {
            None => ProviderStatus::Unknown,
            Some(latest) if latest.get(ProviderOutcome::Failed.as_str()) == calls_in(latest) => ProviderStatus::Down,
            Some(_) if failed * 5 > calls => ProviderStatus::Degraded,
            Some(_) => ProviderStatus::Healthy,
        },
        success_rate: share(calls - failed, calls),
        approval_rate: share(approved, approved + rejected),
        mean_latency_ms: total(MILLISECONDS).checked_div(calls),
    }
}
