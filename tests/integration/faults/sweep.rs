//! The single-fault sweep: each scenario is run once to find its calls, then once for every fault at every call.
//!
//! `RESTAGE_FAULT_STRIDE=N` tries only every Nth fault of each scenario.

use std::cell::Cell;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use restage_shared::model::provider::ProviderName;

use super::injector::{Call, Fault};
use super::scenarios::{self, Stage};
use super::world::{Damage, World};
use crate::support::provider::{Act, FakeProvider};

type Planned = Option<(Call, Fault)>;

/// Names the fault if the story itself panics.
struct Blame<'a>(&'a Planned);

impl Drop for Blame<'_> {
    fn drop(&mut self) {
        if std::thread::panicking() {
            eprintln!("the fault was {:?}", self.0);
        }
    }
}

async fn run(world: &World, story: &impl AsyncFn(&Stage<'_>), planned: Planned) -> Damage {
    let _blame = Blame(&planned);
    let plan = Cell::new(planned.clone());
    let begin = || {
        let plan = plan.take();
        world.injector.arm(move |call| plan.as_ref().filter(|(point, _)| point == call).map(|(_, fault)| *fault));
    };
    let stage = Stage { customer: world.customer().await, begin: &begin };
    world.thawing(story(&stage)).await;
    world.injector.disarm();
    world.settle().await;
    stage.damage().await
}

/// Only the calls of `functions` are faulted. The others do in this story what they do in another one.
/// `function:Operation` narrows it further.
async fn sweep(name: &str, functions: &str, world: World, story: impl AsyncFn(&Stage<'_>)) {
    assert_eq!(run(&world, &story, None).await, Damage::default());
    let mut calls = world.injector.state().calls.clone();
    let is_named =
        |call: &Call, name: &str| name == call.function || name == format!("{}:{}", call.function, call.operation);
    calls.retain(|call| functions.split(' ').any(|name| is_named(call, name)));
    // The sweeper asks each shard of the index in the same way.
    calls.retain(|call| !(call.function == "sweeper" && call.on_index && call.nth % 8 != 0));
    // What every route shares is faulted in the story's first request.
    let mut shared_calls = 0..3;
    calls.retain(|call| !call.by_pipeline || shared_calls.next().is_some());
    let faults = calls.iter().flat_map(|call| Fault::possible_at(call).into_iter().map(move |fault| (call, fault)));
    let stride = std::env::var("RESTAGE_FAULT_STRIDE").map_or(1, |stride| stride.parse().unwrap());
    let (mut runs, mut injected) = (0, 0);

    for (call, fault) in faults.step_by(stride) {
        assert_eq!(run(&world, &story, Some((call.clone(), fault))).await, Damage::default(), "{fault:?} at {call:?}");
        runs += 1;
        injected += world.injector.state().injected;
    }

    println!("{name}: {} calls, {injected} faults", calls.len());
    // Only where two requests race can a call of the first run fail to come again.
    assert!(runs > 0 && injected * 10 >= runs * 9, "only {injected} of {runs} faults were reached");
    assert_eq!(world.leftovers().await, Vec::<String>::new());
}

macro_rules! sweeps {
    ($($story:ident $functions:literal $env:expr),+ $(,)?) => {$(
        #[tokio::test]
        #[ignore = "the sweep takes minutes"]
        async fn $story() {
            sweep(stringify!($story), $functions, World::start(&$env).await, scenarios::$story).await;
        }
    )+};
}

sweeps! {
    inline_file "create processor webhook console manage" [],
    source_by_url "source-assets processor" [],
    direct_upload "source-assets processor" [],
    racing_copies_hit_the_cache "create processor" [],
    regenerate "regenerate" [],
    preview "create processor get" [],
    bad_photo "processor" [],
    batch "create webhook" [],
    merged_bracket "processor" [],
    erase_frame "manage" [],
    grouped_batch "create:BatchGetItem create:GetItem create:TransactWriteItems" [],
    matched_listing "processor:PutItem processor:SendMessage webhook:PutItem webhook:SendMessage" [],
    blurred_original "processor:GetObject processor:PutObject" [],
    cancel "manage" [],
    erase_job "manage" [],
    erase_source "manage" [],
    erase_while_ingesting "processor" [],
    test_key "create manage" [],
    lost_message "sweeper" [],
    timeout "sweeper" [],
    retention "sweeper processor" [],
    reads "create get usage billing account events source-assets" [],
    waiting_request "get:UpdateItem" [],
    keys "account" [],
    style_profiles "account" [],
    webhook_settings "account" [],
    redelivery "account webhook" [],
    webhook_retry_and_event_bus "webhook sweeper" [("RESTAGE_EVENT_BUS", "listings")],
    sign_up "account" [("RESTAGE_SIGNUP_SENDER", "restage@example.com")],
}

#[tokio::test]
#[ignore = "the sweep takes minutes"]
async fn staging() {
    let provider = FakeProvider::start(ProviderName::Bfl).await;
    let world = World::staging_with(&provider).await;

    sweep("staging", "processor", world, async |stage| scenarios::staging(stage, &provider).await).await;
}

#[tokio::test]
#[ignore = "the sweep takes minutes"]
async fn enhanced_region() {
    let provider = FakeProvider::doing(ProviderName::OpenAi, &[Act::Stage(0)]).await;
    let world = World::staging_with(&provider).await;

    sweep("enhanced_region", "processor:PutItem", world, scenarios::enhanced_region).await;
}

#[tokio::test]
#[ignore = "the sweep takes minutes"]
async fn exteriors() {
    let [photo, dusk] = crate::edits::exteriors::day_and_dusk();
    let provider = FakeProvider::doing(ProviderName::OpenAi, &[Act::Deliver(dusk)]).await;
    for mode in ["sky", "twilight"] {
        let story = async |stage: &Stage<'_>| scenarios::exterior(stage, mode, photo.clone()).await;

        sweep(mode, "processor:PutObject", World::staging_with(&provider).await, story).await;
    }
}

#[tokio::test]
#[ignore = "the sweep takes minutes"]
async fn busy_provider() {
    let fresh = Arc::new(AtomicBool::new(false));
    let first_order = fresh.clone();
    let script = move |_| match first_order.swap(false, Ordering::SeqCst) {
        true => Act::Refuse(429, Some(40)),
        false => Act::Stage(0),
    };
    let provider = FakeProvider::scripted(ProviderName::OpenAi, script).await;
    let story = async |stage: &Stage<'_>| scenarios::busy_provider(stage, &provider, &fresh).await;

    let calls = "processor:UpdateItem processor:PutItem processor:SendMessage";
    sweep("busy_provider", calls, World::staging_with(&provider).await, story).await;
}

#[tokio::test]
#[ignore = "the sweep takes minutes"]
async fn spent_allowance() {
    let fresh = Arc::new(AtomicBool::new(false));
    let first_order = fresh.clone();
    let script = move |_| match first_order.swap(false, Ordering::SeqCst) {
        true => Act::Refuse(401, None),
        false => Act::Deliver(b"no picture".to_vec()),
    };
    let provider = FakeProvider::scripted(ProviderName::OpenAi, script).await;
    let story = async |stage: &Stage<'_>| scenarios::spent_allowance(stage, &provider, &fresh).await;

    sweep("spent_allowance", "processor:TransactWriteItems", World::staging_with(&provider).await, story).await;
}

/// The damage from one fault, first as the code is and then with one of its conditions made to always hold.
async fn with_and_without(
    condition: &'static str,
    story: impl AsyncFn(&Stage<'_>),
    planned: Planned,
) -> (Damage, Damage) {
    let world = World::start(&[]).await;
    let intact = run(&world, &story, planned.clone()).await;
    world.injector.state().ignored_condition = Some(condition);
    (intact, run(&world, &story, planned).await)
}

fn frozen_at_commit(function: &str) -> Planned {
    Some((
        Call {
            function: function.into(),
            operation: "TransactWriteItems".into(),
            on_index: false,
            by_pipeline: false,
            nth: 0,
        },
        Fault::Freeze,
    ))
}

#[tokio::test]
async fn without_the_fence_the_harness_finds_a_job_billed_twice() {
    let (intact, unfenced) = with_and_without("rev = :old", scenarios::regenerate, frozen_at_commit("processor")).await;

    assert_eq!((intact, unfenced.billed_twice), (Damage::default(), 1));
}

#[tokio::test]
async fn without_the_conditional_put_the_harness_finds_a_job_counted_twice() {
    let story = scenarios::racing_copies_hit_the_cache;

    let (intact, unguarded) = with_and_without("attribute_not_exists(pk)", story, frozen_at_commit("create")).await;

    assert_eq!(intact, Damage::default());
    assert!(unguarded.other.iter().any(|found| found.contains("the counter jobs")), "{unguarded:?}");
}
