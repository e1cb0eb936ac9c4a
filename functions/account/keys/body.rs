//! What a request for a key may say.

use std::collections::BTreeMap;
use std::net::IpAddr;

use ipnet::IpNet;
use restage_shared::Choice;
use restage_shared::api::ApiError;
use restage_shared::clock::{Timestamp, days};
use restage_shared::model::key::{Grant, Scope};
use restage_shared::model::org_settings::RateLimit;
use restage_shared::request::Fields;
use schemars::JsonSchema;

const MAX_RANGES: usize = 50;

#[derive(JsonSchema)]
#[schemars(deny_unknown_fields)]
pub struct CreateKey {
    #[schemars(length(max = 100))]
    name: Option<String>,
    #[schemars(length(min = 1))]
    scopes: Option<Vec<Scope>>,
    #[schemars(range(min = 1, max = 3650))]
    expires_in_days: Option<u32>,
    /// Addresses or CIDR ranges. An empty list allows every address.
    #[schemars(with = "Option<Vec<String>>", length(max = 50))]
    allowed_ips: Option<Vec<IpNet>>,
    /// Limits of this key alone, named as in the usage summary. The organization's still apply.
    #[schemars(with = "Option<BTreeMap<String, u32>>")]
    rate_limits: Option<BTreeMap<RateLimit, u32>>,
    /// A sandbox key, whose jobs are free and call no provider.
    test: Option<bool>,
}

impl CreateKey {
    pub fn read(mut fields: Fields) -> Result<Self, ApiError> {
        let body = Self {
            name: fields.text("name", 100).map(|name| name.trim().to_owned()).filter(|name| !name.is_empty()),
            scopes: fields.choices("scopes"),
            expires_in_days: read_lifetime(&mut fields),
            allowed_ips: read_ranges(&mut fields),
            rate_limits: fields.object("rate_limits", read_rates),
            test: fields.flag("test"),
        };
        if body.scopes.as_ref().is_some_and(Vec::is_empty) {
            fields.fault("scopes", format_args!("must hold at least one of: {}", Scope::allowed()));
        }
        fields.finish_exactly("name, scopes, expires_in_days, allowed_ips, rate_limits, test").map(|()| body)
    }

    /// The key's name and grant, with what was left out taken from `maker`.
    pub fn into_grant(self, maker: &Grant, now: Timestamp) -> (String, Grant) {
        let mut grant = maker.clone();
        grant.test = self.test.unwrap_or(grant.test);
        grant.scopes = self.scopes.map_or(grant.scopes, |scopes| scopes.into_iter().collect());
        grant.allowed_ips = self.allowed_ips.unwrap_or(grant.allowed_ips);
        grant.rate_limits.extend(self.rate_limits.unwrap_or_default());
        grant.expires_at = self.expires_in_days.map(|count| now + days(count)).or(grant.expires_at);
        (self.name.unwrap_or_else(|| "API key".into()), grant)
    }
}

#[derive(JsonSchema)]
#[schemars(deny_unknown_fields)]
pub struct RotateKey {
    /// Without it the new key expires when the old one does.
    #[schemars(range(min = 1, max = 3650))]
    expires_in_days: Option<u32>,
}

impl RotateKey {
    pub fn read(mut fields: Fields) -> Result<Self, ApiError> {
        let expires_in_days = read_lifetime(&mut fields);
        fields.finish_exactly("expires_in_days").map(|()| Self { expires_in_days })
    }

    pub fn expires_at(&self, now: Timestamp) -> Option<Timestamp> {
        self.expires_in_days.map(|count| now + days(count))
    }
}

fn read_lifetime(fields: &mut Fields) -> Option<u32> {
    fields.integer("expires_in_days", 1..=3650)
}

fn read_ranges(fields: &mut Fields) -> Option<Vec<IpNet>> {
    let texts = fields.strings("allowed_ips")?;
    let range = |text: &String| {
        let address = || text.trim().parse::<IpAddr>().map(|address| address.to_canonical().into());
        text.trim().parse::<IpNet>().or_else(|_| address()).ok().map(|range| range.trunc())
    };
    let ranges = texts.iter().map(range).collect::<Option<_>>().filter(|_| texts.len() <= MAX_RANGES);
    fields.or_fault("allowed_ips", ranges, || {
        format!("must hold at most {MAX_RANGES} addresses or ranges such as 203.0.113.0/24")
    })
}

fn read_rates(rates: &mut Fields) -> Option<BTreeMap<RateLimit, u32>> {
    let size = |&limit: &RateLimit| Some((limit, rates.integer(limit.as_str(), 1..=RateLimit::MAX.into())?));
    let sizes = RateLimit::ALL.iter().filter_map(size).collect();
    rates.forbid_others(&RateLimit::allowed());
    Some(sizes)
}
