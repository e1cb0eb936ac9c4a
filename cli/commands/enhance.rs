//! `restage enhance`.

use std::num::NonZeroUsize;
use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use anyhow::{Result, bail, ensure};
use restage_imaging::{
    Adjustments, CorrectOptions, CorrectionReport, EncodeOptions, Look, MergeReport, OutputFormat, Provenance,
};
use serde::Serialize;

use super::{cores, frames, photo_file, report};
use crate::weights;

/// Correct one photo, or merge the exposures of one view, with the photo engine alone, and print what was applied
#[derive(clap::Args)]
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
    /// natural, airy, warm or crisp, or a number that counts through them from 0
    #[arg(long, value_name = "NAME", default_value = "natural", value_parser = look)]
    look: Look,
    /// Brighter or darker than the engine would choose, from -2 to 2
    #[arg(long, value_name = "STOPS", default_value_t = 0.0, allow_hyphen_values = true)]
    #[arg(value_parser = |text: &str| stops(text, Adjustments::BRIGHTNESS))]
    brightness: f32,
    /// Warmer or cooler than the engine would choose, from -1 to 1
    #[arg(long, value_name = "STOPS", default_value_t = 0.0, allow_hyphen_values = true)]
    #[arg(value_parser = |text: &str| stops(text, Adjustments::WARMTH))]
    warmth: f32,
    /// Leave leaning verticals as they are
    #[arg(long)]
    no_straighten: bool,
    /// Leave barrel distortion as it is
    #[arg(long)]
    no_lens: bool,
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

    let files = frames::without_twins(&args.inputs, threads)?;
    let first = photo_file::develop(&files[0], threads)?;
    let (image, details) = (&first.photo.image, first.photo.details.clone());
    let mut options = CorrectOptions::default();
    options.threads = threads;
    options.adjust.straighten = !args.no_straighten;
    options.adjust.lens = !args.no_lens;
    options.adjust.look = args.look;
    options.adjust.brightness = args.brightness;
    options.adjust.warmth = args.warmth;
    details.apply_to(&mut options);
    if let Some((width, height)) = details.reduced_from {
        eprintln!("The photo was reduced from {width}x{height} to {}x{} pixels.", image.width(), image.height());
    }
    options.scene = backbone.map(|backbone| frames::scene(&files, &first, &backbone, &options)).transpose()?;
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
    report::show(&Report { applied: corrected.report, merge }, true);
    Ok(ExitCode::SUCCESS)
}

fn look(text: &str) -> Result<Look, String> {
    let text = text.trim().to_lowercase();
    let names = || Look::all().map(Look::name).collect::<Vec<_>>().join(", ");
    Look::named(&text).or(text.parse().ok().map(Look::nth)).ok_or_else(|| format!("the looks are {}", names()))
}

fn stops(text: &str, range: RangeInclusive<f32>) -> Result<f32, String> {
    // Word processors turn a hyphen into a true minus sign.
    let number = text.trim().replace('\u{2212}', "-").parse().ok().filter(|stops| range.contains(stops));
    number.ok_or_else(|| format!("give a number from {} to {}, such as 0.5", range.start(), range.end()))
}

fn format_of(path: &Path) -> Result<OutputFormat> {
    Ok(match path.extension().unwrap_or_default().to_string_lossy().to_lowercase().as_str() {
        "jpg" | "jpeg" => OutputFormat::Jpeg,
        "png" => OutputFormat::Png,
        "webp" => OutputFormat::Webp,
        _ => bail!("{} must end in .jpg, .png or .webp", path.display()),
    })
}
