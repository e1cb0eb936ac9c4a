//! `restage describe`.

use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::{Context, Result};
use futures_util::{StreamExt, stream};
use restage_functions::processor::seen_in;
use restage_shared::model::job::Seen;
use serde::Serialize;

use super::{cores, photo_file, report, verdict};
use crate::weights;

/// Say what each photo shows, as one line of JSON. Exits with 1 if any could not be read
#[derive(clap::Args)]
pub struct Args {
    /// Their lines come in this order
    #[arg(value_name = "PHOTO", required = true)]
    photos: Vec<PathBuf>,
}

#[derive(Serialize)]
struct Line {
    file: String,
    #[serde(flatten)]
    seen: Option<Seen>,
    #[serde(skip_serializing_if = "Option::is_none")]
    error: Option<String>,
}

pub async fn run(Args { photos }: Args) -> Result<ExitCode> {
    let needed = || format!("describe needs the vision backbone's weights; {}", weights::GET_THEM);
    let backbone = weights::backbone()?.with_context(needed)?;
    let threads = (cores() / photos.len()).max(1);
    let describe = async |photo: PathBuf| {
        let (file, backbone) = (photo.to_string_lossy().into_owned(), backbone.clone());
        let described = tokio::task::spawn_blocking(move || {
            let image = photo_file::decode(&photo, threads)?.image;
            anyhow::Ok(seen_in(&restage_imaging::describe(&image, &backbone, threads)))
        });
        match described.await.unwrap_or_else(|panic| Err(panic.into())) {
            Ok(seen) => Line { file, seen: Some(seen), error: None },
            Err(error) => Line { file, seen: None, error: Some(format!("{error:#}")) },
        }
    };
    let (mut lines, mut all_were_read) = (std::pin::pin!(stream::iter(photos).map(describe).buffered(cores())), true);
    while let Some(line) = lines.next().await {
        all_were_read &= line.error.is_none();
        report::line(serde_json::to_string(&line)?);
    }
    Ok(verdict(all_were_read))
}
