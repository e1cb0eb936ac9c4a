//! A whole stack in a temporary folder, whose queues and clock the test drives.

use std::ops::Deref;
use std::time::Duration;

use restage::admin;
use restage::local::{Options, Stack};
use restage_functions::processor::{Decoder, Processor, Weights};
use restage_shared::ids::OrgId;
use restage_shared::model::key::Grant;
use restage_shared::model::org_settings::OrgSettings;
use restage_shared::outbound::UrlPolicy;
use serde_json::{Value, json};
use tempfile::TempDir;

use super::{Client, photos, text, with};

const LOCAL_URLS: UrlPolicy = UrlPolicy { allow_loopback: true };

/// It dereferences to a client with the stack's own live key.
pub struct TestApp {
    pub stack: Running,
    client: Client,
    pub folder: TempDir,
    options: Options,
}

/// A stack, but for a moment during a restart.
pub struct Running(Option<Stack>);

impl Deref for Running {
    type Target = Stack;

    fn deref(&self) -> &Stack {
        self.0.as_ref().unwrap()
    }
}

impl TestApp {
    pub async fn start() -> Self {
        Self::with(|_| {}).await
    }

    /// With queues that run by themselves, as in `restage serve`.
    pub async fn live() -> Self {
        Self::with(|options| options.manual = false).await
    }

    pub async fn with_env(env: &[(&str, &str)]) -> Self {
        Self::with(|options| options.env.extend(pairs(env))).await
    }

    pub async fn with(configure: impl FnOnce(&mut Options)) -> Self {
        let folder = TempDir::new().unwrap();
        let mut options = Options { manual: true, decoder: decoder(), ..Options::new(folder.path().into()) };
        configure(&mut options);
        let stack = Stack::start(options.clone()).await.unwrap();
        let client = Client::new(&stack.connection.url, stack.connection.api_key.expose());
        Self { stack: Running(Some(stack)), client, folder, options }
    }

    /// Stops the stack where it stands, and starts another on its data, at another address.
    pub async fn restart(&mut self) {
        assert_eq!(self.stack.violations(), Vec::<String>::new());
        self.stack.0 = None;
        let stack = Stack::start(self.options.clone()).await.unwrap();
        if self.options.manual {
            restage_functions::sweeper::resume(&stack.app("sweeper").unwrap()).await.unwrap();
        }
        self.client = Client::new(&stack.connection.url, &self.client.key);
        self.stack.0 = Some(stack);
    }

    /// As a deployment with other weights, or none, would.
    pub async fn restart_with(&mut self, weights: Weights) {
        self.options.weights = weights;
        self.restart().await;
    }

    /// One more worker, for a test that hands it messages itself.
    pub fn processor(&self) -> Processor {
        Processor::new(self.stack.app("processor").unwrap(), decoder(), self.options.weights.clone()).unwrap()
    }

    pub fn org_id(&self) -> &OrgId {
        &self.stack.connection.org_id
    }

    /// The same organization, with its test key.
    pub fn sandbox(&self) -> Client {
        self.with_key(self.stack.connection.test_api_key.expose())
    }

    /// The same organization, with a new key.
    pub async fn granted(&self, grant: Grant) -> Client {
        self.key_for(self.org_id(), grant).await
    }

    pub async fn other_org(&self) -> Client {
        self.new_org(&[]).await.1
    }

    pub async fn new_org(&self, settings: &[(&str, &str)]) -> (OrgId, Client) {
        let mut chosen = OrgSettings::default();
        chosen.apply(&pairs(settings), LOCAL_URLS).unwrap();
        let org = admin::create_org(&self.stack.table, "Other", chosen, self.stack.clock.now()).await.unwrap();
        (org.id.clone(), self.key_for(&org.id, Grant::everything(false)).await)
    }

    pub async fn key_for(&self, org: &OrgId, grant: Grant) -> Client {
        let (_, token) =
            admin::create_key(&self.stack.table, org, "Test", grant, self.stack.clock.now()).await.unwrap();
        self.with_key(token.expose())
    }

    /// As `restage admin org update --set`.
    pub async fn set(&self, settings: &[(&str, &str)]) {
        admin::update_org(&self.stack.table, self.org_id(), &pairs(settings), LOCAL_URLS).await.unwrap();
    }

    pub async fn drain(&self) {
        self.stack.drain().await;
    }

    /// Moves the clock, then lets the sweeper and the queues catch up.
    pub async fn advance(&self, by: Duration) {
        self.stack.clock.advance(by);
        self.stack.sweep().await.unwrap();
        self.drain().await;
    }

    /// The `source_asset_id` of a small room.
    pub async fn ready_source(&self) -> String {
        self.source_of(self, photos::room()).await
    }

    pub async fn source_of(&self, client: &Client, photo: Vec<u8>) -> String {
        let ingest = self.ingest(client, photo).await;
        assert_eq!(ingest["status"], "ready", "{ingest}");
        text(&ingest["source_asset_id"]).to_owned()
    }

    pub async fn sources_of(&self, client: &Client, photos: impl IntoIterator<Item = Vec<u8>>) -> Vec<String> {
        let mut sources = Vec::new();
        for photo in photos {
            sources.push(self.source_of(client, photo).await);
        }
        sources
    }

    /// Sends a photo and returns its finished ingest.
    pub async fn ingest(&self, client: &Client, photo: Vec<u8>) -> Value {
        let ingest = client.post("/api/v1/source-assets").form(&[], Some(photo)).await.ok();
        self.drain().await;
        client.reread(&ingest).await
    }

    /// Creates a job and returns it finished.
    pub async fn run(&self, request: &Value) -> Value {
        self.run_as(self, request).await
    }

    pub async fn run_as(&self, client: &Client, request: &Value) -> Value {
        let job = client.create(request).await.ok();
        self.drain().await;
        client.reread(&job).await
    }

    /// A file of the bucket, whether or not it has a link.
    pub fn object(&self, key: &str) -> Vec<u8> {
        let buckets = std::fs::read_dir(self.folder.path().join("s3")).unwrap().map(|entry| entry.unwrap().path());
        buckets.into_iter().find_map(|bucket| std::fs::read(bucket.join(key)).ok()).unwrap()
    }

    /// The table's files, as anyone who got hold of them would read them.
    pub fn stored_bytes(&self) -> Vec<u8> {
        ["table.sqlite", "table.sqlite-wal"].map(|name| std::fs::read(self.folder.path().join(name)).unwrap()).concat()
    }

    /// A call on the table that no function makes.
    pub async fn dynamodb(&self, operation: &str, body: Value) -> Value {
        let signature = "AWS4-HMAC-SHA256 Credential=test/20260101/us-east-1/dynamodb/aws4_request, \
            SignedHeaders=host, Signature=0";
        let request = self
            .client
            .http
            .post(&self.stack.connection.table_url)
            .header("authorization", signature)
            .header("x-amz-date", "20260101T000000Z");
        let request = request
            .header("x-amz-target", format!("DynamoDB_20120810.{operation}"))
            .header("content-type", "application/x-amz-json-1.0");
        let response =
            request.body(with(body, json!({ "TableName": "local-table" })).to_string()).send().await.unwrap();
        response.error_for_status().unwrap().json().await.unwrap()
    }

    /// How many items a scan finds, over all its pages.
    pub async fn scan_count(&self, mut scan: Value) -> u64 {
        let mut count = 0;
        loop {
            let page = self.dynamodb("Scan", scan.clone()).await;
            count += page["Count"].as_u64().unwrap();
            match page.get("LastEvaluatedKey") {
                Some(last) => scan["ExclusiveStartKey"] = last.clone(),
                None => return count,
            }
        }
    }

    /// Checks the ledger and the counters against the jobs.
    pub async fn assert_books_balance(&self) {
        let audit = admin::audit(&self.stack.table, self.org_id()).await.unwrap();
        assert_eq!(audit.discrepancies, Vec::<String>::new());
    }
}

/// This program, being the tests, cannot be its own decoder.
fn decoder() -> Decoder {
    Decoder { program: env!("CARGO_BIN_EXE_restage").into(), ..Decoder::default() }
}

fn pairs(pairs: &[(&str, &str)]) -> Vec<(String, String)> {
    pairs.iter().map(|(name, value)| ((*name).to_owned(), (*value).to_owned())).collect()
}

impl Deref for TestApp {
    type Target = Client;

    fn deref(&self) -> &Client {
        &self.client
    }
}

/// Every test is also a test of the template's permissions and declared settings.
impl Drop for TestApp {
    fn drop(&mut self) {
        // A restart that failed leaves no stack, and a second panic would abort every other test.
        let violations = self.stack.0.as_ref().map(Stack::violations).unwrap_or_default();
        if std::thread::panicking() {
            violations.iter().for_each(|violation| eprintln!("{violation}"));
        } else {
            assert_eq!(violations, Vec::<String>::new());
        }
    }
}
