//! What a job says was wrong with its candidates, and what the next one is told.

use std::time::Duration;

use restage_shared::model::provider::ProviderName::OpenAi;
use serde_json::{Value, json};

use super::{assert_mentions, failure, outputs, stage};
use crate::faults::injector::Fault;
use crate::faults::world::World;
use crate::support::provider::faults::{WINDOW, walled_up};
use crate::support::provider::{Act, FakeProvider, Order};
use crate::support::{TestApp, list, refurnish, text};

fn prompts(provider: &FakeProvider) -> Vec<String> {
    provider.orders().iter().map(|order| Order::read(OpenAi, order).prompt).collect()
}

fn of_candidate(job: &Value, number: u32) -> &Value {
    let found = list(&job["findings"]).iter().find(|finding| finding["candidate"] == number);
    found.unwrap_or_else(|| panic!("{job}"))
}

#[tokio::test]
async fn a_failed_job_says_what_was_wrong_and_where() {
    let provider = FakeProvider::doing(OpenAi, &[Act::Mirror, Act::Deliver(walled_up())]).await;
    let app = TestApp::staging_with(&[&provider], &[]).await;

    let job = stage(&app).await;

    let mirrored = json!({
        "candidate": 1,
        "kind": "mirrored",
        "box": { "x": 0.0, "y": 0.0, "width": 1.0, "height": 1.0 },
        "confidence": 1.0,
        "message": "The result is a mirror image of the original.",
        "found_by": "geometry",
        "detail": null,
        "overruled": false,
    });
    assert_eq!(*of_candidate(&job, 1), mirrored);
    let window = of_candidate(&job, 2);
    let [x, y, width, height] = ["x", "y", "width", "height"].map(|side| window["box"][side].as_f64().unwrap());
    let [left, top, right, bottom] = WINDOW;
    assert_eq!(window["kind"], "opening_lost");
    assert!((left..right).contains(&(x + width / 2.0)) && (top..bottom).contains(&(y + height / 2.0)), "{window}");
    assert_mentions(text(&window["message"]), &["window", "left was removed."]);
    let message = failure(&app, &job, "no_approved_output").await;
    assert_eq!(message.matches(text(&window["message"])).count(), 1, "said once for two candidates: {message}");
}

#[tokio::test]
async fn the_next_prompt_names_what_the_last_candidate_broke_and_a_success_keeps_the_findings() {
    let provider = FakeProvider::doing(OpenAi, &[Act::Mirror, Act::Deliver(walled_up()), Act::Stage(0)]).await;
    let app = TestApp::staging_with(&[&provider], &[]).await;

    let job = stage(&app).await;

    assert_eq!(outputs(&job).len(), 1);
    let faults = [1, 2].map(|number| text(&of_candidate(&job, number)["message"]));
    let named: Vec<_> = prompts(&provider).iter().map(|prompt| faults.map(|fault| prompt.contains(fault))).collect();
    assert_eq!(named, [[false, false], [true, false], [false, true]]);
    assert_eq!(stage(&app).await["findings"], json!([]), "a cached copy had no candidates");
}

#[tokio::test]
async fn a_worker_that_takes_over_knows_what_the_last_candidate_broke() {
    let provider = FakeProvider::doing(OpenAi, &[Act::Deliver(walled_up()), Act::Stage(0)]).await;
    let world = World::staging_with(&provider).await;
    let job = world.app.create(&refurnish(&world.app.ready_source().await)).await.ok();
    // A seat is taken and left, and then the provider's health is counted just after the verdict is stored.
    world.injector.arm(|call| {
        (call.function == "processor" && call.operation == "UpdateItem" && call.nth == 2).then_some(Fault::StopBefore)
    });
    world.app.drain().await;
    let stalled = world.app.reread(&job).await;
    assert_eq!((text(&stalled["status"]), provider.orders().len()), ("running", 1));

    world.pass(Duration::from_mins(3)).await;

    assert_eq!(outputs(&world.app.reread(&job).await).len(), 1);
    assert_mentions(&prompts(&provider)[1], &[text(&of_candidate(&stalled, 1)["message"])]);
}
