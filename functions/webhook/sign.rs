//! The two signatures on every webhook.

use base64::prelude::{BASE64_STANDARD, Engine};
use http::header::{HeaderMap, HeaderName, HeaderValue};
use restage_shared::clock::Timestamp;
use restage_shared::crypto::{Secret, hmac_sha256};
use restage_shared::ids::DeliveryId;
use restage_shared::model::org::Org;

pub fn headers(org: &Org, id: &DeliveryId, now: Timestamp, body: &[u8]) -> HeaderMap {
    let signed = [format!("{id}.{}.", now.seconds()).as_bytes(), body].concat();
    // After a rotation both secrets sign, so a receiver can switch when it likes.
    let standard: Vec<_> = org.signing_secrets(now).map(|secret| standard_signature(secret, &signed)).collect();
    [
        ("content-type", "application/json".to_owned()),
        ("x-katalo-signature", hex::encode(hmac_sha256(org.webhook_secret.expose().as_bytes(), body))),
        ("webhook-id", id.to_string()),
        ("webhook-timestamp", now.seconds().to_string()),
        ("webhook-signature", standard.join(" ")),
    ]
    .into_iter()
    .map(|(name, value)| {
        (HeaderName::from_static(name), HeaderValue::try_from(value).expect("ids and digests are ASCII"))
    })
    .collect()
}

/// Standard Webhooks keys the HMAC with the secret's decoded bytes, where Katalo uses its whole text.
fn standard_signature(secret: &Secret, signed: &[u8]) -> String {
    let key = BASE64_STANDARD.decode(secret.expose().trim_start_matches("whsec_")).unwrap_or_default();
    format!("v1,{}", BASE64_STANDARD.encode(hmac_sha256(&key, signed)))
}
