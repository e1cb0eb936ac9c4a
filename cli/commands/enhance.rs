//! `restage enhance`.

use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use anyhow::{Result, anyhow, bail, ensure};
use restage_functions::processor::{MEASURING_EDGE, not_turned, options_for};
use restage_imaging::{
    BRACKET_FRAMES, Backbone, CorrectOptions, CorrectionReport, Decoded, EncodeOptions, Image, MergeError, MergeReport,
    Merged, OutputFormat, Provenance, Scene,
};
use serde::Serialize;

use super::adjust_flags::AdjustFlags;
use super::{cores, photo_file, report};
use crate::weights;

/// Correct one photo, or merge the exposures of one view, with the photo engine alone, and print what was applied
#[derive(clap::Args)]
#[command(mut_arg("look", |look| look.default_value("natural")))]
pub struct Args {
    /// One photo, or 2 to 9 exposures of one view in any order
    #[arg(value_name = "IN", required = true)]
    inputs: Vec<PathBuf>,
    /// Its extension picks the format: .jpg, .png or .webp
    #[arg(short, long, value_name = "OUT")]
    out: PathBuf,
    /// One for each core unless set
    #[arg(long, value_name = "N")]
    threads: Option<NonZeroUsize>,
    #[command(flatten)]
    adjust: AdjustFlags,
    /// The most pixels along the longer side
    #[arg(long, value_name = "PIXELS", value_parser = clap::value_parser!(u32).range(64..))]
    max_edge: Option<u32>,
    /// The largest file
    #[arg(long, value_name = "BYTES")]
    max_bytes: Option<u64>,
}

#[derive(Serialize)]
struct Report {
    #[serde(flatten)]
    applied: CorrectionReport,
    #[serde(skip_serializing_if = "Option::is_none")]
    merge: Option<MergeReport>,
}

pub fn run(args: Args) -> Result<ExitCode> {
    let format = format_of(&args.out)?;
    let inputs: Vec<_> = args.inputs.iter().filter_map(|input| input.canonicalize().ok()).collect();
    ensure!(
        !args.out.canonicalize().is_ok_and(|out| inputs.contains(&out)),
        "the output would overwrite the original; choose another name"
    );
    let threads = args.threads.map_or_else(cores, usize::from);
    let backbone = weights::backbone()?;

    let Decoded { image, details } = photo_file::decode(&args.inputs[0], threads)?;
    let mut options = options_for(args.adjust.given());
    options.threads = threads;
    details.apply_to(&mut options);
    if let Some((width, height)) = details.reduced_from {
        eprintln!("The photo was reduced from {width}x{height} to {}x{} pixels.", image.width(), image.height());
    }
    if options.scene.is_none() {
        options.scene = backbone.map(|backbone| scene(&args.inputs, &image, &backbone, &options)).transpose()?;
    }
    let (corrected, merge) = match args.inputs.len() {
        1 => (restage_imaging::correct(image, &options), None),
        _ => merge(&args.inputs, image, usize::MAX, &options).map(|merged| (merged.corrected, Some(merged.report)))?,
    };
    let options = EncodeOptions {
        format,
        max_edge: args.max_edge,
        max_bytes: args.max_bytes,
        credits: details.credits,
        provenance: Provenance::Corrected,
        threads,
        ..EncodeOptions::default()
    };
    photo_file::write(
        &args.out,
        &restage_imaging::encode_photo(&corrected.image, &options, details.panorama.as_ref())?.bytes,
    )?;
    if let Some(check) = not_turned(args.adjust.given(), &corrected.report) {
        eprintln!("{}", check.message);
    }
    report::show(&Report { applied: corrected.report, merge }, true);
    Ok(ExitCode::SUCCESS)
}

/// Of the one photo or, as in a job, of a bracket's best frame.
fn scene(files: &[PathBuf], first: &Image, backbone: &Backbone, options: &CorrectOptions) -> Result<Scene> {
    let best = if files.len() == 1 { 0 } else { merge(files, first.clone(), MEASURING_EDGE, options)?.best_frame };
    let other = (best > 0).then(|| photo_file::decode(&files[best], options.threads)).transpose()?;
    Ok(restage_imaging::describe(other.as_ref().map_or(first, |photo| &photo.image), backbone, options.threads).scene)
}

/// `first` is the first file, which has been decoded already. Frames are shrunk to `edge`.
fn merge(files: &[PathBuf], first: Image, edge: usize, options: &CorrectOptions) -> Result<Merged> {
    let mut first = Some(first);
    let frame = |index: usize| {
        let decoded = || photo_file::decode(&files[index], options.threads).map(|photo| photo.image);
        Ok(restage_imaging::shrink(first.take_if(|_| index == 0).map_or_else(decoded, Ok)?, edge))
    };
    restage_imaging::merge(files.len(), frame, options).map_err(|error| match error {
        MergeError::Frame(error) => error,
        MergeError::Mismatch { odd, reason } => anyhow!("{} {reason} (brackets_do_not_match)", files[odd].display()),
        _ => anyhow!("give one photo, or 2 to {} exposures of one view, not {}", BRACKET_FRAMES.end(), files.len()),
    })
}

fn format_of(path: &Path) -> Result<OutputFormat> {
    Ok(match path.extension().unwrap_or_default().to_string_lossy().to_lowercase().as_str() {
        "jpg" | "jpeg" => OutputFormat::Jpeg,
        "png" => OutputFormat::Png,
        "webp" => OutputFormat::Webp,
        _ => bail!("{} must end in .jpg, .png or .webp", path.display()),
    })
}
