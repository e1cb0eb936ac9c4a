//! `restage models`.

mod hub;
mod store;

use std::path::{Path, PathBuf};
use std::process::ExitCode;

use anyhow::{Context, Result};
use restage_functions::processor::Weights;
use restage_imaging::Backbone;

use self::hub::Hub;
use self::store::Draft;
use super::report;
use crate::weights;

/// Manage the vision backbone, which reviews staged pictures better and names rooms
#[derive(clap::Subcommand)]
pub enum Command {
    /// Get its weights (88 MB) from Hugging Face, or mend them, and print their path. RESTAGE_MODELS sets the folder
    Fetch {
        /// Copy them from this file or folder, with no network
        #[arg(long, value_name = "PATH")]
        from: Option<PathBuf>,
    },
}

pub async fn run(Command::Fetch { from }: Command) -> Result<ExitCode> {
    let folder = weights::folder()?.context("there is no home folder to keep the weights in; set RESTAGE_MODELS")?;
    let file = folder.join(Weights::FILE);
    // The look comes before the lock, as the folder may be read-only, and again after, as another run may have held it.
    let draft = if store::is_whole(&file) { None } else { Some(Draft::lock(&file)?) };
    match draft.filter(|_| !store::is_whole(&file)) {
        Some(draft) => {
            fetch(&draft, from.as_deref()).await?;
            eprintln!("The weights are ready. Start or deploy a service again to have it use them.");
        }
        None => eprintln!("The weights are there already, and whole."),
    }
    report::line(file.display());
    Ok(ExitCode::SUCCESS)
}

async fn fetch(draft: &Draft, from: Option<&Path>) -> Result<()> {
    if let Some(from) = from {
        return draft.copy(&file_in(from)?);
    }
    let hub = Hub::of_process();
    if let Some(cached) = hub.cached() {
        match draft.copy(&cached) {
            Ok(()) => return Ok(()),
            Err(error) => eprintln!("The copy in Hugging Face's cache was passed over: {error:#}."),
        }
    }
    let (mut download, mut writer) = (hub.download().await?, draft.begin()?);
    while let Some(bytes) = download.next().await? {
        writer.push(&bytes).with_context(|| download.failure())?;
    }
    writer.commit().with_context(|| download.failure())
}

/// A folder may be another machine's `RESTAGE_MODELS`, a clone of the repository, or Hugging Face's cache.
fn file_in(from: &Path) -> Result<PathBuf> {
    if !from.is_dir() {
        return Ok(from.to_owned());
    }
    let named = [Weights::FILE, Backbone::FILE].map(|name| from.join(name));
    let found = named.into_iter().find(|file| file.exists()).or_else(|| hub::file_in_cache(from));
    found.with_context(|| format!("{} holds neither {} nor {}", from.display(), Weights::FILE, Backbone::FILE))
}
