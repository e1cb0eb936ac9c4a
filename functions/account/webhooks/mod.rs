//! Managing webhooks: subscribed endpoints, the organization's settings, and the log of deliveries.

pub mod deliveries;
pub mod endpoints;
pub mod settings;

const TAG: &str = "Webhooks";
