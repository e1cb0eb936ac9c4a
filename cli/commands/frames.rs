//! The files that `restage enhance` is given: one photo, or the frames of a bracket.

use std::path::PathBuf;

use anyhow::{Result, anyhow};
use restage_functions::processor::MEASURING_EDGE;
use restage_imaging::{BRACKET_FRAMES, Backbone, CorrectOptions, Developed, MergeError, Merged, Scene};

use super::photo_file;
use super::report::printable;
use super::twins::{self, Glance};

/// Says which were left out.
pub fn without_twins(files: &[PathBuf], threads: usize) -> Result<Vec<PathBuf>> {
    let paths: Vec<_> = files.iter().map(PathBuf::as_path).collect();
    if !twins::are_possible(&paths) {
        return Ok(files.to_vec());
    }
    let glances = paths.iter().map(|file| Ok(Glance::of(&photo_file::decode(file, threads)?)));
    let glances = glances.collect::<Result<Vec<_>>>()?;
    let mut kept = Vec::new();
    for (file, raw) in files.iter().zip(twins::find(&paths, &Vec::from_iter(glances.iter().map(Some)))) {
        match raw.map(|raw| twins::reason(paths[raw])) {
            Some(why) => eprintln!("{}", printable(&format!("{} was skipped: {why}", file.display()))),
            None => kept.push(file.clone()),
        }
    }
    Ok(kept)
}

/// Of the one photo or, as in a job, of a bracket's best frame.
pub fn scene(files: &[PathBuf], first: &Developed, backbone: &Backbone, options: &CorrectOptions) -> Result<Scene> {
    let best = if files.len() == 1 { 0 } else { merge(files, first.clone(), MEASURING_EDGE, options)?.best_frame };
    let other = (best > 0).then(|| photo_file::decode(&files[best], options.threads)).transpose()?;
    Ok(restage_imaging::describe(&other.as_ref().unwrap_or(&first.photo).image, backbone, options.threads).scene)
}

/// `first` is the first file, which has been decoded already. Frames are shrunk to `edge`.
pub fn merge(files: &[PathBuf], first: Developed, edge: usize, options: &CorrectOptions) -> Result<Merged> {
    let mut first = Some(first);
    let frame = |index: usize| {
        let develop = || photo_file::develop(&files[index], options.threads);
        Ok(first.take_if(|_| index == 0).map_or_else(develop, Ok)?.shrunk(edge))
    };
    restage_imaging::merge_developed(&[], usize::MAX, files.len(), frame, options).map_err(|error| match error {
        MergeError::Frame(error) => error,
        MergeError::Mismatch { odd, reason } => anyhow!("{} {reason} (brackets_do_not_match)", files[odd].display()),
        _ => anyhow!("give one photo, or 2 to {} exposures of one view, not {}", BRACKET_FRAMES.end(), files.len()),
    })
}
