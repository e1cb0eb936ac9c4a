//! An organization's plan and limits, and reading them from `KEY=VALUE`.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use url::Url;

use crate::base::money::Money;
use crate::base::settings::{SettingError, parse_flag};
use crate::outbound::{HostPattern, UrlPolicy};
use crate::{Choice, choice};

choice! {
    /// A limit on requests in any sliding minute.
    RateLimit {
        Create = "create_generation_per_minute",
        Regenerate = "regenerate_generation_per_minute",
        Get = "get_generation_per_minute",
        Usage = "usage_summary_per_minute",
        Billing = "billing_events_per_minute",
        Fetch = "source_url_fetch_per_minute",
        Preview = "preview_per_minute",
    }
}

impl RateLimit {
    pub const MAX: u32 = 1_000_000_000;

    fn default_size(self) -> u32 {
        match self {
            Self::Get => 1200,
            Self::Fetch | Self::Preview => 60,
            Self::Create | Self::Regenerate | Self::Usage | Self::Billing => 120,
        }
    }

    pub fn parse_size(self, value: &str) -> Result<u32, SettingError> {
        whole(self.as_str(), value, 1, Self::MAX)
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct OrgSettings {
    pub enabled: bool,
    pub plan: Option<String>,
    /// Billable jobs in a period before overage begins.
    pub included: u32,
    pub unit_price: Money,
    /// With none, there is no quota.
    pub max_overage: Option<u32>,
    pub retention_days: u32,
    pub max_concurrent_jobs: u32,
    #[serde(default = "usual_concurrent_ingests")]
    pub max_concurrent_ingests: u32,
    /// With none, this and the next follow from the quota: see [`Allowance`](super::allowance::Allowance).
    #[serde(default)]
    pub max_paid_candidates: Option<u32>,
    #[serde(default)]
    pub max_stored_mb: Option<u32>,
    /// Waiting requests and event streams open at once. With none, the stack's `MaxWaiters` holds.
    #[serde(default)]
    pub max_waiters: Option<u32>,
    /// Only the rates that differ from the defaults.
    rates: BTreeMap<RateLimit, u32>,
    pub webhook_url: Option<Url>,
    /// Empty allows every public host.
    pub webhook_allowlist: Vec<HostPattern>,
}

/// An upload that is never made holds its slot for 25 minutes, and the default rate allows 120 in each.
fn usual_concurrent_ingests() -> u32 {
    3000
}

impl Default for OrgSettings {
    fn default() -> Self {
        Self {
            enabled: true,
            plan: None,
            included: 100,
            unit_price: Money::DOLLAR,
            max_overage: None,
            retention_days: 90,
            max_concurrent_jobs: 50,
            max_concurrent_ingests: usual_concurrent_ingests(),
            max_paid_candidates: None,
            max_stored_mb: None,
            max_waiters: None,
            rates: BTreeMap::new(),
            webhook_url: None,
            webhook_allowlist: vec![],
        }
    }
}

impl OrgSettings {
    pub fn rate(&self, limit: RateLimit) -> u32 {
        self.rates.get(&limit).copied().unwrap_or(limit.default_size())
    }

    /// The most billable jobs in a period.
    pub fn quota(&self) -> Option<i64> {
        self.max_overage.map(|overage| i64::from(self.included) + i64::from(overage))
    }

    pub fn allows_webhook(&self, url: &Url) -> bool {
        self.webhook_allowlist.is_empty() || self.webhook_allowlist.iter().any(|pattern| pattern.matches(url))
    }

    /// Applies all the pairs, then checks them together. An empty value, or `none`, clears an optional setting.
    pub fn apply(&mut self, pairs: &[(String, String)], urls: UrlPolicy) -> Result<(), SettingError> {
        pairs.iter().try_for_each(|(name, value)| self.set(&name.trim().to_ascii_lowercase(), value.trim(), urls))?;
        match &self.webhook_url {
            Some(url) if !self.allows_webhook(url) => {
                Err(SettingError::new("webhook_url", "is not on webhook_allowlist"))
            }
            _ => Ok(()),
        }
    }

    fn set(&mut self, name: &str, value: &str, urls: UrlPolicy) -> Result<(), SettingError> {
        let must_be = |what: &str| SettingError::new(name, format!("must be {what}, not {value:?}"));
        let given = Some(value).filter(|value| !["", "none", "null"].contains(&value.to_ascii_lowercase().as_str()));
        let optional = || given.map(|value| whole(name, value, 0, RateLimit::MAX)).transpose();
        match name {
            "enabled" => self.enabled = parse_flag(value).ok_or_else(|| must_be("true or false"))?,
            "plan" => self.plan = given.map(String::from),
            "included" => self.included = whole(name, value, 0, RateLimit::MAX)?,
            "unit_price_usd" => {
                self.unit_price = Money::parse(value).ok_or_else(|| must_be("an amount such as 1.50"))?
            }
            "max_overage" => self.max_overage = optional()?,
            "max_paid_candidates" => self.max_paid_candidates = optional()?,
            "max_stored_mb" => self.max_stored_mb = optional()?,
            "max_waiters" => self.max_waiters = given.map(|value| whole(name, value, 0, 1000)).transpose()?,
            "max_concurrent_ingests" => self.max_concurrent_ingests = whole(name, value, 1, RateLimit::MAX)?,
            "retention_days" => self.retention_days = whole(name, value, 1, 36_500)?,
            "max_concurrent_jobs" => self.max_concurrent_jobs = whole(name, value, 1, RateLimit::MAX)?,
            "webhook_url" => {
                let url = given.map(|url| urls.parse(url)).transpose();
                self.webhook_url = url.map_err(|reason| SettingError::new(name, reason.to_string()))?;
            }
            "webhook_allowlist" => {
                let hosts = given.unwrap_or_default().split([',', ';', ' ']).filter(|host| !host.is_empty());
                let patterns = hosts.map(HostPattern::parse).collect::<Option<_>>();
                self.webhook_allowlist =
                    patterns.ok_or_else(|| must_be(&format!("a list, each {}", HostPattern::EXPECTED)))?;
            }
            _ => {
                let limit = RateLimit::parse(name).ok_or_else(|| unknown(name))?;
                self.rates.insert(limit, limit.parse_size(value)?);
            }
        }
        Ok(())
    }
}

fn unknown(name: &str) -> SettingError {
    let others = "max_concurrent_jobs, max_concurrent_ingests, enabled, plan, included, unit_price_usd, max_overage, \
        max_paid_candidates, max_stored_mb, max_waiters, retention_days, webhook_url, webhook_allowlist";
    SettingError::new(name, format!("does not exist; there are {}, {others}", RateLimit::allowed()))
}

fn whole(name: &str, value: &str, least: u32, most: u32) -> Result<u32, SettingError> {
    let number = value.trim().parse().ok().filter(|number| (least..=most).contains(number));
    number
        .ok_or_else(|| SettingError::new(name, format!("must be a whole number from {least} to {most}, not {value:?}")))
}
