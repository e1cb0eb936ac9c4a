//! Publishing events to EventBridge, as one more destination with the same retries.

use aws_sdk_eventbridge::Client;
use aws_sdk_eventbridge::types::PutEventsRequestEntry;
use restage_shared::ids::{DeliveryId, OrgId};
use restage_shared::model::delivery::Delivery;
use restage_shared::{App, Choice, StoreError};
use serde::Serialize;

use super::deliver::Answer;
use super::event::Event;

pub struct EventBus {
    client: Client,
    name: String,
}

#[derive(Serialize)]
struct Detail<'a> {
    /// The same on every attempt, for consumers to drop repeats by.
    event_id: &'a DeliveryId,
    org_id: &'a OrgId,
    #[serde(flatten)]
    event: Event,
}

impl EventBus {
    pub fn of(app: &App) -> Option<Self> {
        let name = app.settings.event_bus.clone()?;
        Some(Self { client: Client::new(&app.aws.config_for("EVENTBRIDGE")), name })
    }

    pub async fn publish(&self, delivery: &Delivery, mut event: Event) -> Answer {
        // Fifty whole jobs could pass EventBridge's size limit, and each has had an event of its own.
        if let Event::Batch(event) = &mut event {
            event.batch.items.clear();
        }
        let detail = Detail { event_id: &delivery.id, org_id: &delivery.org, event };
        let entry = PutEventsRequestEntry::builder()
            .event_bus_name(&self.name)
            .source("restage")
            .detail_type(delivery.event.as_str())
            .detail(serde_json::to_string(&detail).expect("events are plain data"));
        match self.client.put_events().entries(entry.build()).send().await {
            // A refused entry comes back inside a 200.
            Ok(reply) => match reply.entries().iter().find_map(|entry| entry.error_code()) {
                Some(code) => Answer::failed(format!("EventBridge refused the event: {code}")),
                None => Answer::default(),
            },
            Err(error) => {
                tracing::error!(error = %StoreError::call("PutEvents", error), "an event was not published");
                Answer::failed("EventBridge could not be reached")
            }
        }
    }
}
