//! `processor`: does the work that the queue names. It ingests photos, makes pictures and deletes old ones.

mod attempt;
mod batch;
mod checks;
mod claim;
mod codec;
mod correct;
mod cpu;
mod credentials;
mod decoder;
mod ingest;
mod job;
mod matching;
mod message;
mod photo;
mod provider_wait;
mod providers;
mod resize;
mod retry;
mod seat;
mod staging;

use std::sync::Arc;

use aws_lambda_events::sqs::{SqsBatchResponse, SqsEvent};
use futures_util::FutureExt;
use futures_util::future::join_all;
use restage_shared::aws::Task;
use restage_shared::model::purge::Purge;
use restage_shared::outbound::Outbound;
use restage_shared::{App, StoreError, lambda};
use tokio::time::Instant;
use tracing::Instrument;
use tracing::field::Empty;

use self::credentials::Credentials;
pub use self::decoder::{Decoder, run_if_asked as decode_if_asked};
use self::message::Request;
pub use self::providers::{ProviderCheck, check_providers, is_provider_setting};
use self::staging::Stager;
pub use self::staging::{Evaluation, OPINION_ANSWERED, OPINION_MISSING, Opinion, PairReviewer, task_of};

pub struct Processor {
    app: Arc<App>,
    credentials: Credentials,
    decoder: Decoder,
    outbound: Outbound,
    stager: Stager,
}

impl Processor {
    pub fn new(app: Arc<App>, decoder: Decoder) -> Result<Self, lambda::Error> {
        let decoder = decoder.within(app.env.number("RESTAGE_PROCESSOR_MEMORY", 3008, 512..=1 << 20)?);
        let (outbound, stager) = (Outbound::new(app.settings.urls)?, Stager::new(&app)?);
        Ok(Self { credentials: Credentials::new(app.clone()), outbound, stager, decoder, app })
    }

    /// `deadline` is when Lambda will stop the invocation.
    pub async fn handle(&self, event: SqsEvent, deadline: Instant) -> SqsBatchResponse {
        lambda::each_message(event, async |body| {
            match message::read(&body)? {
                Request::Requeue(tasks) => self.app.queues.announce(&tasks).await,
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
        match task {
            Task::Job { org, id } => job::process(self, org, id, deadline).await,
            Task::Ingest { org, id } => ingest::process(self, org, id, deadline).await,
            Task::Purge { org, id } => {
                match self.app.table.get::<Purge>(&Purge::key_of(org, id)).await? {
                    // It may have been put off since the sweeper saw it.
                    Some(purge) if purge.at <= self.app.now() => purge.run(&self.app).await,
                    _ => Ok(()),
                }
            }
            Task::Batch { org, id } => batch::advance(&self.app, org, id).await,
            Task::Delivery { .. } => Err(StoreError::Missing("the work for a webhook task".into())),
        }
    }
}
