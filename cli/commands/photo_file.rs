//! Reading a photo from disk, and writing one without ever leaving half a file.

use std::fs::File;
use std::io::{Read, Write};
use std::path::Path;

use anyhow::{Context, Result, ensure};
use restage_imaging::{DecodeOptions, Decoded, Developed, PhotoFormat};
use restage_shared::model::source::MAX_PHOTO_BYTES;
use tempfile::NamedTempFile;

/// Enough of a file to tell its format.
pub const HEAD_BYTES: u64 = 4096;

pub fn read(path: &Path) -> Result<Vec<u8>> {
    let unreadable = || format!("cannot read {}", path.display());
    let file = File::open(path).with_context(unreadable)?;
    let length = file.metadata().with_context(unreadable)?.len();
    ensure!(length <= MAX_PHOTO_BYTES, "{} is larger than {} MB", path.display(), MAX_PHOTO_BYTES / 1_000_000);
    // A pipe has no length, so the read itself is bounded too.
    let mut bytes = Vec::with_capacity(length as usize);
    file.take(MAX_PHOTO_BYTES + 1).read_to_end(&mut bytes).with_context(unreadable)?;
    Ok(bytes)
}

pub fn decode(path: &Path, threads: usize) -> Result<Decoded> {
    Ok(develop(path, threads)?.photo)
}

pub fn develop(path: &Path, threads: usize) -> Result<Developed> {
    restage_imaging::develop_photo(&read(path)?, &DecodeOptions { threads, any_size: true })
        .with_context(|| format!("cannot use {}", path.display()))
}

/// A pipe is not looked into, since it can be read only once.
pub fn is_raw(path: &Path) -> bool {
    let mut head = Vec::new();
    let is_read =
        path.is_file() && File::open(path).and_then(|file| file.take(HEAD_BYTES).read_to_end(&mut head)).is_ok();
    match PhotoFormat::sniff(&head).filter(|_| is_read) {
        // What marks a RAW file may lie anywhere in it.
        Some(PhotoFormat::Tiff) => read(path).is_ok_and(|file| PhotoFormat::identify(&file) == Ok(PhotoFormat::Raw)),
        format => format == Some(PhotoFormat::Raw),
    }
}

pub fn write(path: &Path, bytes: &[u8]) -> Result<()> {
    let written = draft(path, bytes).and_then(|draft| draft.persist(path).map_err(|refused| refused.error));
    written.map(drop).with_context(|| format!("cannot write {}", path.display()))
}

/// Returns false, and writes nothing, if there is a file of that name.
pub fn write_new(path: &Path, bytes: &[u8]) -> Result<bool> {
    if path.symlink_metadata().is_ok() {
        return Ok(false);
    }
    match draft(path, bytes).and_then(|draft| draft.persist_noclobber(path).map_err(|refused| refused.error)) {
        Err(_) if path.exists() => Ok(false),
        written => written.map(|_| true).with_context(|| format!("cannot write {}", path.display())),
    }
}

/// The whole file beside its place, under a hidden name and with ordinary permissions.
fn draft(path: &Path, bytes: &[u8]) -> std::io::Result<NamedTempFile> {
    let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    std::fs::create_dir_all(folder)?;
    let mut file = tempfile::Builder::new().make_in(folder, |path| File::create_new(path))?;
    file.write_all(bytes).map(|()| file)
}
