//! The stack that `generate` starts for itself when there is no other.

use std::path::{Path, PathBuf};

use anyhow::Result;
use restage_shared::Choice;
use restage_shared::client::ApiClient;
use restage_shared::model::org_settings::RateLimit;
use restage_shared::outbound::UrlPolicy;

use crate::admin;
use crate::commands::connect::SignIn;
use crate::local::{DataDir, Options, Stack};

/// Its data lies beside the results until the run ends, so an interrupted run finds what it has paid a provider for.
pub struct OwnStack {
    stack: Stack,
    data: PathBuf,
}

impl OwnStack {
    pub async fn start(results: &Path) -> Result<Self> {
        let mut data = results.join(".restage-run");
        if DataDir::try_lock(&data)?.is_none() {
            data = results.join(format!(".restage-run-{}", std::process::id()));
        }
        let stack = Stack::start(Options::new(data.clone()).with_process_env()).await?;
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

    /// After a failure the data is kept if any job succeeded, since saving its result may be what failed.
    pub async fn finish(self, all_saved: bool) -> Result<()> {
        let paid_for = admin::audit(&self.stack.table, &self.stack.connection.org_id).await?.ledger_lines > 0;
        drop(self.stack);
        if (all_saved || !paid_for)
            && let Err(error) = std::fs::remove_dir_all(&self.data)
        {
            eprintln!("{} can be deleted; it could not be now: {error}", self.data.display());
        }
        Ok(())
    }
}
