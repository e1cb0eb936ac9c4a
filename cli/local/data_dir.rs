//! The folder that a local stack keeps its data in. One process holds it at a time.

use std::fs::{self, File, TryLockError};
use std::io::{ErrorKind, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};
use restage_shared::crypto::Secret;
use restage_shared::ids::OrgId;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

const CONNECTION: &str = "local.json";

/// What `local.json` holds.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Connection {
    pub url: String,
    pub org_id: OrgId,
    pub api_key: Secret,
    pub test_api_key: Secret,
    pub webhook_secret: Secret,
    /// The embedded DynamoDB, for `restage admin`.
    pub table_url: String,
}

pub struct DataDir {
    path: PathBuf,
    /// The system lets go of it when the process ends, however it ends.
    _lock: File,
}

impl DataDir {
    pub const DEFAULT: &str = ".restage";

    pub fn lock(path: &Path) -> Result<Self> {
        let Some(data) = Self::try_lock(path)? else {
            bail!(
                "another restage is using {}; stop it, or choose another folder with --data",
                path.display()
            );
        };
        Ok(data)
    }

    /// `None` if another process holds the folder.
    pub fn try_lock(path: &Path) -> Result<Option<Self>> {
        let unusable = || format!("cannot use {} as the data folder", path.display());
        let mut folder = fs::DirBuilder::new();
        #[cfg(unix)]
        std::os::unix::fs::DirBuilderExt::mode(&mut folder, 0o700);
        folder.recursive(true).create(path).with_context(unusable)?;
        let lock = File::create(path.join("lock")).with_context(unusable)?;
        match lock.try_lock() {
            Ok(()) => Ok(Some(Self { path: std::path::absolute(path)?, _lock: lock })),
            Err(TryLockError::WouldBlock) => Ok(None),
            Err(TryLockError::Error(error)) => Err(error).with_context(unusable),
        }
    }

    /// How to reach the stack that is running in this folder, if one is.
    pub fn running(path: &Path) -> Result<Option<Connection>> {
        if !path.join("lock").exists() || Self::try_lock(path)?.is_some() {
            return Ok(None);
        }
        read_json(&path.join(CONNECTION))
    }

    pub fn join(&self, name: &str) -> PathBuf {
        self.path.join(name)
    }

    /// Removes an earlier run's `local.json`, since scripts wait for that file to learn that the stack is ready.
    pub(super) fn unpublish(&self) -> Result<()> {
        match fs::remove_file(self.join(CONNECTION)) {
            Err(error) if error.kind() != ErrorKind::NotFound => Err(error.into()),
            _ => Ok(()),
        }
    }

    pub(super) fn publish(&self, connection: &Connection) -> Result<()> {
        self.write_private(CONNECTION, connection)
    }

    pub(super) fn read<T: DeserializeOwned>(&self, name: &str) -> Result<Option<T>> {
        read_json(&self.join(name))
    }

    /// The file appears whole or not at all, and like every temporary file has mode 0600.
    pub(super) fn write_private(&self, name: &str, value: &impl Serialize) -> Result<()> {
        let mut file = tempfile::NamedTempFile::new_in(&self.path)?;
        writeln!(file, "{}", serde_json::to_string_pretty(value)?)?;
        file.persist(self.join(name)).with_context(|| format!("cannot write {name}"))?;
        Ok(())
    }
}

fn read_json<T: DeserializeOwned>(path: &Path) -> Result<Option<T>> {
    let damaged = || format!("cannot read {}", path.display());
    match fs::read(path) {
        Err(error) if error.kind() == ErrorKind::NotFound => Ok(None),
        bytes => serde_json::from_slice(&bytes.with_context(damaged)?).with_context(damaged),
    }
}
