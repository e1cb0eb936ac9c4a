//! `restage enhance`.

use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use anyhow::{Result, bail, ensure};
use restage_imaging::{EncodeOptions, EnhanceOptions, Look, OutputFormat, Photo, Provenance};

use super::{photo_file, report};

/// Correct one photo with the photo engine alone, and print what was applied
#[derive(clap::Args)]
pub struct Args {
    #[arg(value_name = "IN")]
    input: PathBuf,
    /// Its extension picks the format: .jpg, .png or .webp
    #[arg(short, long, value_name = "OUT")]
    out: PathBuf,
    /// One for each core unless set
    #[arg(long, value_name = "N")]
    threads: Option<NonZeroUsize>,
    /// 0 is the natural look; the next ones are what alternates and regenerates get
    #[arg(long, value_name = "N", default_value_t = 0)]
    look: u32,
    /// The most pixels along the longer side
    #[arg(long, value_name = "PIXELS", value_parser = clap::value_parser!(u32).range(64..))]
    max_edge: Option<u32>,
    /// The largest file
    #[arg(long, value_name = "BYTES")]
    max_bytes: Option<u64>,
}

pub fn run(args: Args) -> Result<ExitCode> {
    let format = format_of(&args.out)?;
    let same_file = args.out.canonicalize().is_ok_and(|out| args.input.canonicalize().is_ok_and(|input| input == out));
    ensure!(!same_file, "the output would overwrite the original; choose another name");
    let threads = args.threads.or_else(|| std::thread::available_parallelism().ok()).map_or(1, usize::from);

    let Photo { image, credits, .. } = photo_file::decode(&args.input, threads)?;
    let enhanced = restage_imaging::enhance(
        image,
        &EnhanceOptions { look: Look::nth(args.look), threads, ..EnhanceOptions::default() },
    );
    let options = EncodeOptions {
        format,
        max_edge: args.max_edge,
        max_bytes: args.max_bytes,
        credits,
        provenance: Provenance::Corrected,
        threads,
        ..EncodeOptions::default()
    };
    photo_file::write(&args.out, &restage_imaging::encode(&enhanced.image, &options)?.bytes)?;
    report::show(&enhanced.corrections, true);
    Ok(ExitCode::SUCCESS)
}

fn format_of(path: &Path) -> Result<OutputFormat> {
    Ok(match path.extension().unwrap_or_default().to_string_lossy().to_lowercase().as_str() {
        "jpg" | "jpeg" => OutputFormat::Jpeg,
        "png" => OutputFormat::Png,
        "webp" => OutputFormat::Webp,
        _ => bail!("{} must end in .jpg, .png or .webp", path.display()),
    })
}
