//! Disabling an endpoint that is gone, or that has failed for five days.

use http::StatusCode;
use restage_shared::clock::Timestamp;
use restage_shared::ids::{EndpointId, OrgId};
use restage_shared::model::delivery::Delivery;
use restage_shared::model::endpoint::{DISABLED_AFTER, Endpoint, Endpoints};
use restage_shared::table::back_off;
use restage_shared::{App, StoreError};

use super::deliver::Answer;

/// A failure here is only logged: the endpoint's next attempt comes to the same conclusion.
pub async fn record(app: &App, delivery: &Delivery, answer: &Answer) {
    if let Some(endpoint) = delivery.endpoint()
        && let Err(error) = update(app, &delivery.org, endpoint, answer).await
    {
        tracing::warn!(%error, "an endpoint's health was not recorded");
    }
}

async fn update(app: &App, org: &OrgId, id: &EndpointId, answer: &Answer) -> Result<(), StoreError> {
    for tries in 0..4 {
        let Some(stored) = app.table.get::<Endpoints>(&Endpoints::key_of(org)).await? else {
            break;
        };
        let mut endpoints = Endpoints::clone(&stored);
        if let Some(endpoint) = endpoints.find_mut(id) {
            judge(endpoint, answer, app.now());
        }
        if endpoints.all == stored.all || app.table.replace(&stored, endpoints).await?.is_some() {
            break;
        }
        back_off(tries).await;
    }
    Ok(())
}

fn judge(endpoint: &mut Endpoint, answer: &Answer, now: Timestamp) {
    if answer.error.is_none() {
        endpoint.failing_since = None;
        return;
    }
    let since = *endpoint.failing_since.get_or_insert(now);
    let reason = match answer.status {
        Some(StatusCode::GONE) => "The receiver answered 410 Gone.".to_owned(),
        _ if now.since(since) >= DISABLED_AFTER => {
            format!("Every delivery failed for five days, from {since}.")
        }
        _ => return,
    };
    if endpoint.disabled_reason.is_none() {
        (endpoint.disabled_reason, endpoint.updated_at) = (Some(reason), now);
    }
}
