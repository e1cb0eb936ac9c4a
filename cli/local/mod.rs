//! The whole service on loopback: embedded DynamoDB, S3 and SQS, and the real handlers, wired as `template.yaml` says.

mod aws_call;
mod bucket;
mod data_dir;
mod database;
mod functions;
mod gateway;
mod identity;
mod intrinsics;
mod policy;
mod queues;
mod services;
mod template;
mod triggers;

use std::collections::BTreeMap;
use std::net::Ipv4Addr;
use std::path::PathBuf;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use anyhow::{Context, Result};
use aws_smithy_runtime_api::client::http::SharedHttpConnector;
use restage_functions::processor::{Decoder, Weights};
use restage_shared::App;
use restage_shared::clock::Clock;
use restage_shared::table::Table;
use tokio::net::TcpListener;
use tokio::task::JoinSet;

pub use self::aws_call::AwsCall;
use self::bucket::LocalBucket;
pub use self::data_dir::{Connection, DataDir};
pub use self::database::Database;
use self::functions::{Functions, Wiring};
pub use self::queues::{Message, QueueService};
pub use self::services::Outbox;
pub use self::template::Template;

/// Wraps a function's way to AWS. It is given the name of the function's binary.
pub type Intercept = Arc<dyn Fn(&str, SharedHttpConnector) -> SharedHttpConnector + Send + Sync>;

#[derive(Clone)]
pub struct Options {
    pub data: PathBuf,
    /// 0 picks a free one.
    pub port: u16,
    /// Refuses loopback sources and webhooks, as AWS always does.
    pub strict_urls: bool,
    /// Sets the template's parameters, by the variables they feed, and the providers' settings.
    pub env: BTreeMap<String, String>,
    /// Sets parameters of the template by their own names.
    pub parameters: BTreeMap<String, String>,
    pub clock: Clock,
    /// Runs no queue and no schedule until [`Stack::drain`] or [`Stack::sweep`] asks.
    pub manual: bool,
    pub intercept: Option<Intercept>,
    /// The local stack has no KMS of its own.
    pub kms_url: Option<String>,
    /// By default it runs this same program, which must then be `restage`.
    pub decoder: Decoder,
    pub weights: Weights,
}

impl Options {
    pub fn new(data: PathBuf) -> Self {
        Self {
            data,
            port: 0,
            strict_urls: false,
            env: BTreeMap::new(),
            parameters: BTreeMap::new(),
            clock: Clock::default(),
            manual: false,
            intercept: None,
            kms_url: None,
            decoder: Decoder::default(),
            weights: Weights::default(),
        }
    }

    /// With this process's settings, and this user's weights.
    pub fn with_process_env(self) -> Result<Self> {
        let text = |(name, value): (std::ffi::OsString, std::ffi::OsString)| {
            name.into_string().ok().zip(value.into_string().ok())
        };
        Ok(Self { env: std::env::vars_os().filter_map(text).collect(), weights: crate::weights::checked()?, ..self })
    }
}

/// Dropping it stops the servers.
pub struct Stack {
    pub connection: Connection,
    /// With no policy in the way, as an administrator has it.
    pub table: Table,
    pub clock: Clock,
    pub queues: Arc<QueueService>,
    pub outbox: Arc<Outbox>,
    parts: Arc<Parts>,
    _servers: JoinSet<()>,
    _data: DataDir,
}

/// What the gateway and the triggers share.
struct Parts {
    template: Template,
    functions: Functions,
    database: Database,
    bucket: LocalBucket,
    queues: Arc<QueueService>,
    clock: Clock,
}

impl Stack {
    pub async fn start(options: Options) -> Result<Self> {
        let data = DataDir::lock(&options.data)?;
        data.unpublish()?;
        let in_use = || format!("cannot listen on 127.0.0.1:{}; choose another port with --port", options.port);
        let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, options.port)).await.with_context(in_use)?;
        let services_listener = TcpListener::bind((Ipv4Addr::LOCALHOST, 0)).await?;
        let url = format!("http://{}", listener.local_addr()?);

        let template = Template::with_parameters(&url, &options.env, &options.parameters)?;
        let database = Database::open(&data, &template).await?;
        let table = database.table(options.clock.clone())?;
        let identity = identity::load_or_create(&data, &table, options.clock.now()).await?;
        let queues = Arc::new(QueueService::new(&template, options.clock.clone()));
        let outbox = Arc::new(Outbox::default());
        let bucket =
            LocalBucket::open(&data, &template, &identity.signing_secret, queues.clone(), options.clock.clone())?;

        let wiring = Wiring {
            s3_url: url.clone(),
            table_url: database.url.clone(),
            kms_url: options.kms_url.clone(),
            services_url: format!("http://{}", services_listener.local_addr()?),
            signing_secret: identity.signing_secret.clone(),
        };
        let functions = Functions::new(&template, &wiring, &options)?;
        functions.processor.record_review(&table).await?;
        let clock = options.clock.clone();
        let parts =
            Arc::new(Parts { template, functions, database, bucket, queues: queues.clone(), clock: clock.clone() });

        let mut servers = JoinSet::new();
        servers.spawn(services::serve(services_listener, queues.clone(), outbox.clone(), options.env));
        servers.spawn(gateway::serve(listener, parts.clone()));
        if !options.manual {
            triggers::start(&parts, &mut servers);
        }
        let connection = identity.connection(url, wiring.table_url);
        data.publish(&connection)?;
        Ok(Self { connection, table, clock, queues, outbox, parts, _servers: servers, _data: data })
    }

    /// Delivers one batch from each queue that has one. Returns whether there was any.
    pub async fn step(&self) -> bool {
        triggers::step(&self.parts).await
    }

    /// Delivers messages until none is visible.
    pub async fn drain(&self) {
        while self.step().await {}
    }

    /// Does what each minute does: the sweeper, the table's expiry and the bucket's lifecycle.
    pub async fn sweep(&self) -> Result<()> {
        triggers::every_minute(&self.parts).await
    }

    /// A function's own view of the service, by the name of its binary.
    pub fn app(&self, binary: &str) -> Result<Arc<App>> {
        Ok(self.parts.functions.get(binary)?.app.clone())
    }

    pub fn template(&self) -> &Template {
        &self.parts.template
    }

    /// The key of every object in the bucket.
    pub fn objects(&self) -> Vec<String> {
        self.parts.bucket.objects().into_iter().map(|(key, _)| key).collect()
    }

    /// Each call that a function's policy did not grant, and each setting it read that the template does not declare.
    pub fn violations(&self) -> Vec<String> {
        self.parts.functions.violations.all()
    }
}

/// What these locks guard stays whole if a holder panics.
fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
