//! `processor`: does the work that the queue names. It ingests photos, makes pictures and deletes old ones.
//!
//! Each folder is a layer, which may use only those declared before it. This file is the queue's handler, on top.

// Leases, retries, the CPU and the backbone's weights.
mod worker;

// Decoding untrusted files in a child process.
mod decoder;

// Signing pictures.
mod credentials;

// What each step of a job is given.
mod context;

// Taking a photo in, and blurring it before any other step sees it.
mod photo;

// Storing finished pictures.
mod output;

// Corrected pictures.
mod correction;

// Calling the vendors' models.
mod providers;

// Staged pictures: ordering and reviewing candidates.
mod staging;

// What a batch's jobs do together.
mod batch;

// Taking one job or ingest through these steps.
mod tasks;

use std::ops::RangeInclusive;
use std::sync::Arc;

use aws_lambda_events::sqs::{SqsBatchResponse, SqsEvent};
use futures_util::FutureExt;
use futures_util::future::join_all;
use restage_shared::aws::Task;
use restage_shared::model::purge::Purge;
use restage_shared::model::review::ReviewInUse;
use restage_shared::outbound::Outbound;
use restage_shared::table::{Table, Write};
use restage_shared::{App, StoreError, lambda};
use tokio::time::Instant;
use tracing::Instrument;
use tracing::field::Empty;

use self::context::Services;
pub use self::correction::{not_turned, options_for};
use self::credentials::Credentials;
use self::decoder::DEFAULT_MEGABYTES;
pub use self::decoder::{Decoder, run_if_asked as decode_if_asked};
pub use self::photo::{MEASURING_EDGE, seen_in};
pub use self::providers::{ProviderCheck, check_providers, is_provider_setting};
use self::staging::Stager;
pub use self::staging::{Evaluation, OPINION_ANSWERED, OPINION_MISSING, Opinion, PairReviewer, task_of};
use self::tasks::message::{self, Request};
use self::tasks::{ingest, job, preview};
pub use self::worker::Weights;

/// The template's least, and more than any host has.
const MEGABYTES_ALLOWED: RangeInclusive<u64> = 512..=1 << 20;

pub struct Processor {
    services: Services,
    stager: Stager,
}

impl Processor {
    pub fn new(app: Arc<App>, decoder: Decoder, weights: Weights) -> Result<Self, lambda::Error> {
        let megabytes = app.env.number("RESTAGE_PROCESSOR_MEMORY", DEFAULT_MEGABYTES, MEGABYTES_ALLOWED)?;
        let decoder = decoder.within(megabytes, weights.megabytes());
        let (outbound, stager) = (Outbound::new(app.settings.urls)?, Stager::new(&app)?);
        let credentials = Credentials::new(app.clone());
        Ok(Self { services: Services { credentials, outbound, decoder, weights, app }, stager })
    }

    /// Tells the API's functions which review this processor runs. It is called once, on starting.
    pub async fn record_review(&self, table: &Table) -> Result<(), StoreError> {
        table.commit(vec![Write::put(ReviewInUse { method: self.services.weights.method() })]).await.map(drop)
    }

    /// `deadline` is when Lambda will stop the invocation.
    pub async fn handle(&self, event: SqsEvent, deadline: Instant) -> SqsBatchResponse {
        lambda::each_message(event, async |body| {
            match message::read(&body)? {
                Request::Requeue(tasks) => self.services.app.queues.announce(&tasks).await,
                Request::Do(tasks) => {
                    let results = join_all(tasks.iter().map(|task| {
                        let (org_id, job_id) = (task.org().as_str(), task.id());
                        let span = tracing::info_span!("task", org_id, job_id, request_id = Empty);
                        self.run(task, deadline).boxed().instrument(span)
                    }));
                    results.await.into_iter().collect::<Result<(), _>>()?;
                }
            }
            Ok::<_, lambda::Error>(())
        })
        .await
    }

    async fn run(&self, task: &Task, deadline: Instant) -> Result<(), StoreError> {
        let (Self { services, stager }, app) = (self, &*self.services.app);
        match task {
            Task::Job { org, id } => job::process(services, stager, org, id, deadline).await,
            Task::Preview { org, id } => preview::process(services, org, id, deadline).await,
            Task::Ingest { org, id } => ingest::process(services, org, id, deadline).await,
            Task::Purge { org, id } => {
                match app.table.get::<Purge>(&Purge::key_of(org, id)).await? {
                    // It may have been put off since the sweeper saw it.
                    Some(purge) if purge.at <= app.now() => purge.run(app).await,
                    _ => Ok(()),
                }
            }
            Task::Batch { org, id } => batch::advance(app, org, id).await,
            Task::Delivery { .. } => Err(StoreError::Missing("the work for a webhook task".into())),
        }
    }
}
