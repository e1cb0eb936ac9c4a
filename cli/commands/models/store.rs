//! Writing the weights so that their name only ever holds the whole, pinned file.

use std::fs::{self, File, TryLockError};
use std::io::{self, BufRead, BufReader, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use restage_imaging::Backbone;
use sha2::{Digest, Sha256};

const BYTES: u64 = Backbone::BYTES;
const BUFFER_BYTES: usize = 1 << 20;

pub fn is_whole(file: &Path) -> bool {
    let mut check = Check::default();
    each_piece(file, |piece| check.push(piece)).and_then(|()| check.finish()).is_ok()
}

fn each_piece(file: &Path, mut take: impl FnMut(&[u8]) -> Result<()>) -> Result<()> {
    let mut reader = BufReader::with_capacity(BUFFER_BYTES, File::open(file)?);
    loop {
        let length = match reader.fill_buf()? {
            [] => return Ok(()),
            piece => take(piece).map(|()| piece.len())?,
        };
        reader.consume(length);
    }
}

#[derive(Default)]
struct Check {
    bytes: u64,
    hash: Sha256,
}

impl Check {
    fn push(&mut self, piece: &[u8]) -> Result<()> {
        self.bytes += piece.len() as u64;
        self.hash.update(piece);
        ensure!(self.bytes <= BYTES, "it is larger than the {BYTES} bytes of {}", Backbone::REPOSITORY);
        Ok(())
    }

    fn finish(self) -> Result<()> {
        let (bytes, hash) = (self.bytes, hex::encode(self.hash.finalize()));
        ensure!(bytes == BYTES, "it has {bytes} bytes, not the {BYTES} of {}", Backbone::REPOSITORY);
        ensure!(hash == Backbone::SHA256, "its SHA-256 is {hash}, not the pinned {}", Backbone::SHA256);
        Ok(())
    }
}

/// The sole right to write the weights. Its file has one name, so what an interrupted run left is written over.
pub struct Draft {
    target: PathBuf,
    partial: PathBuf,
    _lock: File,
}

impl Draft {
    /// Waits for any other run.
    pub fn lock(target: &Path) -> Result<Self> {
        let folder = target.parent().unwrap_or(Path::new("."));
        let locked = || -> io::Result<File> {
            fs::create_dir_all(folder)?;
            let lock = File::options().create(true).append(true).open(folder.join(".lock"))?;
            match lock.try_lock() {
                Err(TryLockError::WouldBlock) => eprintln!("Waiting for another fetch to end."),
                tried => return tried.map(|()| lock).map_err(io::Error::from),
            }
            lock.lock().map(|()| lock)
        };
        let unusable = || format!("cannot write to {}; name another folder in RESTAGE_MODELS", folder.display());
        let _lock = locked().with_context(unusable)?;
        Ok(Self { target: target.to_owned(), partial: target.with_extension("partial"), _lock })
    }

    pub fn begin(&self) -> Result<Writer<'_>> {
        let file = File::create(&self.partial).with_context(|| self.unwritable())?;
        let style = ProgressStyle::with_template("{bar:32} {decimal_bytes} of {decimal_total_bytes}, {eta} left")?;
        let progress = ProgressBar::new(BYTES).with_style(style).with_finish(ProgressFinish::AndClear);
        Ok(Writer { draft: self, file, check: Check::default(), progress })
    }

    pub fn copy(&self, from: &Path) -> Result<()> {
        let mut writer = self.begin()?;
        let copied = each_piece(from, |piece| writer.push(piece)).and_then(|()| writer.commit());
        copied.with_context(|| format!("cannot take the weights from {}", from.display()))
    }

    fn unwritable(&self) -> String {
        format!("cannot write {}", self.target.display())
    }
}

impl Drop for Draft {
    fn drop(&mut self) {
        let _ = fs::remove_file(&self.partial);
    }
}

pub struct Writer<'a> {
    draft: &'a Draft,
    file: File,
    check: Check,
    progress: ProgressBar,
}

impl Writer<'_> {
    pub fn push(&mut self, piece: &[u8]) -> Result<()> {
        self.check.push(piece)?;
        self.progress.inc(piece.len() as u64);
        self.file.write_all(piece).with_context(|| self.draft.unwritable())
    }

    pub fn commit(self) -> Result<()> {
        let Self { draft, file, check, .. } = self;
        check.finish()?;
        file.sync_all().and_then(|()| fs::rename(&draft.partial, &draft.target)).with_context(|| draft.unwritable())
    }
}
