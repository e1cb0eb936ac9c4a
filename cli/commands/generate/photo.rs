//! One photo's way through the API: send it, create its job, wait, save.

use std::cell::Cell;
use std::path::PathBuf;

use anyhow::{Result, anyhow, bail};
use indicatif::ProgressBar;
use restage_shared::client::{Answer, ApiClient, ClientError};
use restage_shared::crypto;
use restage_shared::ids::SourceId;
use restage_shared::model::error_code::ErrorCode;
use restage_shared::model::failure::FailureCode;
use restage_shared::model::job::Check;
use restage_shared::model::recipe::canonical;
use restage_shared::model::review::Assurance;
use restage_shared::request::{CreateGeneration, GenerationSettings, PhotoReference};
use restage_shared::wire::{Generation, SourceAsset};
use serde::Serialize;
use serde_json::json;
use tokio::sync::OnceCell;

use super::identity::{self, Profile};
use super::inputs::{Input, Location};
use crate::commands::report::{explain, explain_failure, printable};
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
    /// Of a staged picture.
    pub assurance: Option<Assurance>,
    pub checks: Vec<Check>,
    /// Why it failed or was skipped.
    pub error: Option<String>,
}

impl Outcome {
    pub fn without_result(input: String, status: Status, why: String) -> Self {
        Self { input, status, job_id: None, files: vec![], assurance: None, checks: vec![], error: Some(why) }
    }
}

/// An icon or a thumbnail that a folder's search turned up, which is skipped and fails nothing.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
struct NoPhoto(String);

pub struct Run<'a> {
    pub api: &'a ApiClient,
    pub results: &'a Results,
    pub settings: &'a GenerationSettings,
    /// The one that the settings name, read once for the run.
    pub profile: OnceCell<Option<Profile>>,
    /// Whether a picture was made and could not be saved.
    pub has_unsaved: Cell<bool>,
    /// How to get a better review, which is said once for the run.
    pub advice: Cell<Option<String>>,
}

impl Run<'_> {
    pub async fn photo(&self, input: &Input, progress: &ProgressBar) -> Outcome {
        match self.attempt(input, progress).await {
            Ok((status, done)) => Outcome {
                input: input.shown(),
                status,
                files: self.results.paths(&done),
                job_id: Some(done.job_id),
                assurance: done.assurance,
                checks: done.checks,
                error: None,
            },
            Err(error) if error.is::<NoPhoto>() => {
                Outcome::without_result(input.shown(), Status::Skipped, explain(&error))
            }
            Err(error) => Outcome::without_result(input.shown(), Status::Failed, explain(&error)),
        }
    }

    async fn attempt(&self, input: &Input, progress: &ProgressBar) -> Result<(Status, Done)> {
        // What a URL holds is known only once it has been fetched.
        let content = input.files().iter().map(|file| Ok(crypto::sha256_hex(&photo_file::read(file)?)));
        let content = Some(content.collect::<Result<Vec<_>>>()?.join("+")).filter(|content| !content.is_empty());
        let profile = self.profile.get_or_try_init(|| Profile::named_in(self.settings, self.api)).await?.as_ref();
        if let Some(content) = &content
            && let Some(done) = self.earlier(input, content, profile).await?
        {
            return Ok((Status::AlreadyDone, done.clone()));
        }
        let mut sources = Vec::new();
        if let Location::Url(url) = &input.location {
            let sent = self.api.post("/source-assets", &json!({ "source_url": url }), None, 0).await?.body;
            sources.push(self.ready(input, sent, progress).await?);
        }
        for file in input.files() {
            progress.set_message("sending");
            let sent = self.api.send_file(photo_file::read(file)?.into()).await?;
            sources.push(self.ready(input, sent, progress).await?);
        }
        let content = content.as_deref().unwrap_or(sources[0].as_str());
        if let Some(done) = self.earlier(input, content, profile).await? {
            return Ok((Status::AlreadyDone, done.clone()));
        }

        let followed = async { jobs::follow(self.api, self.create(&sources, profile).await?, progress).await };
        let job = followed.await.map_err(|error| with_file_names(error, &sources, input))?;
        for note in jobs::notes(&job) {
            progress.suspend(|| eprintln!("{}: {}", printable(&input.shown()), printable(&note)));
        }
        if let Some(advice) = job.review.as_ref().and_then(|review| review.advice.clone()) {
            self.advice.set(Some(advice));
        }
        progress.set_message("saving");
        let work = self.work(input, content, &identity::of(self.settings, profile));
        let saved = self.results.save(self.api, &job, &input.name, &work).await;
        Ok((Status::Succeeded, saved.inspect_err(|_| self.has_unsaved.set(true))?))
    }

    async fn ready(&self, input: &Input, sent: SourceAsset, progress: &ProgressBar) -> Result<SourceId> {
        progress.set_message("ingesting");
        let ingest = self.api.ingested(sent).await?;
        for warning in &ingest.warnings {
            progress.suspend(|| eprintln!("{}: {}", printable(&input.shown()), printable(warning)));
        }
        match (ingest.source_asset_id, ingest.failure) {
            (Some(source), _) => Ok(source),
            (_, Some(failure)) if failure.code == FailureCode::ImageTooSmall && input.was_found => {
                bail!(NoPhoto(failure.message))
            }
            (_, failure) => {
                bail!(failure.as_ref().map_or_else(|| "the photo was not accepted".into(), explain_failure))
            }
        }
    }

    async fn earlier(&self, input: &Input, content: &str, profile: Option<&Profile>) -> Result<Option<&Done>> {
        let recorded = |settings: String| self.results.earlier(&self.work(input, content, &settings));
        let done = recorded(identity::of(self.settings, profile));
        let (None, Some(profile), Some(older)) = (done, profile, recorded(canonical(self.settings))) else {
            return Ok(done);
        };
        match self.api.job(&older.job_id, 0).await {
            Err(ClientError::Refused(error)) if error.code == ErrorCode::NotFound => Ok(None),
            job => Ok(profile.made(&job?, self.settings).then_some(older)),
        }
    }

    fn work(&self, input: &Input, content: &str, settings: &str) -> String {
        let kind = if self.api.is_sandbox() { "test" } else { "live" };
        crypto::fingerprint(&[&input.name.to_string_lossy(), content, settings, kind])
    }

    /// The idempotency key follows from the photo and the settings, so a run that was interrupted finds the job
    /// that it had already paid for. One that came to nothing is stepped over.
    async fn create(&self, sources: &[SourceId], profile: Option<&Profile>) -> Result<Generation> {
        let photo = match sources {
            [one] => PhotoReference { source_asset_id: Some(one.clone()), ..PhotoReference::default() },
            frames => PhotoReference { source_asset_ids: Some(frames.to_vec()), ..PhotoReference::default() },
        };
        let request = CreateGeneration { photo, settings: self.settings.clone() };
        for run in 0..MOST_RUNS {
            let key = format!("cli-{}-{run}", crypto::fingerprint(&[&identity::of(&request, profile)]));
            let Answer { body: job, replayed } =
                self.api.post::<Generation>("/generations", &request, Some(&key), 0).await?;
            if !replayed || (job.failure.is_none() && !job.outputs_expired) {
                return Ok(job);
            }
        }
        Err(anyhow!("this photo has failed {MOST_RUNS} times with these settings; give it another --reference"))
    }
}

/// The API names a bracket's odd frame by its id.
fn with_file_names(error: anyhow::Error, sources: &[SourceId], input: &Input) -> anyhow::Error {
    let message = format!("{error:#}");
    match sources.iter().zip(input.files()).find(|(id, _)| message.contains(id.as_str())) {
        Some((id, file)) => anyhow!(message.replace(id.as_str(), &file.display().to_string())),
        None => error,
    }
}
