//! `processor`: does the work that the queue names. It ingests photos, makes pictures and deletes old ones.

mod claim;
mod correct;
mod ingest;
mod job;
mod message;
mod pixels;
mod providers;
mod source;
mod staging;
mod work;

use std::sync::Arc;

use aws_lambda_events::sqs::{SqsBatchResponse, SqsEvent};
use futures_util::FutureExt;
use restage_shared::aws::Task;
use restage_shared::model::purge::Purge;
use restage_shared::model::recipe::{Flow, Recipe};
use restage_shared::outbound::Outbound;
use restage_shared::{App, StoreError, crypto, lambda};
use tokio::time::Instant;
use tracing::Instrument;
use tracing::field::Empty;

pub use self::providers::{ProviderCheck, check_providers, is_provider_setting};
use self::staging::Stager;
pub use self::staging::review_mode;

/// Equal for recipes that give the same kind of picture in this release, which is what the cache goes by.
pub fn config_fingerprint(recipe: &Recipe) -> String {
    let version =
        if recipe.flow == Flow::ProCapture { restage_imaging::ENGINE_VERSION } else { staging::PROMPT_VERSION };
    crypto::fingerprint(&[&version.to_string(), &recipe.canonical()])
}

pub struct Processor {
    app: Arc<App>,
    outbound: Outbound,
    stager: Stager,
}

impl Processor {
    pub fn new(app: Arc<App>) -> Result<Self, lambda::Error> {
        Ok(Self { outbound: Outbound::new(app.settings.urls)?, stager: Stager::new(&app)?, app })
    }

    /// `deadline` is when Lambda will stop the invocation.
    pub async fn handle(&self, event: SqsEvent, deadline: Instant) -> SqsBatchResponse {
        lambda::each_message(event, async |body| {
            for task in message::tasks(&body)? {
                let (org_id, job_id) = (task.org().as_str(), task.id());
                let span = tracing::info_span!("task", org_id, job_id, request_id = Empty);
                self.run(&task, deadline).boxed().instrument(span).await?;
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
            Task::Delivery { .. } | Task::Batch { .. } => {
                Err(StoreError::Missing("the work for a webhook task".into()))
            }
        }
    }
}
