//! Seeded sequences of operations, run through the real handlers and held to a small model after every step.
//!
//! A new feature joins with a variant in `step.rs`, its expected answer in `requests.rs`, and what must then stay true
//! in `invariants.rs`. A failure is shrunk, and printed as steps that `run` takes.

mod invariants;
mod model;
mod pictures;
mod requests;
mod service;
mod step;

use std::time::Duration;

use proptest::test_runner::{Config, RngSeed, TestRunner};

use self::model::Model;
use self::service::Service;
use self::step::{Action, Change, Key, Moment, Request, Shot, Step, Trouble};
use crate::faults::injector::Fault;
use crate::support::setting;

/// Outlasts a lease, a dead worker's seat and every pause that the provider asks for.
const A_WAIT: Duration = Duration::from_mins(4);

async fn run(steps: &[Step]) {
    let mut service = Service::start().await;
    let mut model = Model::new(&service).await;
    for step in steps {
        service.tick();
        match step {
            Step::Request(request) => requests::send(&service, &mut model, request).await,
            Step::Price { org, cents } => {
                service.set_price(&model.orgs[*org].id, *cents).await;
                model.orgs[*org].cents = *cents;
            }
            Step::Trouble(trouble) => service.cause(*trouble),
            Step::Work => service.drain().await,
            Step::WorkUntil(moment, request) => {
                let (counts, nth) = service.calls_until(*moment);
                let meanwhile = async {
                    invariants::after_a_step(&service, &mut model).await;
                    service.tick();
                    requests::send(&service, &mut model, request).await;
                    invariants::after_a_step(&service, &mut model).await;
                };
                service.world.interrupt(counts, nth, meanwhile).await;
            }
            Step::Crash(call) => {
                let (counts, nth) = service.calls_until(Moment::Call(*call));
                service.world.fail_once(counts, nth, Fault::StopAfter);
                service.drain().await;
                model.outage.worker_died |= service.world.injector.state().injected > 0;
            }
            Step::Wait => {
                model.outage = model::Outage::default();
                service.world.pass(A_WAIT).await;
            }
            Step::Restart => service.world.app.restart().await,
        }
        service.world.injector.disarm();
        invariants::after_a_step(&service, &mut model).await;
        invariants::a_bystander_is_served(&service, &mut model).await;
    }
    service.end_troubles();
    service.world.settle().await;
    invariants::after_a_step(&service, &mut model).await;
    invariants::at_the_end(&service, &model).await;
}

fn explore(seed: u64, cases: u32) {
    let (rng_seed, max_shrink_iters) = (RngSeed::Fixed(seed), setting("RESTAGE_SHRINKS", 200) as u32);
    let config = Config { rng_seed, cases, failure_persistence: None, max_shrink_iters, ..Config::default() };
    let outcome = TestRunner::new(config).run(&step::sequence(), |steps| {
        tokio::runtime::Builder::new_current_thread().enable_all().build().unwrap().block_on(Box::pin(run(&steps)));
        Ok(())
    });
    if let Err(proptest::test_runner::TestError::Fail(why, steps)) = &outcome {
        let steps: Vec<_> = steps.iter().map(|step| format!("    {step:?},")).collect();
        panic!("{why}\nwith the seed {seed}, after these steps:\n{}", steps.join("\n"));
    }
    outcome.unwrap();
}

/// So that every change meets the checks that few drawn sequences reach.
#[tokio::test]
async fn a_written_sequence_breaks_no_invariant() {
    let live = |action| Request { org: 0, by: Key::Live, action };
    let create = |shot, staged| live(Action::Create { shot, staged, blur: true, public: true, old_ids: false });
    let resize = |job| Step::Request(live(Action::Regenerate { job, change: Change::Size }));
    let steps = [
        Step::Request(create(Shot::Bracket, false)),
        Step::Trouble(Trouble::Errors),
        Step::Request(create(Shot::First, true)),
        Step::Work,
        Step::Request(live(Action::Preview { job: 1 })),
        Step::Wait,
        resize(1),
        resize(1),
        Step::Work,
        Step::Price { org: 0, cents: 200 },
        Step::Request(create(Shot::Second, true)),
        Step::WorkUntil(Moment::Drawn, live(Action::ErasePhoto { job: 0, frame: 0 })),
    ];
    Box::pin(run(&steps)).await;
}

#[test]
fn a_few_sequences_break_no_invariant() {
    explore(1, 4);
}

#[test]
#[ignore = "takes many minutes"]
fn long_run_of_many_sequences() {
    explore(setting("RESTAGE_SEED", 2), setting("RESTAGE_SEQUENCES", 60) as u32);
}
