//! `restage generate`.

mod brackets;
mod checks;
mod clutter;
mod groups_file;
mod identity;
mod inputs;
mod own_stack;
mod photo;

use std::cell::Cell;
use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::process::ExitCode;
use std::time::Duration;

use anyhow::{Result, bail};
use futures_util::{StreamExt, stream};
use indicatif::{MultiProgress, ProgressBar, ProgressStyle};
use restage_imaging::EncodeOptions;
use restage_shared::fields::Fields;
use restage_shared::model::vocabulary::Workflow;
use restage_shared::outbound::UrlPolicy;
use restage_shared::request::{GenerationSettings, JobSpec};
use tokio::sync::OnceCell;

use self::brackets::Brackets;
use self::inputs::{Input, Inputs};
use self::own_stack::OwnStack;
use self::photo::{Outcome, Run, Status};
use super::connect::Target;
use super::job_flags::JobFlags;
use super::report::{self, printable};
use super::results::{DEFAULT_FOLDER, Results};
use super::{jobs, photo_file, verdict};

/// Correct or stage photos through the API. Without staging flags they are corrected
#[derive(clap::Args)]
pub struct Args {
    /// Photos, folders of them, or URLs. With none, a sample room is drawn
    #[arg(value_name = "PHOTO_OR_FOLDER")]
    inputs: Vec<PathBuf>,
    /// Where results go. Nothing in it is overwritten, and photos already done there are not done again
    #[arg(long, short, value_name = "DIR", default_value = DEFAULT_FOLDER)]
    out: PathBuf,
    /// How many photos to work on at once
    #[arg(long, short, value_name = "N", default_value = "4")]
    jobs: NonZeroUsize,
    /// Merge exposure brackets: auto finds them, list only prints them, a FILE that list made names them, off is silent
    #[arg(long, value_name = "HOW")]
    brackets: Option<Brackets>,
    #[command(flatten)]
    flags: JobFlags,
    #[command(flatten)]
    target: Target,
}

pub async fn run(Args { mut inputs, out, jobs, brackets, flags, target }: Args) -> Result<ExitCode> {
    let settings = flags.settings();
    check(&settings)?;
    let settings = identity::essential(settings);
    let found = target.find()?;
    let results = Results::open(&out)?;
    if inputs.is_empty() {
        inputs.push(sample(&results)?);
    }
    let Inputs { photos, skipped, .. } = Inputs::gather(&inputs, results.all_paths().chain([out]))?;
    let skip = |(path, why): (PathBuf, _)| Outcome::without_result(path.display().to_string(), Status::Skipped, why);
    let mut outcomes: Vec<_> = skipped.into_iter().map(skip).inspect(|outcome| tell(outcome, target.json)).collect();
    if photos.is_empty() {
        bail!(
            "no photos were found; Restage reads JPEG, PNG, WebP, HEIC, AVIF, JPEG XL, TIFF, GIF, BMP and camera RAW"
        );
    }
    let leave_out = |file| outcomes.extend([skip(file)].into_iter().inspect(|outcome| tell(outcome, target.json)));
    let Some(photos) = brackets::arrange(photos, brackets, leave_out).await? else { return Ok(ExitCode::SUCCESS) };

    let (api, own_stack) = match found {
        Some((api, _)) => (api, None),
        None => OwnStack::start(&results.folder).await.and_then(|stack| Ok((stack.client()?, Some(stack))))?,
    };
    let run = Run {
        api: &api,
        results: &results,
        settings: &settings,
        profile: OnceCell::new(),
        has_unsaved: Cell::new(false),
        advice: Cell::default(),
    };
    outcomes.extend(all(&run, &photos, jobs.get(), target.json).await);
    checks::tell(&outcomes);
    if let Some(advice) = run.advice.take() {
        eprintln!("{}", printable(&advice));
    }

    let count = |status| outcomes.iter().filter(|outcome| outcome.status == status).count();
    if let Some(stack) = own_stack {
        stack.finish(run.has_unsaved.get());
    }
    if target.json {
        report::show(&outcomes, true);
    } else if outcomes.len() > 1 {
        let verb = if settings.workflow == Some(Workflow::Staging) { "staged" } else { "corrected" };
        let [made, before, skipped, failed] =
            [Status::Succeeded, Status::AlreadyDone, Status::Skipped, Status::Failed].map(count);
        eprintln!("{made} {verb}, {before} done before, {skipped} skipped, {failed} failed.");
    }
    Ok(verdict(count(Status::Failed) == 0))
}

/// Judges the flags as the API will, before a single photo is sent.
fn check(settings: &GenerationSettings) -> Result<()> {
    let fields = Fields::from_json(&serde_json::to_string(settings)?)?;
    let flags = [
        ("room_types", "--room"),
        ("style_preset", "--style"),
        ("style_profile", "--profile"),
        ("output.max_", "--max-"),
    ];
    match JobSpec::read(fields, UrlPolicy { allow_loopback: true }) {
        Ok(_) => Ok(()),
        Err(error) => bail!(flags.iter().fold(error.message, |message, (field, flag)| message.replace(field, flag))),
    }
}

fn sample(results: &Results) -> Result<PathBuf> {
    let path = results.folder.join("sample-room.jpg");
    if !path.exists() {
        photo_file::write_new(
            &path,
            &restage_imaging::encode(&restage_imaging::sample_room(), &EncodeOptions::default())?.bytes,
        )?;
    }
    Ok(path)
}

async fn all(run: &Run<'_>, photos: &[Input], at_once: usize, json: bool) -> Vec<Outcome> {
    let bars = MultiProgress::new();
    let style = ProgressStyle::with_template("{bar:32} {pos} of {len}, {elapsed}")
        .unwrap_or_else(|_| ProgressStyle::default_bar());
    let total = bars.add(ProgressBar::new(photos.len() as u64).with_style(style));
    total.enable_steady_tick(Duration::from_millis(250));
    let one = async |(place, input): (usize, &Input)| {
        let spinner = bars.insert_before(&total, jobs::spinner(&input.shown()));
        let outcome = run.photo(input, &spinner).await;
        spinner.finish_and_clear();
        bars.remove(&spinner);
        bars.suspend(|| tell(&outcome, json));
        total.inc(1);
        (place, outcome)
    };
    let mut outcomes: Vec<_> =
        stream::iter(photos.iter().enumerate()).map(one).buffer_unordered(at_once).collect().await;
    total.finish_and_clear();
    outcomes.sort_by_key(|(place, _)| *place);
    outcomes.into_iter().map(|(_, outcome)| outcome).collect()
}

fn tell(Outcome { input, status, files, error, .. }: &Outcome, json: bool) {
    let (input, why) = (printable(input), error.as_deref().unwrap_or_default());
    match status {
        Status::Failed => eprintln!("{input} failed: {why}"),
        Status::Skipped => eprintln!("{input} was skipped: {}", printable(why)),
        _ if json => {}
        Status::Succeeded | Status::AlreadyDone => {
            let note = if *status == Status::AlreadyDone { " (done before)" } else { "" };
            files.iter().for_each(|file| report::line(format_args!("{input} -> {}{note}", file.display())));
        }
    }
}
