//! The embedded S3, with the notifications and lifecycle rules that the template gives the bucket.

use std::fs;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::{Duration, UNIX_EPOCH};

use anyhow::{Result, anyhow};
use axum::body::Body;
use axum::extract::Request;
use axum::http::{Method, StatusCode};
use axum::response::{IntoResponse, Response};
use restage_shared::clock::{Clock, Timestamp, days};
use restage_shared::crypto::Secret;
use s3s::auth::SimpleAuth;
use s3s::service::{S3Service, S3ServiceBuilder};
use serde_json::{Value, json};

use super::intrinsics::BUCKET;
use super::template::{each, name_in};
use super::{DataDir, QueueService, Template};

pub struct LocalBucket {
    service: S3Service,
    folder: PathBuf,
    declared: Value,
    queues: Arc<QueueService>,
    clock: Clock,
}

impl LocalBucket {
    pub fn open(
        data: &DataDir,
        template: &Template,
        secret: &Secret,
        queues: Arc<QueueService>,
        clock: Clock,
    ) -> Result<Self> {
        let root = data.join("s3");
        let folder = root.join(BUCKET);
        fs::create_dir_all(&folder)?;
        let files =
            s3s_fs::FileSystem::new(&root).map_err(|error| anyhow!("cannot open {}: {error:?}", root.display()))?;
        let mut keys = SimpleAuth::new();
        for function in &template.functions {
            keys.register(function.binary.clone(), secret.expose().into());
        }
        let mut service = S3ServiceBuilder::new(files);
        service.set_auth(keys);
        Ok(Self { service: service.build(), folder, declared: template.properties("Bucket").clone(), queues, clock })
    }

    /// The object's key, if the path is inside the bucket.
    pub fn key_in(path: &str) -> Option<&str> {
        let rest = path.strip_prefix('/')?.strip_prefix(BUCKET)?;
        rest.strip_prefix('/').or(rest.is_empty().then_some(rest))
    }

    pub async fn handle(&self, key: &str, request: Request) -> Response {
        let cors = self.cors_headers();
        if request.method() == Method::OPTIONS {
            return (cors, ()).into_response();
        }
        let creates = request.method() == Method::PUT;
        let Ok(response) = self.service.call(request.map(s3s::Body::http_body_unsync)).await else {
            return StatusCode::INTERNAL_SERVER_ERROR.into_response();
        };
        if creates && response.status().is_success() {
            self.stamp(key);
            self.notify(key);
        }
        (cors, response.map(Body::new)).into_response()
    }

    /// A page opened as `localhost` is of another origin than the links, which say 127.0.0.1.
    fn cors_headers(&self) -> [(&'static str, String); 3] {
        let rule = &self.declared["CorsConfiguration"]["CorsRules"][0];
        let allowed = |what| each(&rule[what]).filter_map(Value::as_str).collect::<Vec<_>>().join(", ");
        [
            ("access-control-allow-origin", allowed("AllowedOrigins")),
            ("access-control-allow-methods", allowed("AllowedMethods")),
            ("access-control-allow-headers", allowed("AllowedHeaders")),
        ]
    }

    /// Dates an object by the stack's clock, which is the one that its lifecycle runs on.
    fn stamp(&self, key: &str) {
        let now = UNIX_EPOCH + self.clock.now().since(Timestamp::from_millis(0));
        let file = fs::File::options().write(true).open(self.folder.join(key));
        if let Err(error) = file.and_then(|file| file.set_modified(now)) {
            tracing::debug!(key, %error, "the object keeps the system's date");
        }
    }

    fn notify(&self, key: &str) {
        for rule in each(&self.declared["NotificationConfiguration"]["QueueConfigurations"]) {
            if key.starts_with(rule["Filter"]["S3Key"]["Rules"][0]["Value"].as_str().unwrap_or_default()) {
                let entity = json!({ "bucket": { "name": BUCKET }, "object": { "key": key } });
                let event =
                    json!({ "Records": [{ "eventSource": "aws:s3", "eventName": "ObjectCreated:Put", "s3": entity }] });
                self.queues.send(name_in(&rule["Queue"]).unwrap_or_default(), event.to_string(), "", Duration::ZERO);
            }
        }
    }

    pub fn objects(&self) -> Vec<(String, Timestamp)> {
        self.objects_under(&self.folder)
    }

    /// Each key, with the time it was written.
    fn objects_under(&self, folder: &Path) -> Vec<(String, Timestamp)> {
        let object = |entry: &fs::DirEntry| {
            let written = entry.metadata().ok()?.modified().ok()?.duration_since(UNIX_EPOCH).ok()?;
            let key = entry.path().strip_prefix(&self.folder).ok()?.to_str()?.replace('\\', "/");
            Some((key, Timestamp::from_millis(0) + written))
        };
        let entries = fs::read_dir(folder).into_iter().flatten().flatten();
        entries
            .flat_map(|entry| {
                if entry.path().is_dir() { self.objects_under(&entry.path()) } else { Vec::from_iter(object(&entry)) }
            })
            .collect()
    }

    pub fn apply_lifecycle(&self, now: Timestamp) {
        for rule in each(&self.declared["LifecycleConfiguration"]["Rules"]) {
            let Some((prefix, age)) = rule["Prefix"].as_str().zip(rule["ExpirationInDays"].as_u64()) else {
                continue;
            };
            for (key, written) in self.objects_under(&self.folder.join(prefix)) {
                // It may have been deleted since it was listed, and otherwise the next minute tries again.
                if written + days(age as u32) <= now && fs::remove_file(self.folder.join(&key)).is_ok() {
                    tracing::debug!(key, "removed by the lifecycle rule");
                }
            }
        }
    }
}
