//! The folder that results go to. No file in it is ever overwritten, and it remembers what is done.

use std::collections::HashMap;
use std::fs::{self, OpenOptions};
use std::io::Write;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use restage_shared::client::ApiClient;
use restage_shared::model::job::Check;
use restage_shared::model::review::Assurance;
use restage_shared::model::vocabulary::Workflow;
use restage_shared::wire::Generation;
use serde::{Deserialize, Serialize};

use super::photo_file;

pub const DEFAULT_FOLDER: &str = "restaged";
const JOURNAL: &str = ".restage-done.jsonl";

#[derive(Clone, Serialize, Deserialize)]
pub struct Done {
    /// Stands for one photo with one set of settings.
    pub work: String,
    pub job_id: String,
    /// Relative to the folder.
    pub files: Vec<PathBuf>,
    /// Of the primary picture, if it was staged.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub assurance: Option<Assurance>,
    /// Of the primary picture.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub checks: Vec<Check>,
}

pub struct Results {
    pub folder: PathBuf,
    done: HashMap<String, Done>,
}

impl Results {
    /// Fails now, before anything is paid for, if the folder cannot be written to.
    pub fn open(folder: &Path) -> Result<Self> {
        let unusable = || format!("cannot write to {}; choose another folder with --out", folder.display());
        fs::create_dir_all(folder).and_then(|()| tempfile::tempfile_in(folder)).with_context(unusable)?;
        Ok(Self::read(folder))
    }

    /// What earlier runs left in any folder.
    pub fn read(folder: &Path) -> Self {
        // A line cut short by an interruption is skipped. Its photo is asked for again, which the API replays free.
        let journal = fs::read_to_string(folder.join(JOURNAL)).unwrap_or_default();
        let done = journal.lines().filter_map(|line| serde_json::from_str::<Done>(line).ok());
        Self { folder: folder.to_owned(), done: done.map(|done| (done.work.clone(), done)).collect() }
    }

    /// An earlier run's result, if its files are still there.
    pub fn earlier(&self, work: &str) -> Option<&Done> {
        self.done.get(work).filter(|done| self.paths(done).iter().all(|path| path.is_file()))
    }

    pub fn paths(&self, done: &Done) -> Vec<PathBuf> {
        done.files.iter().map(|file| self.folder.join(file)).collect()
    }

    /// Every result so far, which must not be taken for a photo to work on.
    pub fn all_paths(&self) -> impl Iterator<Item = PathBuf> {
        self.done.values().flat_map(|done| self.paths(done))
    }

    /// Downloads a job's outputs, under names that begin with `name`.
    pub async fn save(&self, api: &ApiClient, job: &Generation, name: &Path, work: &str) -> Result<Done> {
        ensure!(!job.outputs.is_empty(), "the pictures of {} have expired or were erased", job.job_id);
        let kind = match job.workflow {
            Workflow::ProCapture => "corrected",
            Workflow::Staging if job.sandbox => "sandbox",
            Workflow::Staging => "staged",
        };
        let mut files = Vec::new();
        for output in &job.outputs {
            let bytes = api.download(&output.image_url).await?;
            let suffix = if output.is_primary { kind.to_owned() } else { format!("{kind}-alternate") };
            files.push(self.write_new(name, &suffix, output.format.extension(), &bytes)?);
        }
        let (assurance, checks) = (job.outputs[0].assurance, job.checks().to_vec());
        let done = Done { work: work.to_owned(), job_id: job.job_id.to_string(), files, assurance, checks };
        let mut journal = OpenOptions::new().create(true).append(true).open(self.folder.join(JOURNAL))?;
        journal.write_all(format!("\n{}", serde_json::to_string(&done)?).as_bytes())?;
        Ok(done)
    }

    fn write_new(&self, name: &Path, suffix: &str, extension: &str, bytes: &[u8]) -> Result<PathBuf> {
        let mut number = 1;
        loop {
            let count = if number == 1 { String::new() } else { format!("-{number}") };
            let file = PathBuf::from(format!("{}-{suffix}{count}.{extension}", name.display()));
            if photo_file::write_new(&self.folder.join(&file), bytes)? {
                return Ok(file);
            }
            number += 1;
        }
    }
}
