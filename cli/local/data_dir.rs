//! The folder that a local stack keeps its data in. One process holds it at a time.

use std::fs::{self, File, TryLockError};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};
use restage_shared::crypto::Secret;
use restage_shared::ids::OrgId;
use serde::{Deserialize, Serialize};

use crate::private_file;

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
    lock: File,
}

impl DataDir {
    pub const DEFAULT: &str = ".restage";

    pub fn lock(path: &Path) -> Result<Self> {
        let Some(data) = Self::try_lock(path)? else {
            bail!("another restage is using {}; stop it, or choose another folder with --data", path.display());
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
            Ok(()) => Ok(Some(Self { path: std::path::absolute(path)?, lock })),
            Err(TryLockError::WouldBlock) => Ok(None),
            Err(TryLockError::Error(error)) => Err(error).with_context(unusable),
        }
    }

    /// How to reach the stack that is running in this folder, if one is.
    pub fn running(path: &Path) -> Result<Option<Connection>> {
        if !path.join("lock").exists() || Self::try_lock(path)?.is_some() {
            return Ok(None);
        }
        private_file::read(&path.join(CONNECTION))
    }

    pub fn join(&self, name: &str) -> PathBuf {
        self.path.join(name)
    }

    /// Removes an earlier run's `local.json`, since scripts wait for that file to learn that the stack is ready.
    pub(super) fn unpublish(&self) -> Result<()> {
        private_file::remove(&self.join(CONNECTION))
    }

    pub(super) fn publish(&self, connection: &Connection) -> Result<()> {
        private_file::write(&self.join(CONNECTION), connection)
    }
}

/// Closing the file is not enough: a child that another thread is starting shares it until its own program runs.
impl Drop for DataDir {
    fn drop(&mut self) {
        let _ = self.lock.unlock();
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_folder_is_free_at_once_though_a_starting_child_shares_the_locks_file() {
        let folder = tempfile::TempDir::new().unwrap();
        let data = DataDir::lock(folder.path()).unwrap();
        let _inherited = data.lock.try_clone().unwrap();
        assert!(DataDir::try_lock(folder.path()).unwrap().is_none());

        drop(data);

        assert!(DataDir::try_lock(folder.path()).unwrap().is_some());
    }
}
