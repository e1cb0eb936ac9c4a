//! What the tests share: a whole stack, a client that checks every answer, a receiver, and photos.

mod app;
mod client;
mod command;
mod openapi;
pub mod photos;
pub mod provider;
mod server;
pub mod shell;
mod snapshot;

use std::path::{Path, PathBuf};
use std::sync::LazyLock;
use std::time::Duration;

pub use app::TestApp;
pub use client::{Answer, Client, Request, http};
pub use command::{Served, python, restage};
pub use openapi::check_schema;
use restage_functions::processor::Weights;
use serde_json::{Value, json};
pub use server::{Received, Server, gate};
pub use snapshot::assert_shows;

pub fn workspace() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

/// A file of the reference material, which only ignored tests may need.
pub fn reference(path: &str) -> PathBuf {
    let root = std::env::var_os("RESTAGE_REFERENCE").map_or_else(|| workspace().join("../shared"), PathBuf::from);
    let path = root.join(path);
    assert!(path.exists(), "{} is missing; set RESTAGE_REFERENCE to the reference material", path.display());
    path
}

/// The folder of the backbone's weights. Only ignored tests may need it, and no other stack or command looks there.
pub fn models() -> PathBuf {
    let folder = std::env::var_os("RESTAGE_MODELS").and_then(|folder| std::path::absolute(folder).ok());
    let folder = folder.filter(|folder| folder.join(Weights::FILE).exists());
    folder.expect("set RESTAGE_MODELS to a folder, and run `restage models fetch`")
}

pub fn weights() -> Weights {
    static SHARED: LazyLock<Weights> = LazyLock::new(|| Weights::in_folder(&models()));
    SHARED.clone()
}

/// A number from the environment, for a run that is to differ from the usual one.
pub fn setting(name: &str, usual: u64) -> u64 {
    std::env::var(name).map_or(usual, |number| number.parse().unwrap())
}

pub fn pro_capture(source: &str) -> Value {
    json!({ "workflow": "pro_capture", "capture_type": "photo", "source_asset_id": source })
}

pub fn merging(frames: &[impl AsRef<str>]) -> Value {
    let frames: Vec<_> = frames.iter().map(AsRef::as_ref).collect();
    json!({ "workflow": "pro_capture", "capture_type": "photo", "source_asset_ids": frames })
}

pub fn refurnish(source: &str) -> Value {
    json!({
        "workflow": "staging",
        "capture_type": "photo",
        "mode": "refurnish",
        "room_types": ["Living Room"],
        "source_asset_id": source,
    })
}

/// `base` with the members of `changes` in place of its own.
pub fn with(mut base: Value, changes: Value) -> Value {
    base.as_object_mut().unwrap().extend(changes.as_object().unwrap().clone());
    base
}

pub fn text(value: &Value) -> &str {
    value.as_str().unwrap_or_else(|| panic!("{value} is not a string"))
}

pub fn list(value: &Value) -> &[Value] {
    value.as_array().unwrap_or_else(|| panic!("{value} is not an array"))
}

/// Polls for something that a running stack does in its own time. The bound only stops a hang.
pub async fn eventually<T>(what: &str, mut check: impl AsyncFnMut() -> Option<T>) -> T {
    for _ in 0..2400 {
        if let Some(value) = check().await {
            return value;
        }
        tokio::time::sleep(Duration::from_millis(50)).await;
    }
    panic!("gave up waiting for {what}");
}
