//! Finding the API to talk to, and the saved sign-in.

use std::path::PathBuf;
use std::time::Duration;

use anyhow::{Context, Result, bail, ensure};
use restage_shared::client::ApiClient;
use restage_shared::crypto::Secret;
use restage_shared::settings::Env;
use serde::{Deserialize, Serialize};

use crate::local::DataDir;
use crate::private_file;

/// Long enough to wait for a slot behind a full load of staging jobs.
const PATIENCE: Duration = Duration::from_mins(20);

/// The flags of every command that calls the API.
#[derive(clap::Args)]
pub struct Target {
    /// Use the local stack that is running in this folder
    #[arg(long, global = true, value_name = "DIR")]
    data: Option<PathBuf>,
    /// Print JSON
    #[arg(long, global = true)]
    pub json: bool,
}

#[derive(Serialize, Deserialize)]
pub struct SignIn {
    pub url: String,
    pub api_key: Secret,
}

impl SignIn {
    pub fn path() -> Result<PathBuf> {
        let env = Env::of_process();
        let home = || env.get("HOME").map(|home| PathBuf::from(home).join(".config"));
        let folder = env.get("XDG_CONFIG_HOME").or_else(|| env.get("APPDATA")).map(PathBuf::from).or_else(home);
        Ok(folder
            .context("there is no home folder to keep the sign-in in; set XDG_CONFIG_HOME")?
            .join("restage/auth.json"))
    }

    fn saved() -> Result<Option<Self>> {
        let saved = Self::path().map_or(Ok(None), |path| private_file::read(&path));
        saved.context("the saved sign-in is unusable; save it again with `restage auth set URL`")
    }

    pub fn client(&self) -> Result<ApiClient> {
        let url = url::Url::parse(self.url.trim()).ok().filter(|url| matches!(url.scheme(), "http" | "https"));
        ensure!(
            url.is_some(),
            "{:?} is not a URL; it should look like https://example.com or http://127.0.0.1:8787",
            self.url
        );
        Ok(ApiClient::new(&self.url, self.api_key.clone(), PATIENCE)?)
    }
}

impl Target {
    /// The first of: `--data`, the environment, the saved sign-in, a stack running in the default folder.
    /// Also says which it was.
    pub fn find(&self) -> Result<Option<(ApiClient, &'static str)>> {
        let running = |path| {
            Ok::<_, anyhow::Error>(
                DataDir::running(path)?.map(|stack| SignIn { url: stack.url, api_key: stack.api_key }),
            )
        };
        if let Some(data) = &self.data {
            let hint =
                || format!("no stack is running in {0}; start one with `restage serve --data {0}`", data.display());
            return Ok(Some((running(data)?.with_context(hint)?.client()?, "--data")));
        }
        let env = Env::of_process();
        let key = env.get("RESTAGE_API_KEY").map(Secret::new);
        if let Some(url) = env.get("RESTAGE_URL") {
            // A saved key is never sent to another address.
            let api_key = key.context("RESTAGE_URL is set, so set RESTAGE_API_KEY too")?;
            return Ok(Some((SignIn { url, api_key }.client()?, "RESTAGE_URL")));
        }
        let found = match SignIn::saved()? {
            Some(saved) => Some((saved, "`restage auth set`")),
            None => running(DataDir::DEFAULT.as_ref())?.map(|local| (local, "the running local stack")),
        };
        match (found, key) {
            (Some((found, origin)), key) => {
                Ok(Some((SignIn { api_key: key.unwrap_or(found.api_key), url: found.url }.client()?, origin)))
            }
            (None, Some(_)) => bail!("RESTAGE_API_KEY is set, so set RESTAGE_URL too"),
            (None, None) => Ok(None),
        }
    }

    pub fn connect(&self) -> Result<ApiClient> {
        let hint = "there is no API to ask; run `restage serve`, or `restage auth set URL`, or set RESTAGE_URL and \
            RESTAGE_API_KEY";
        Ok(self.find()?.context(hint)?.0)
    }
}
