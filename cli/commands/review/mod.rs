//! `restage review`.

mod labels;
mod score;
mod table;

use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::sync::Arc;

use anyhow::{Context, Result, anyhow, bail, ensure};
use restage_functions::processor::{Evaluation, PairReviewer, task_of};
use restage_imaging::{EncodeOptions, Image, OutputFormat};
use restage_shared::model::job::Finding;
use restage_shared::model::recipe::Flow;
use restage_shared::settings::Env;
use serde_json::{Value, json};

use super::{choice, cores, photo_file, report, verdict};
use crate::weights;

/// Judge whether a staged picture kept its room. Exits with 0 if approved, 1 if rejected, 2 on an error
#[derive(clap::Args)]
pub struct Args {
    /// The photo as it was shot
    #[arg(required_unless_present = "labels")]
    before: Option<PathBuf>,
    /// The staged picture
    #[arg(required_unless_present = "labels")]
    after: Option<PathBuf>,
    /// refurnish, renovate, clean, sky, twilight, panorama360 or floorplan. With --labels, for the pairs that name none
    #[arg(long, value_parser = staging_mode, default_value = "refurnish")]
    mode: Flow,
    /// Write both pictures side by side, with the findings drawn, to this .png, .jpg or .webp file
    #[arg(long, value_name = "OUT")]
    explain: Option<PathBuf>,
    /// Also ask the vision model, as a job would. It is sent both pictures
    #[arg(long)]
    second_opinion: bool,
    /// Judge every pair in this table of labels and print both error rates, with the vision model if one is set
    #[arg(long, value_name = "FILE", conflicts_with_all = ["before", "after", "explain"])]
    labels: Option<PathBuf>,
    /// Print the result of --labels as JSON. That of one pair always is
    #[arg(long)]
    json: bool,
}

fn staging_mode(typed: &str) -> Result<Flow, String> {
    let unreviewed = "pro_capture invents nothing, so it is not reviewed; give a staging mode";
    choice(typed).and_then(|flow| task_of(flow).map(|_| flow).ok_or_else(|| unreviewed.into()))
}

pub async fn run(args: Args) -> Result<ExitCode> {
    let reviewer = if args.second_opinion || args.labels.is_some() {
        PairReviewer::with_settings(&Env::of_process())
            .map_err(|problem| anyhow!("the second opinion is not set up: {problem}"))?
    } else {
        PairReviewer::default()
    };
    ensure!(
        !args.second_opinion || reviewer.model().is_some(),
        "no vision model is set; set RESTAGE_PROVIDERS and its key, or REVIEW_MODEL and REVIEW_API_KEY"
    );
    match (&args.labels, &args.before, &args.after) {
        (Some(file), ..) => score::run(&reviewer, labels::read(file, args.mode)?, args.json).await,
        (None, Some(before), Some(after)) => judge(&reviewer, [before, after], &args).await,
        _ => bail!("give two pictures, or --labels FILE"),
    }
}

async fn judge(reviewer: &PairReviewer, files: [&PathBuf; 2], args: &Args) -> Result<ExitCode> {
    let explanation = args.explain.as_deref().map(|out| format_for(out, files).map(|it| (out, it))).transpose()?;
    let opening = tokio::task::spawn_blocking(weights::backbone);
    let (pictures, backbone) = (decode(files, cores())?, opening.await??);
    // Exteriors are reviewed by geometry, with the backbone or without.
    let advice = (backbone.is_none() && !args.mode.is_exterior()).then(advice);
    let evaluation = reviewer.evaluate(pictures.clone(), args.mode, backbone).await.map_err(|error| anyhow!(error))?;
    if let Some((out, format)) = explanation {
        let drawing = restage_imaging::explain(&pictures[0], &pictures[1], &evaluation.inspection);
        let options = EncodeOptions { format, ..EncodeOptions::default() };
        photo_file::write(out, &restage_imaging::encode(&drawing, &options)?.bytes)?;
    }
    report::show(&describe(&evaluation, reviewer, advice)?, true);
    for finding in evaluation.findings(1) {
        eprintln!("{}: {}", if finding.overruled { "Overruled" } else { "Rejected" }, finding.message);
    }
    for doubt in evaluation.doubts(1).iter().filter(|doubt| !doubt.overruled) {
        eprintln!("Doubtful: {}", doubt.message);
    }
    if let Some(error) = evaluation.opinion_error() {
        bail!("the second opinion could not be had: {error}");
    }
    Ok(verdict(evaluation.is_approved()))
}

fn decode([before, after]: [&PathBuf; 2], threads: usize) -> Result<[Arc<Image>; 2]> {
    Ok([photo_file::decode(before, threads)?, photo_file::decode(after, threads)?].map(|photo| Arc::new(photo.image)))
}

fn format_for(out: &Path, inputs: [&PathBuf; 2]) -> Result<OutputFormat> {
    let existing = out.canonicalize().ok();
    let is_input = existing.is_some() && inputs.iter().any(|input| input.canonicalize().ok() == existing);
    ensure!(!is_input, "--explain would overwrite {}; name another file", out.display());
    match out.extension().unwrap_or_default().to_string_lossy().to_lowercase().as_str() {
        "png" => Ok(OutputFormat::Png),
        "jpg" | "jpeg" => Ok(OutputFormat::Jpeg),
        "webp" => Ok(OutputFormat::Webp),
        _ => bail!("the name after --explain must end in .png, .jpg or .webp"),
    }
}

fn advice() -> String {
    format!("Geometry compares only edges and colours. For a better review, {}.", weights::GET_THEM)
}

/// Our own review, under the verdict and the findings of both reviewers.
fn describe(evaluation: &Evaluation, reviewer: &PairReviewer, advice: Option<String>) -> Result<Value> {
    // By way of text, or each f32 would be shown with the digits of an f64.
    let plain = |text: serde_json::Result<String>| text.and_then(|text| text.parse::<Value>());
    let mut review = plain(serde_json::to_string(&evaluation.inspection.review))?;
    let unnumbered = |findings: Vec<Finding>| {
        let mut findings = plain(serde_json::to_string(&findings))?;
        for finding in findings.as_array_mut().into_iter().flatten() {
            finding.as_object_mut().context("a finding is an object")?.shift_remove("candidate");
        }
        anyhow::Ok(findings)
    };
    review["approved"] = evaluation.is_approved().into();
    review["findings"] = unnumbered(evaluation.findings(1))?;
    review["assurance"] = json!(evaluation.assurance());
    review["doubts"] = unnumbered(evaluation.doubts(1))?;
    review["method"] = json!(evaluation.method());
    review["advice"] = advice.into();
    if let Some(Ok(opinion)) = &evaluation.opinion {
        review["second_opinion"] = json!(opinion);
        review["second_opinion"]["model"] = reviewer.model().into();
    }
    Ok(review)
}
