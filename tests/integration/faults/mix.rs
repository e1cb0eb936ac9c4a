//! Seeded random mixes of faults, over a stream of jobs of every kind.

use futures_util::future::join_all;
use restage_shared::model::job::JobStatus;
use serde_json::{Value, json};

use super::injector::Fault;
use super::world::{Customer, Damage, World};
use crate::support::{photos, pro_capture, with};

const FAULTY_SHARE: f64 = 0.1;
/// A stop ends a whole invocation. With many more, a sweep of any length would hardly ever get to its end.
const STOPS_AMONG_FAULTS: f64 = 0.1;
const JOBS_PER_WAVE: usize = 50;

/// The seed fixes the jobs and the sequence of faults. Which call meets which fault also depends on the scheduler.
async fn mix(seed: u64, jobs: usize) -> World {
    let world = World::start(&[]).await;
    let customer = world.customer().await;
    let request = pro_capture(&world.app.source_of(&customer.client, photos::tiny(0)).await);
    let parent = customer.send(customer.client.create(&request)).await;
    let (mut dice, mut faults) = (fastrand::Rng::with_seed(seed), fastrand::Rng::with_seed(!seed));
    world.injector.arm(move |call| {
        if faults.f64() >= FAULTY_SHARE {
            return None;
        }
        let stops = faults.f64() < STOPS_AMONG_FAULTS;
        let is_stop = |fault: &Fault| matches!(fault, Fault::StopBefore | Fault::StopAfter);
        let mut possible = Fault::possible_at(call);
        // Overlapping freezes would each move the clock, and time the whole wave out.
        possible.retain(|fault| is_stop(fault) == stops && *fault != Fault::Freeze);
        faults.choice(possible)
    });

    for wave in (1..jobs).collect::<Vec<_>>().chunks(JOBS_PER_WAVE) {
        for few in wave.chunks(5) {
            let submissions =
                few.iter().map(|&number| submit(&customer, &request, &parent, number as u64, dice.u8(..20)));
            let submissions = join_all(submissions.collect::<Vec<_>>());
            for queue in ["WorkQueue", "WebhookQueue"] {
                world.app.stack.queues.with_messages(queue, |messages| dice.shuffle(messages));
            }
            tokio::join!(submissions, world.app.drain(), world.app.drain());
        }
        world.pass(std::time::Duration::from_secs(dice.u64(30..200))).await;
        if let Some(done) = wave.last().filter(|done| *done % 1000 == 0) {
            eprintln!("{done} jobs sent");
        }
    }
    // The storm outlasts the load a little, and then the service must recover by itself.
    for _ in 0..3 {
        world.pass(std::time::Duration::from_secs(160)).await;
    }
    world.injector.disarm();
    world.settle().await;

    let (calls, injected) = {
        let state = world.injector.state();
        (state.calls.len(), state.injected)
    };
    let (all, damage) = (customer.jobs().await, customer.damage().await);
    let succeeded = all.iter().filter(|job| job.status() == JobStatus::Succeeded).count();
    let mut failures = std::collections::BTreeMap::new();
    all.iter().filter_map(|job| job.failure()).for_each(|failure| *failures.entry(failure.code).or_insert(0) += 1);
    println!(
        "seed {seed}: {} jobs, {succeeded} succeeded, failed {failures:?}; {injected} of {calls} calls faulty",
        all.len()
    );
    println!("{damage:?}");
    assert_eq!((all.len(), damage), (jobs, Damage::default()));
    assert!(succeeded * 10 >= jobs * 7, "too few jobs got through to show anything");
    drop(customer);
    world
}

async fn submit(customer: &Customer<'_>, request: &Value, parent: &Value, number: u64, kind: u8) {
    let client = &customer.client;
    let form = async |file: Vec<u8>| {
        let fields = [("workflow", "pro_capture"), ("capture_type", "photo")];
        customer
            .insist(|| client.post("/api/v1/generations").form(&fields, Some(file.clone())).key(&number.to_string()))
            .await
            .ok()
    };
    let by_url = json!({ "source_asset_id": null, "source_url": format!("{}/{number}", customer.world.host.url) });
    let job = match kind {
        0 => form(b"not a photo".to_vec()).await,
        1..=2 => form(photos::tiny(number)).await,
        3..=4 => customer.send(client.create(&with(request.clone(), by_url))).await,
        5..=7 => customer.send(client.create(request)).await,
        8..=10 => customer.send(client.act_on(parent, "regenerate")).await,
        _ => {
            customer
                .send(client.create(&with(request.clone(), json!({ "output": { "max_bytes": 100_000 + number } }))))
                .await
        }
    };
    if kind == 19 {
        let cancel = client.act_on(&job, "cancel");
        assert!([200, 409].contains(&customer.insist(|| cancel.copy()).await.status));
    }
}

#[tokio::test]
async fn a_quick_mix_breaks_no_invariant() {
    assert_eq!(mix(1, 40).await.leftovers().await, Vec::<String>::new());
}

#[tokio::test]
#[ignore = "takes many minutes"]
async fn long_run_of_ten_thousand_jobs() {
    mix(std::env::var("RESTAGE_SEED").map_or(2, |seed| seed.parse().unwrap()), 10_000).await;
}
