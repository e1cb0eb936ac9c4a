//! The usage summary.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use serde_json::Number;

use crate::base::clock::{Period, Timestamp};
use crate::model::allowance::{Allowance, MEGABYTE};
use crate::model::ledger::Overage;
use crate::model::org_settings::{OrgSettings, RateLimit};
use crate::model::usage::totals;
use crate::table::Counters;

/// An organization's use of the service in the current billing period.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
pub struct UsageSummary {
    pub access: AccessSummary,
    pub billing_period: BillingPeriod,
    pub usage: Consumption,
    pub jobs: JobCounts,
    pub rate_limits: RateLimits,
}

#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
pub struct AccessSummary {
    pub enabled: bool,
    /// `active` or `disabled`.
    pub status: String,
    pub plan: Option<String>,
}

/// The calendar month in UTC.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
pub struct BillingPeriod {
    pub start_at: Timestamp,
    pub end_at: Timestamp,
}

#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
pub struct Consumption {
    pub included: u64,
    /// The period's billable ledger lines.
    pub consumed: u64,
    /// Of those, the lines that the plan did not include.
    pub overage: u64,
    pub remaining: u64,
    /// The sum of the `overage` lines, each at the price of its time.
    pub projected_overage_amount_usd: Number,
    /// Pictures ordered from providers for the period's jobs, also those that failed or were canceled. They are not
    /// billed.
    #[serde(default)]
    pub paid_candidates: u64,
    /// At this many, staging is refused with 402.
    #[serde(default)]
    pub max_paid_candidates: u64,
    /// Megabytes stored in the period for live keys' new photos and for the pictures of their cached jobs.
    #[serde(default)]
    pub stored_mb: f64,
    /// The same for test keys' photos and pictures.
    #[serde(default)]
    pub sandbox_stored_mb: f64,
    /// When either has reached this, new photos and jobs of that kind of key are refused with 402.
    #[serde(default)]
    pub max_stored_mb: u64,
}

/// `total` and `regenerate_count` count jobs created in the period; the others count jobs that ended in it.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
pub struct JobCounts {
    pub total: u64,
    pub succeeded: u64,
    pub failed: u64,
    pub outputs_returned: u64,
    pub regenerate_count: u64,
    pub cache_hit_count: u64,
}

#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
pub struct RateLimits {
    pub create_generation_per_minute: u32,
    pub regenerate_generation_per_minute: u32,
    pub get_generation_per_minute: u32,
    pub usage_summary_per_minute: u32,
    pub billing_events_per_minute: u32,
    pub source_url_fetch_per_minute: u32,
    #[serde(default)]
    pub preview_per_minute: u32,
    pub max_concurrent_jobs: u32,
    #[serde(default)]
    pub max_concurrent_ingests: u32,
}

impl UsageSummary {
    pub fn of(settings: &OrgSettings, period: Period, counters: &Counters, overage: Overage) -> Self {
        let count = |name| u64::try_from(counters.get(name)).unwrap_or(0);
        let (included, consumed) = (u64::from(settings.included), count(totals::CONSUMED));
        let status = if settings.enabled { "active" } else { "disabled" };
        let [storage, sandbox_storage] = [false, true].map(|sandbox| Allowance::storage(settings, counters, sandbox));
        let megabytes = |bytes: i64| (bytes as f64 / MEGABYTE as f64 * 10.0).round() / 10.0;
        Self {
            access: AccessSummary { enabled: settings.enabled, status: status.into(), plan: settings.plan.clone() },
            billing_period: BillingPeriod { start_at: period.start(), end_at: period.end() },
            usage: Consumption {
                included,
                consumed,
                overage: overage.lines,
                remaining: included.saturating_sub(consumed),
                projected_overage_amount_usd: overage.amount.dollars(),
                paid_candidates: count(totals::PAID_CANDIDATES),
                max_paid_candidates: Allowance::candidates(settings, counters).limit.unsigned_abs(),
                stored_mb: megabytes(storage.used),
                sandbox_stored_mb: megabytes(sandbox_storage.used),
                max_stored_mb: (storage.limit / MEGABYTE).unsigned_abs(),
            },
            jobs: JobCounts {
                total: count(totals::JOBS),
                succeeded: count(totals::SUCCEEDED),
                failed: count(totals::FAILED),
                outputs_returned: count(totals::OUTPUTS),
                regenerate_count: count(totals::REGENERATED),
                cache_hit_count: count(totals::CACHE_HITS),
            },
            rate_limits: RateLimits {
                create_generation_per_minute: settings.rate(RateLimit::Create),
                regenerate_generation_per_minute: settings.rate(RateLimit::Regenerate),
                get_generation_per_minute: settings.rate(RateLimit::Get),
                usage_summary_per_minute: settings.rate(RateLimit::Usage),
                billing_events_per_minute: settings.rate(RateLimit::Billing),
                source_url_fetch_per_minute: settings.rate(RateLimit::Fetch),
                preview_per_minute: settings.rate(RateLimit::Preview),
                max_concurrent_jobs: settings.max_concurrent_jobs,
                max_concurrent_ingests: settings.max_concurrent_ingests,
            },
        }
    }
}
