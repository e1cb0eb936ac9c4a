//! The stack that `generate` starts for itself when there is no other.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use restage_shared::client::ApiClient;
use restage_shared::model::org_settings::RateLimit;
use restage_shared::outbound::UrlPolicy;
use restage_shared::settings::Env;
use restage_shared::{Choice, crypto};

use crate::admin;
use crate::commands::connect::SignIn;
use crate::local::{DataDir, Options, Stack};

/// Where the first release kept a run's data, inside the results.
const OLD_PLACE: &str = ".restage-run";

/// Its data holds untouched originals and keys, so it lies apart from the results, which people send on. It stays
/// until the run ends, so an interrupted run finds what it has paid a provider for.
pub struct OwnStack {
    stack: Stack,
    data: PathBuf,
}

impl OwnStack {
    pub async fn start(results: &Path) -> Result<Self> {
        // Damaged weights are refused before there is any data to leave behind.
        let options = Options::new(PathBuf::new()).with_process_env()?;
        let data = place_for(results)?;
        let stack = Stack::start(Options { data: data.clone(), ..options }).await?;
        // There is nobody else for a rate limit to protect.
        let unlimited: Vec<_> =
            RateLimit::ALL.iter().map(|limit| (limit.to_string(), RateLimit::MAX.to_string())).collect();
        admin::update_org(&stack.table, &stack.connection.org_id, &unlimited, UrlPolicy { allow_loopback: true })
            .await?;
        Ok(Self { stack, data })
    }

    pub fn client(&self) -> Result<ApiClient> {
        SignIn { url: self.stack.connection.url.clone(), api_key: self.stack.connection.api_key.clone() }.client()
    }

    /// The data is kept only for a picture that was made and could not be saved.
    pub fn finish(self, has_unsaved: bool) {
        drop(self.stack);
        if has_unsaved {
            eprintln!("What could not be saved is kept in {}; run the same command again.", self.data.display());
        } else if let Err(error) = fs::remove_dir_all(&self.data) {
            eprintln!("{} can be deleted; it could not be now: {error}", self.data.display());
        }
    }
}

/// The same place for the same results, where there is one to be had and no other run holds it.
fn place_for(results: &Path) -> Result<PathBuf> {
    let results = results.canonicalize()?;
    let is_free = |data: &Path| DataDir::try_lock(data).is_ok_and(|lock| lock.is_some());
    let lasting = state_folder().filter(|state| !state.starts_with(&results));
    let lasting =
        lasting.map(|state| state.join("restage/runs").join(crypto::fingerprint(&[&results.to_string_lossy()])));

    let old = results.join(OLD_PLACE);
    if old.is_dir() && is_free(&old) {
        // Moved if it can be, and otherwise finished where it is.
        let move_to = |new: &Path| fs::create_dir_all(new).and_then(|()| fs::rename(&old, new));
        return Ok(lasting.filter(|new| move_to(new).is_ok()).unwrap_or(old));
    }
    match lasting.filter(|data| is_free(data)) {
        Some(data) => Ok(data),
        None => private_temporary_folder().context("cannot make a folder for the run's data"),
    }
}

fn state_folder() -> Option<PathBuf> {
    let env = Env::of_process();
    let existing = |name| Path::new(&env.get(name)?).canonicalize().ok();
    let named = env.get("XDG_STATE_HOME").and_then(|folder| std::path::absolute(folder).ok());
    named.or_else(|| existing("LOCALAPPDATA")).or_else(|| Some(existing("HOME")?.join(".local/state")))
}

fn private_temporary_folder() -> std::io::Result<PathBuf> {
    let mut builder = tempfile::Builder::new();
    #[cfg(unix)]
    builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o700));
    Ok(builder.prefix("restage-run-").tempdir()?.keep())
}
