//! `restage review`.

use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::{Context, Result};
use restage_functions::processor::review_mode;
use restage_shared::model::recipe::Flow;

use super::{choice, photo_file, report, verdict};

/// Judge whether a staged picture kept its room. Exits with 0 if approved, 1 if rejected, 2 on an error
#[derive(clap::Args)]
pub struct Args {
    before: PathBuf,
    after: PathBuf,
    /// refurnish, renovate, clean, panorama360 or floorplan
    #[arg(long, value_parser = choice::<Flow>, default_value = "refurnish")]
    mode: Flow,
}

pub fn run(args: Args) -> Result<ExitCode> {
    let mode =
        review_mode(args.mode).context("pro_capture invents nothing, so it is not reviewed; give a staging mode")?;
    let (before, after) = (photo_file::decode(&args.before, 1)?, photo_file::decode(&args.after, 1)?);
    let review = restage_imaging::review(&before.image, &after.image, mode);
    report::show(&review, true);
    for reason in &review.reasons {
        eprintln!("Rejected: {reason}");
    }
    Ok(verdict(review.approved))
}
