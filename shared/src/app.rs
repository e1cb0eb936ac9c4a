//! Everything a handler needs, built once for each Lambda instance.

use aws_smithy_runtime_api::client::http::SharedHttpClient;

use crate::aws::{Aws, Bucket, Queues};
use crate::clock::{Clock, Timestamp};
use crate::metrics::Metrics;
use crate::settings::{Env, SettingError, Settings};
use crate::table::Table;

pub struct App {
    pub table: Table,
    pub queues: Queues,
    pub bucket: Bucket,
    pub settings: Settings,
    pub metrics: Metrics,
    pub clock: Clock,
    /// For the few functions that need another AWS service.
    pub aws: Aws,
    /// For the settings that only one function reads.
    pub env: Env,
}

impl App {
    pub fn new(env: Env, http: SharedHttpClient, clock: Clock) -> Result<Self, SettingError> {
        let aws = Aws::new(&env, http)?;
        let settings = Settings::read(&env)?;
        Ok(Self {
            table: Table::new(&aws.config_for("DYNAMODB"), env.require("RESTAGE_TABLE")?, clock.clone()),
            queues: Queues::new(&aws, env.require("RESTAGE_WORK_QUEUE")?, env.require("RESTAGE_WEBHOOK_QUEUE")?),
            bucket: Bucket::new(&aws, env.require("RESTAGE_BUCKET")?, settings.link_lifetime),
            metrics: Metrics::new(&env),
            settings,
            clock,
            aws,
            env,
        })
    }

    pub fn now(&self) -> Timestamp {
        self.clock.now()
    }
}
