//! Sure and doubtful pictures: what a job says of them, and when it pays to replace one.

use std::time::Duration;

use restage_imaging::Assurance;
use restage_shared::model::provider::ProviderName::OpenAi;
use serde_json::{Value, json};

use super::second_opinion::watched_by;
use super::{assert_mentions, failure, outputs, stage, stored_pictures};
use crate::support::provider::vision::{self, APPROVAL};
use crate::support::provider::{Act, FakeProvider, Order, faults};
use crate::support::shell::{folder_with, run_at};
use crate::support::{Client, TestApp, assert_shows, eventually, gate, photos, refurnish, text, weights, with};

fn assurances(job: &Value) -> Vec<&str> {
    outputs(job).iter().map(|output| text(&output["assurance"])).collect()
}

async fn with_backbone(provider: &FakeProvider) -> TestApp {
    let mut app = TestApp::staging_with(&[provider], &[]).await;
    app.restart_with(weights()).await;
    app
}

fn judged(assurance: Assurance) -> Act {
    Act::Deliver(faults::by_the_backbone(assurance))
}

#[tokio::test]
async fn an_overruled_rejection_is_doubtful_and_ranks_last_and_geometry_buys_no_replacement() {
    for (include_alternates, expected) in [(false, &["doubtful"][..]), (true, &["sure", "doubtful"])] {
        let provider = FakeProvider::doing(OpenAi, &[Act::Deliver(faults::doubtful()), Act::Stage(1)]).await;
        let vision = vision::start(200, &[APPROVAL]).await;
        let app = watched_by(&vision, &provider, &[]).await;
        let request = with(refurnish(&app.ready_source().await), json!({ "include_alternates": include_alternates }));

        let (job, cached) = (app.run(&request).await, app.run(&request).await);

        assert_eq!((&assurances(&job)[..], provider.orders().len()), (expected, expected.len()));
        for job in [&job, &cached] {
            let output = outputs(job).last().unwrap();
            assert_shows(output, json!({ "assurance": "doubtful", "composition": "composited" }));
            assert_mentions(text(&output["review"]["doubts"][0]["message"]), &["left"]);
            assert_eq!(job["review"]["method"], "geometry");
        }
    }
}

#[tokio::test]
async fn generate_saves_a_doubtful_picture_and_says_what_to_look_at_and_which_review_ran() {
    let provider = FakeProvider::doing(OpenAi, &[Act::Deliver(faults::doubtful())]).await;
    let vision = vision::start(200, &[APPROVAL]).await;
    let app = TestApp::live_with(&[&provider], &[("REVIEW_BASE_URL", &vision.url), ("REVIEW_MODEL", "eyes")]).await;
    let home = folder_with(&[("a.jpg", photos::room())]);
    let generate = async || run_at(&app, home.path(), "generate a.jpg --room bedroom --json").await;

    let (first, again) = (generate().await, generate().await);

    assert_mentions(&first.err, &["doubtful, so look it over. A ", "left", "restage models fetch"]);
    assert_shows(&first.json()[0], json!({ "status": "succeeded", "assurance": "doubtful" }));
    assert_shows(&again.json()[0], json!({ "status": "already_done", "assurance": "doubtful" }));
}

#[tokio::test]
#[ignore = "needs the backbone's weights"]
async fn real_weights_replace_a_doubtful_picture_with_a_sure_one_for_one_price() {
    let acts = [Assurance::Doubtful, Assurance::Doubtful, Assurance::Sure].map(judged);
    let provider = FakeProvider::doing(OpenAi, &acts).await;
    let app = with_backbone(&provider).await;

    let job = stage(&app).await;

    assert_eq!((assurances(&job), provider.orders().len()), (vec!["sure"], 3));
    assert_eq!((stored_pictures(&app, &job), app.ledger().await.len()), (1, 1));
    let prompt = Order::read(OpenAi, &provider.orders()[1]).prompt;
    assert!(prompt.contains("may have been") && !prompt.contains("second option"), "{prompt}");
    app.delete(&Client::path_of(&job)).await.ok();
    assert!(app.stack.objects().iter().all(|key| !key.starts_with("outputs/")));
}

#[tokio::test]
#[ignore = "needs the backbone's weights"]
async fn real_weights_deliver_the_doubtful_picture_at_once_when_nothing_better_comes() {
    for (act, orders) in [(Act::Mirror, 3), (Act::Moderate, 2), (Act::Refuse(429, Some(60)), 2)] {
        let provider = FakeProvider::doing(OpenAi, &[judged(Assurance::Doubtful), act]).await;
        let app = with_backbone(&provider).await;

        let job = stage(&app).await;

        assert_eq!((assurances(&job), provider.orders().len()), (vec!["doubtful"], orders));
        assert_eq!(app.ledger().await.len(), 1);
    }
}

#[tokio::test]
#[ignore = "needs the backbone's weights"]
async fn real_weights_leave_no_picture_past_retention_when_the_doubtful_one_of_two_was_replaced() {
    let acts = [judged(Assurance::Doubtful), Act::Stage(1), judged(Assurance::Sure)];
    let provider = FakeProvider::doing(OpenAi, &acts).await;
    let app = with_backbone(&provider).await;

    let job = app.run(&with(refurnish(&app.ready_source().await), json!({ "include_alternates": true }))).await;

    assert_eq!((assurances(&job)[0], provider.orders().len(), stored_pictures(&app, &job)), ("sure", 3, 2));
    app.advance(Duration::from_hours(24 * 92)).await;
    assert_eq!(app.stack.objects(), [""; 0]);
}

#[tokio::test(flavor = "multi_thread", worker_threads = 2)]
#[ignore = "needs the backbone's weights"]
async fn real_weights_bill_and_keep_nothing_of_a_job_canceled_while_it_seeks_a_replacement() {
    let (acts, (closed, wait)) = ([Assurance::Doubtful, Assurance::Sure].map(judged), gate());
    let script = move |order: usize| {
        if order > 0 {
            wait();
        }
        acts[order].clone()
    };
    let provider = FakeProvider::scripted(OpenAi, script).await;
    let app = with_backbone(&provider).await;
    let job = app.create(&refurnish(&app.ready_source().await)).await.ok();
    let cancel = async {
        eventually("a second order", async || (provider.orders().len() == 2).then_some(())).await;
        app.act_on(&job, "cancel").await.ok();
        drop(closed);
    };

    tokio::join!(app.drain(), cancel);

    failure(&app, &app.reread(&job).await, "canceled").await;
}
