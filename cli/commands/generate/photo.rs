//! One photo's way through the API: send it, create its job, wait, save.

use std::path::PathBuf;

use anyhow::{Result, anyhow, bail};
use indicatif::ProgressBar;
use restage_shared::client::{Answer, ApiClient};
use restage_shared::crypto;
use restage_shared::ids::SourceId;
use restage_shared::model::recipe::canonical;
use restage_shared::wire::{CreateGeneration, Generation, GenerationSettings, PhotoReference};
use serde::Serialize;
use serde_json::json;

use super::inputs::{Input, Location};
use crate::commands::report::{explain, explain_failure};
use crate::commands::results::{Done, Results};
use crate::commands::{jobs, photo_file};

/// How many earlier failed runs of one photo are stepped over.
const MOST_RUNS: u32 = 200;

#[derive(Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Status {
    Succeeded,
    AlreadyDone,
    Skipped,
    Failed,
}

#[derive(Serialize)]
pub struct Outcome {
    pub input: String,
    pub status: Status,
    pub job_id: Option<String>,
    pub files: Vec<PathBuf>,
    /// Why it failed or was skipped.
    pub error: Option<String>,
}

impl Outcome {
    pub fn without_result(input: String, status: Status, why: String) -> Self {
        Self { input, status, job_id: None, files: vec![], error: Some(why) }
    }
}

pub struct Run<'a> {
    pub api: &'a ApiClient,
    pub results: &'a Results,
    pub settings: &'a GenerationSettings,
}

impl Run<'_> {
    pub async fn photo(&self, input: &Input, progress: &ProgressBar) -> Outcome {
        match self.attempt(input, progress).await {
            Ok((status, done)) => Outcome {
                input: input.shown(),
                status,
                files: self.results.paths(&done),
                job_id: Some(done.job_id),
                error: None,
            },
            Err(error) => Outcome::without_result(input.shown(), Status::Failed, explain(&error)),
        }
    }

    async fn attempt(&self, input: &Input, progress: &ProgressBar) -> Result<(Status, Done)> {
        progress.set_message("sending");
        // What a URL holds is known only once it has been fetched.
        let (content, ingest) = match &input.location {
            Location::File(path) => {
                let file = photo_file::read(path)?;
                let content = crypto::sha256_hex(&file);
                if let Some(done) = self.results.earlier(&self.work(input, &content)) {
                    return Ok((Status::AlreadyDone, done.clone()));
                }
                (Some(content), self.api.send_file(file.into()).await?)
            }
            Location::Url(url) => {
                (None, self.api.post("/source-assets", &json!({ "source_url": url }), None, 0).await?.body)
            }
        };
        progress.set_message("ingesting");
        let ingest = self.api.ingested(ingest).await?;
        let Some(source) = ingest.source_asset_id else {
            bail!(ingest.failure.as_ref().map_or_else(|| "the photo was not accepted".into(), explain_failure));
        };
        let work = self.work(input, content.as_deref().unwrap_or(source.as_str()));
        if let Some(done) = self.results.earlier(&work) {
            return Ok((Status::AlreadyDone, done.clone()));
        }

        let job = jobs::follow(self.api, self.create(source).await?, progress).await?;
        progress.set_message("saving");
        Ok((Status::Succeeded, self.results.save(self.api, &job, &input.name, &work).await?))
    }

    fn work(&self, input: &Input, content: &str) -> String {
        let kind = if self.api.is_sandbox() { "test" } else { "live" };
        crypto::fingerprint(&[&input.name.to_string_lossy(), content, &canonical(self.settings), kind])
    }

    /// The idempotency key follows from the photo and the settings, so a run that was interrupted finds the job
    /// that it had already paid for. One that came to nothing is stepped over.
    async fn create(&self, source: SourceId) -> Result<Generation> {
        let photo = PhotoReference { source_asset_id: Some(source), source_url: None };
        let request = CreateGeneration { photo, settings: self.settings.clone() };
        for run in 0..MOST_RUNS {
            let key = format!("cli-{}-{run}", crypto::fingerprint(&[&canonical(&request)]));
            let Answer { body: job, replayed } =
                self.api.post::<Generation>("/generations", &request, Some(&key), 0).await?;
            if !replayed || (job.failure.is_none() && !job.outputs_expired) {
                return Ok(job);
            }
        }
        Err(anyhow!("this photo has failed {MOST_RUNS} times with these settings; give it another --reference"))
    }
}
