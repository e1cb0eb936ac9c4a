//! The two queues. They are only the fast path: the sweeper sends again whatever they lose.

use std::fmt;
use std::sync::OnceLock;
use std::time::Duration;

use aws_sdk_sqs::Client;
use aws_sdk_sqs::config::retry::RetryPartition;
use aws_sdk_sqs::types::SendMessageBatchRequestEntry;
use futures_util::future::join_all;
use serde::{Deserialize, Serialize};

use super::{Aws, StoreError};
use crate::base::ids::{BatchId, DeliveryId, IngestId, JobId, OrgId, PurgeId};

/// Names a record that needs attention. What to do about it is read from the record.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(tag = "task", rename_all = "snake_case")]
pub enum Task {
    Job { org: OrgId, id: JobId },
    Preview { org: OrgId, id: JobId },
    Ingest { org: OrgId, id: IngestId },
    Delivery { org: OrgId, id: DeliveryId },
    Batch { org: OrgId, id: BatchId },
    Purge { org: OrgId, id: PurgeId },
}

impl Task {
    pub fn org(&self) -> &OrgId {
        match self {
            Self::Job { org, .. }
            | Self::Preview { org, .. }
            | Self::Ingest { org, .. }
            | Self::Delivery { org, .. }
            | Self::Batch { org, .. }
            | Self::Purge { org, .. } => org,
        }
    }

    pub fn id(&self) -> &str {
        match self {
            Self::Job { id, .. } | Self::Preview { id, .. } => id.as_str(),
            Self::Ingest { id, .. } => id.as_str(),
            Self::Delivery { id, .. } => id.as_str(),
            Self::Batch { id, .. } => id.as_str(),
            Self::Purge { id, .. } => id.as_str(),
        }
    }
}

/// The message body.
impl fmt::Display for Task {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&serde_json::to_string(self).map_err(|_| fmt::Error)?)
    }
}

const MESSAGES_PER_BATCH: usize = 10;
const PURGES_PER_MESSAGE: usize = 25;

/// To fair queueing all deletions are one tenant, so they take no organization's turn from its jobs.
const PURGE_GROUP: &str = "deletions";

pub struct Queues {
    aws: Aws,
    /// Built on first use, which spares the cold start of functions that send nothing.
    client: OnceLock<Client>,
    work_url: String,
    webhook_url: String,
}

impl Queues {
    pub const MAX_DELAY: Duration = Duration::from_secs(900);

    pub fn new(aws: &Aws, work_url: String, webhook_url: String) -> Self {
        Self { aws: aws.clone(), client: OnceLock::new(), work_url, webhook_url }
    }

    fn client(&self) -> &Client {
        self.client.get_or_init(|| {
            let config = aws_sdk_sqs::config::Builder::from(&self.aws.config_for("SQS"));
            Client::from_conf(config.retry_partition(RetryPartition::custom("sqs").build()).build())
        })
    }

    /// Sends tasks whose records are already stored. A failure only delays them, so it is logged and not returned.
    pub async fn announce(&self, tasks: &[Task]) {
        join_all(tasks.iter().map(|task| self.announce_after(task, Duration::ZERO))).await;
    }

    pub async fn announce_after(&self, task: &Task, delay: Duration) {
        if let Err(error) = self.send(task, delay).await {
            tracing::warn!(task = task.id(), %error, "left for the sweeper");
        }
    }

    pub async fn send(&self, task: &Task, delay: Duration) -> Result<(), StoreError> {
        let seconds = delay.min(Self::MAX_DELAY).as_secs_f64().ceil() as i32;
        let message = self
            .client()
            .send_message()
            .queue_url(self.url_for(task))
            .message_body(task.to_string())
            // On a standard queue a group turns on fair queueing between organizations.
            .message_group_id(task.org().as_str())
            .set_delay_seconds((seconds > 0).then_some(seconds));
        Box::pin(message.send()).await.map(drop).map_err(|error| StoreError::call("SendMessage", error))
    }

    /// How many tasks of this one's kind [`Self::send_batch`] takes.
    pub fn batch_size(task: &Task) -> usize {
        MESSAGES_PER_BATCH * if matches!(task, Task::Purge { .. }) { PURGES_PER_MESSAGE } else { 1 }
    }

    /// One call for tasks of one lane. Deletions share messages, as JSON arrays. After an error some may be sent.
    pub async fn send_batch(&self, tasks: &[&Task]) -> Result<(), StoreError> {
        const OPERATION: &str = "SendMessageBatch";
        let Some(first) = tasks.first() else { return Ok(()) };
        let messages: Vec<_> = if matches!(first, Task::Purge { .. }) {
            let body = |purges| serde_json::to_string(purges).expect("tasks are plain data");
            tasks.chunks(PURGES_PER_MESSAGE).map(|purges| (body(purges), PURGE_GROUP)).collect()
        } else {
            tasks.iter().map(|task| (task.to_string(), task.org().as_str())).collect()
        };
        let entries = messages.into_iter().enumerate().map(|(id, (body, group))| {
            SendMessageBatchRequestEntry::builder()
                .id(id.to_string())
                .message_body(body)
                .message_group_id(group)
                .build()
        });
        let entries = entries.collect::<Result<_, _>>().map_err(|error| StoreError::call(OPERATION, error))?;
        let batch = self.client().send_message_batch().queue_url(self.url_for(first)).set_entries(Some(entries));
        // A refused message comes back inside a success.
        match Box::pin(batch.send()).await.map_err(|error| StoreError::call(OPERATION, error))?.failed().first() {
            Some(refused) => Err(StoreError::call(OPERATION, refused.code())),
            None => Ok(()),
        }
    }

    fn url_for(&self, task: &Task) -> &str {
        match task {
            Task::Job { .. } | Task::Preview { .. } | Task::Ingest { .. } | Task::Batch { .. } | Task::Purge { .. } => {
                &self.work_url
            }
            Task::Delivery { .. } => &self.webhook_url,
        }
    }
}
