//! `restage status`, `list`, `cancel`, `regenerate` and `usage`.

use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::time::Duration;

use anyhow::{Context, Result, bail};
use indicatif::{ProgressBar, ProgressStyle};
use restage_shared::client::ApiClient;
use restage_shared::model::job::JobStatus;
use restage_shared::wire::{Generation, Page};
use serde_json::{Value, json};

use super::connect::Target;
use super::job_flags::JobFlags;
use super::report::{self, explain_failure, printable};
use super::results::{DEFAULT_FOLDER, Results};
use super::{choice, verdict};

#[derive(clap::Subcommand)]
pub enum Command {
    /// Show a job, with fresh links
    Status {
        /// An id from `restage list`
        job_id: String,
        /// Wait until it has ended. Exits with 1 if it failed
        #[arg(long)]
        wait: bool,
        #[command(flatten)]
        target: Target,
    },
    /// List jobs, newest first
    List {
        /// ingesting, queued, running, succeeded or failed
        #[arg(long, value_parser = choice::<JobStatus>)]
        status: Option<JobStatus>,
        /// Only the jobs that were given this reference
        #[arg(long, value_name = "TEXT")]
        reference: Option<String>,
        /// The most jobs to list
        #[arg(long, value_name = "N", default_value_t = 20)]
        limit: usize,
        #[command(flatten)]
        target: Target,
    },
    /// Cancel a job that has not ended. It is not billed
    Cancel {
        /// An id from `restage list`
        job_id: String,
        #[command(flatten)]
        target: Target,
    },
    /// Make another picture from a job's photo, and save it
    Regenerate {
        /// An id from `restage list`
        job_id: String,
        /// Where the result goes. Nothing in it is overwritten
        #[arg(long, short, value_name = "DIR", default_value = DEFAULT_FOLDER)]
        out: PathBuf,
        #[command(flatten)]
        flags: Box<JobFlags>,
        #[command(flatten)]
        target: Target,
    },
    /// Show this month's usage and the limits
    Usage {
        #[command(flatten)]
        target: Target,
    },
}

pub async fn run(command: Command) -> Result<ExitCode> {
    match command {
        Command::Status { job_id, wait, target } => {
            let api = target.connect()?;
            let mut job = api.job(&job_id, 0).await?;
            if wait {
                job = ended(&api, job, &spinner(&job_id)).await?;
            }
            report::show(&job, target.json);
            return Ok(verdict(!wait || job.failure.is_none()));
        }
        Command::List { status, reference, limit, target } => {
            let filters = [("status", status.map(|status| status.to_string())), ("reference", reference)];
            let query = filters.into_iter().filter_map(|(name, value)| Some((name, value?))).collect();
            let columns = ["job_id", "status", "workflow", "mode", "reference", "created_at"];
            list(&target, "/generations", query, limit, &columns).await?;
        }
        Command::Cancel { job_id, target } => {
            let path = ApiClient::path("generations", &job_id) + "/cancel";
            let job: Generation = target.connect()?.post(&path, &json!({}), None, 0).await?.body;
            if target.json {
                report::show(&job, true)
            } else {
                report::line(format_args!("{} was canceled.", job.job_id))
            }
        }
        Command::Regenerate { job_id, out, flags, target } => regenerate(&target, &job_id, &out, *flags).await?,
        Command::Usage { target } => {
            report::show(&target.connect()?.get::<Value>("/usage/summary", &[]).await?, target.json)
        }
    }
    Ok(ExitCode::SUCCESS)
}

/// Prints up to `limit` items of a listing, from as many pages as that takes.
pub async fn list(
    target: &Target,
    path: &str,
    query: Vec<(&str, String)>,
    limit: usize,
    columns: &[&str],
) -> Result<()> {
    let api = target.connect()?;
    let (mut items, mut cursor) = (Vec::new(), Some(String::new()));
    while let Some(after) = cursor.filter(|_| items.len() < limit) {
        let paging = [("limit", (limit - items.len()).min(200).to_string()), ("cursor", after)];
        let page: Page<Value> = api.get(path, &[&query[..], &paging].concat()).await?;
        items.extend(page.items);
        cursor = page.next_cursor;
    }
    if target.json {
        report::show(&items, true)
    } else {
        report::table(&items, columns)
    }
    Ok(())
}

async fn regenerate(target: &Target, parent: &str, out: &Path, flags: JobFlags) -> Result<()> {
    let (api, results) = (target.connect()?, Results::open(out)?);
    let job: Generation =
        api.post(&(ApiClient::path("generations", parent) + "/regenerate"), &flags.options(), None, 0).await?.body;
    let id = job.job_id.to_string();
    let job = follow(&api, job, &spinner(&id)).await.with_context(|| id.clone())?;
    // An id is safe as a file's name only if it really is one.
    let files = results.paths(&results.save(&api, &job, Path::new(&id.replace(['/', '\\', '.'], "_")), &id).await?);
    notes(&job)
        .chain(job.checks().iter().map(|check| check.message.clone()))
        .for_each(|note| eprintln!("{id}: {}", printable(&note)));
    if target.json {
        report::show(&json!({ "job_id": id, "files": files, "assurance": job.outputs[0].assurance }), true);
    } else {
        files.iter().for_each(|file| report::line(format_args!("{id} -> {}", file.display())));
    }
    Ok(())
}

/// What a person should know of a job's pictures before publishing them, apart from their checks.
pub fn notes(job: &Generation) -> impl Iterator<Item = String> {
    let room = job.room_types.iter().filter(|_| job.auto_room).map(|room| format!("The room was taken for: {room}."));
    let doubts = job.outputs.iter().filter_map(|output| {
        let review = output.review.as_ref().filter(|review| review.is_doubtful())?;
        let which = if output.is_primary { "picture" } else { "alternate" };
        let doubts: String = review.doubts.iter().map(|doubt| format!(" {}", doubt.message)).collect();
        Some(format!("The {which} is approved but doubtful, so look it over.{doubts}"))
    });
    room.chain(doubts)
}

/// It shows only on a terminal, and clears itself when dropped.
pub fn spinner(subject: &str) -> ProgressBar {
    let style = ProgressStyle::with_template("{spinner} {msg:12} {prefix}")
        .unwrap_or_else(|_| ProgressStyle::default_spinner());
    let spinner = ProgressBar::new_spinner().with_style(style).with_prefix(printable(subject));
    spinner.enable_steady_tick(Duration::from_millis(120));
    spinner
}

async fn ended(api: &ApiClient, mut job: Generation, progress: &ProgressBar) -> Result<Generation> {
    while job.completed_at.is_none() {
        let waiting = job.progress.waiting.as_ref().map(|_| "waiting for a provider".to_owned());
        progress.set_message(waiting.unwrap_or_else(|| job.progress.stage.to_string()));
        // An organization that has its fill of waiting requests is answered at once.
        let next_poll = tokio::time::sleep(Duration::from_secs(1));
        job = api.job(job.job_id.as_str(), 2).await?;
        if job.completed_at.is_none() {
            next_poll.await;
        }
    }
    Ok(job)
}

/// Waits for the job to succeed.
pub async fn follow(api: &ApiClient, job: Generation, progress: &ProgressBar) -> Result<Generation> {
    let job = ended(api, job, progress).await?;
    match &job.failure {
        Some(failure) => bail!(explain_failure(failure)),
        None => Ok(job),
    }
}
