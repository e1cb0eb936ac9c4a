//! `restage enhance`.

use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use anyhow::{Result, bail, ensure};
use restage_functions::processor::{not_turned, options_for};
use restage_imaging::{CorrectionReport, EncodeOptions, MergeReport, OutputFormat, Provenance};
use serde::Serialize;

use super::adjust_flags::AdjustFlags;
use super::{cores, frames, photo_file, report};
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
    keep_freed_memory();
    let backbone = weights::backbone()?;

    let files = frames::without_twins(&args.inputs, threads)?;
    let first = photo_file::develop(&files[0], threads)?;
    let (image, details) = (&first.photo.image, first.photo.details.clone());
    let mut options = options_for(args.adjust.given());
    options.threads = threads;
    details.apply_to(&mut options);
    if let Some((width, height)) = details.reduced_from {
        eprintln!("The photo was reduced from {width}x{height} to {}x{} pixels.", image.width(), image.height());
    }
    if options.scene.is_none() {
        options.scene = backbone.map(|backbone| frames::scene(&files, &first, &backbone, &options)).transpose()?;
    }
    let (corrected, merge) = match files.len() {
        1 => (restage_imaging::correct_developed(first, &options), None),
        _ => {
            frames::merge(&files, first, usize::MAX, &options).map(|merged| (merged.corrected, Some(merged.report)))?
        }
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

/// glibc returns each large block to the system when it is freed, unless a larger one was freed before. Faulting the
/// engine's working planes in again and again would take a twentieth of one photo's time.
fn keep_freed_memory() {
    /// More than those planes take together, and under the 32 MiB beyond which glibc ignores it.
    const BYTES: usize = 16 << 20;
    drop(std::hint::black_box(Vec::<u8>::with_capacity(BYTES)));
}

fn format_of(path: &Path) -> Result<OutputFormat> {
    Ok(match path.extension().unwrap_or_default().to_string_lossy().to_lowercase().as_str() {
        "jpg" | "jpeg" => OutputFormat::Jpeg,
        "png" => OutputFormat::Png,
        "webp" => OutputFormat::Webp,
        _ => bail!("{} must end in .jpg, .png or .webp", path.display()),
    })
}
