//! One organization's trouble, and what it may cost another: the sweeper's lanes, dead receivers and direct uploads.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use axum::http::StatusCode;
use restage_functions::sweeper;
use restage_shared::ids::{JobId, PurgeId};
use restage_shared::model::delivery::{Delivery, DeliveryStatus, Destination, EventType, Subject};
use restage_shared::model::job::Job;
use restage_shared::model::purge::Purge;
use restage_shared::table::Write;
use serde_json::{Value, json};
use tokio::time::Instant;

use super::world::{Customer, World};
use crate::support::{Server, http, photos, pro_capture, text};

impl Customer<'_> {
    /// A queued job whose message was lost.
    async fn stranded_job(&self) -> Job {
        let app = &self.world.app;
        self.send(self.client.create(&pro_capture(&app.source_of(&self.client, photos::tiny(1)).await))).await;
        app.stack.queues.with_messages("WorkQueue", Vec::clear);
        self.jobs().await.remove(0)
    }

    async fn deliveries(&self, status: DeliveryStatus) -> usize {
        let all = self.world.app.stack.table.all::<Delivery>(Delivery::listing(&self.org)).await.unwrap();
        all.iter().filter(|delivery| delivery.status() == status).count()
    }
}

impl World {
    /// Stores records that are due, with no message.
    async fn pile_up(&self, count: usize, record: impl Fn() -> Write) {
        for batch in (0..count).collect::<Vec<_>>().chunks(100) {
            assert!(self.app.stack.table.commit(batch.iter().map(|_| record()).collect()).await.unwrap().is_applied());
        }
    }

    fn delivery(&self, job: &Job, receiver: &Server) -> Write {
        let (subject, destination) = (Subject::Job(job.id.clone()), Destination::Url(receiver.url.parse().unwrap()));
        Write::put(Delivery::new(
            &job.org,
            EventType::GenerationFailed,
            subject,
            destination,
            self.app.stack.clock.now(),
        ))
    }

    /// With no limit on its time, which on a test's machine says nothing.
    async fn sweep_in_full(&self) {
        let app = self.app.stack.app("sweeper").unwrap();
        sweeper::sweep(&app, Instant::now() + Duration::from_hours(1)).await.unwrap();
    }
}

fn copy_of(job: &Job) -> Write {
    Write::put(Job { id: JobId::random(), ..job.clone() })
}

fn deletion_for(job: &Job) -> Write {
    Write::put(Purge { id: PurgeId::random(), at: job.created_at, ..job.purge_after(job.created_at) })
}

#[tokio::test]
async fn a_dead_receiver_and_a_backlog_do_not_delay_another_organizations_recovery() {
    let world = World::start(&[]).await;
    let (noisy, quiet, dead) = (world.customer().await, world.customer().await, Server::answering(&[500]).await);
    let backlog = noisy.stranded_job().await;
    world.pile_up(4500, || world.delivery(&backlog, &dead)).await;
    world.pile_up(300, || copy_of(&backlog)).await;
    world.pile_up(300, || deletion_for(&backlog)).await;
    quiet.stranded_job().await;

    world.app.stack.clock.advance(Duration::from_mins(1));
    world.sweep_in_full().await;
    // One turn each for the noisy one's jobs, the deletions and the quiet one's job, and one for its webhook.
    for _ in 0..4 {
        world.app.stack.step().await;
    }

    let [event] = quiet.receiver.received().try_into().unwrap();
    assert_eq!(event.json()["status"], "succeeded");
}

#[tokio::test]
async fn a_dead_receiver_is_tried_once_a_minute_and_gets_everything_when_it_is_back() {
    let world = World::start(&[]).await;
    let (customer, up) = (world.customer().await, Arc::new(AtomicBool::new(false)));
    let is_up = up.clone();
    let receiver =
        Server::start(move |_| if is_up.load(Ordering::SeqCst) { StatusCode::OK } else { StatusCode::BAD_GATEWAY })
            .await;
    let job = customer.stranded_job().await;
    world.pile_up(60, || world.delivery(&job, &receiver)).await;

    for _ in 0..10 {
        world.pass(Duration::from_mins(1)).await;
    }

    // Ten failures begin the pause, and the rest of their batch of ten may be under way by then.
    let tried = receiver.received().len();
    assert!((10..=20 + 10).contains(&tried), "it was tried {tried} times");
    assert_eq!(customer.receiver.received().len(), 1, "the organization's other receiver was held up");
    up.store(true, Ordering::SeqCst);
    world.settle().await;
    assert_eq!(customer.deliveries(DeliveryStatus::Delivered).await, 61);
}

#[tokio::test]
async fn no_delivery_to_a_paused_receiver_fails_untried() {
    let world = World::start(&[]).await;
    let (customer, dead) = (world.customer().await, Server::answering(&[500]).await);
    let job = customer.stranded_job().await;
    world.pile_up(30, || world.delivery(&job, &dead)).await;

    world.pass(Duration::from_mins(1)).await;
    world.pass(Duration::from_hours(72)).await;

    let tried: BTreeSet<_> = dead.received().iter().map(|event| event.header("webhook-id").to_owned()).collect();
    assert_eq!((tried.len(), customer.deliveries(DeliveryStatus::Failed).await), (30, 30));
}

#[tokio::test]
async fn a_direct_upload_is_worked_on_in_its_organizations_turn() {
    let world = World::start(&[]).await;
    let (app, photo) = (&world.app, photos::tiny(1));
    let ingest = app.post("/api/v1/source-assets").json(&json!({ "upload": { "size": photo.len() } })).await.ok();
    http().put(text(&ingest["upload"]["url"])).body(photo).send().await.unwrap().error_for_status().unwrap();

    app.stack.step().await;

    let groups =
        app.stack.queues.with_messages("WorkQueue", |all| Vec::from_iter(all.iter().map(|it| it.group.clone())));
    assert_eq!(groups, Some(vec![app.org_id().to_string()]));
    app.drain().await;
    assert_eq!(app.reread(&ingest).await["status"], "ready");
}

/// What the sweeper can make in a minute with half the memory that it has.
const CALLS_A_MINUTE: usize = 13_000;

/// The worst minute at that rate: every job's message and every webhook's is lost, and two deletions a job fall due.
#[tokio::test]
#[ignore = "takes a minute or two"]
async fn long_run_one_sweep_keeps_up_with_500_jobs_a_second() {
    const JOBS: usize = 500 * 60;
    let world = World::start(&[]).await;
    let customer = world.customer().await;
    let job = customer.stranded_job().await;
    world.pile_up(JOBS - 1, || copy_of(&job)).await;
    world.pile_up(JOBS, || world.delivery(&job, &customer.receiver)).await;
    world.pile_up(2 * JOBS, || deletion_for(&job)).await;
    world.app.stack.clock.advance(Duration::from_mins(1));
    world.injector.arm(|_| None);

    world.sweep_in_full().await;

    let mut queued = BTreeMap::<String, usize>::new();
    for queue in ["WorkQueue", "WebhookQueue"] {
        for message in world.app.stack.queues.with_messages(queue, std::mem::take).unwrap() {
            let body: Value = message.body.parse().unwrap();
            for task in body.as_array().map_or(std::slice::from_ref(&body), Vec::as_slice) {
                *queued.entry(text(&task["task"]).to_owned()).or_default() += 1;
            }
        }
    }
    assert_eq!(json!(queued), json!({ "delivery": JOBS, "job": JOBS, "purge": 2 * JOBS }));
    let mut calls = BTreeMap::<String, usize>::new();
    for call in &world.injector.state().calls {
        *calls.entry(call.operation.clone()).or_default() += 1;
    }
    println!("{calls:?}");
    assert!(calls.values().sum::<usize>() <= CALLS_A_MINUTE, "{calls:?}");
}
