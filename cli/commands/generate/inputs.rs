//! Turning files, folders and URLs into a list of photos.

use std::collections::HashSet;
use std::fs::{self, File};
use std::io::Read;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use restage_imaging::PhotoFormat;
use url::Url;

use super::clutter;
use crate::commands::photo_file::{self, HEAD_BYTES};
use crate::commands::results::Results;

/// A file with one of these was meant as a photo, so if it is none that is a failure and not something to skip.
const PHOTO_EXTENSIONS: [&str; 12] =
    ["jpg", "jpeg", "png", "webp", "heic", "heif", "avif", "jxl", "tif", "tiff", "gif", "bmp"];

/// Leaves room for a suffix within a file system's 255 bytes.
const LONGEST_NAME: usize = 200;

pub enum Location {
    File(PathBuf),
    Url(Url),
    /// The exposures of one view.
    Brackets(Vec<PathBuf>),
}

pub struct Input {
    pub location: Location,
    /// What its results are named after: its path within the folder it was found in, without the extension.
    pub name: PathBuf,
    /// By a folder's search, and not named outright.
    pub was_found: bool,
}

impl Input {
    pub fn files(&self) -> &[PathBuf] {
        match &self.location {
            Location::File(path) => std::slice::from_ref(path),
            Location::Brackets(frames) => frames,
            Location::Url(_) => &[],
        }
    }

    /// A URL's query is left out, since it may be a signature.
    pub fn shown(&self) -> String {
        match &self.location {
            Location::File(path) => path.display().to_string(),
            Location::Brackets(frames) => {
                frames.iter().map(|frame| frame.display().to_string()).collect::<Vec<_>>().join(" + ")
            }
            Location::Url(url) => url[..url::Position::AfterPath].to_owned(),
        }
    }
}

#[derive(Default)]
pub struct Inputs {
    pub photos: Vec<Input>,
    /// Each with why it is not a photo.
    pub skipped: Vec<(PathBuf, String)>,
    /// Files and folders that are taken already, or are to be left out.
    seen: HashSet<PathBuf>,
}

impl Inputs {
    /// `left_out` is not searched for photos, though a file or folder that is named outright is always taken.
    pub fn gather(arguments: &[PathBuf], left_out: impl Iterator<Item = PathBuf>) -> Result<Self> {
        let mut inputs =
            Self { seen: left_out.filter_map(|path| path.canonicalize().ok()).collect(), ..Self::default() };
        for named in arguments.iter().filter_map(|path| path.canonicalize().ok()) {
            inputs.seen.remove(&named);
        }
        for argument in arguments {
            match argument
                .to_str()
                .and_then(|text| Url::parse(text).ok())
                .filter(|url| matches!(url.scheme(), "http" | "https"))
            {
                Some(url) => inputs.photos.push(Input {
                    name: stem(Path::new(url.path())),
                    location: Location::Url(url),
                    was_found: false,
                }),
                None => inputs.add(argument, None)?,
            }
        }
        Ok(inputs)
    }

    /// `within` is where a folder's search has got to.
    fn add(&mut self, path: &Path, within: Option<&Path>) -> Result<()> {
        let unreadable = || format!("cannot read {}", path.display());
        // This also ends a loop of links.
        if !self.seen.insert(path.canonicalize().with_context(unreadable)?) {
            return Ok(());
        }
        if let Some(reason) = within.and_then(|_| clutter::objection(path)) {
            self.skipped.push((path.to_owned(), reason.into()));
        } else if path.is_dir() {
            if within.is_some() {
                // The results of a run that had another `--out`.
                self.seen.extend(Results::read(path).all_paths().filter_map(|result| result.canonicalize().ok()));
            }
            let within = within.map_or_else(PathBuf::new, |within| within.join(short(path.file_name())));
            let mut entries: Vec<_> = fs::read_dir(path).and_then(Iterator::collect).with_context(unreadable)?;
            entries.sort_by_key(fs::DirEntry::file_name);
            for entry in entries.iter().filter(|entry| !clutter::is_hidden(&entry.file_name())) {
                if let Err(error) = self.add(&entry.path(), Some(&within)) {
                    self.skipped.push((entry.path(), error.root_cause().to_string()));
                }
            }
        } else if let Some(reason) = why_not_a_photo(path).with_context(unreadable)? {
            self.skipped.push((path.to_owned(), reason));
        } else {
            self.photos.push(Input {
                name: within.unwrap_or(Path::new("")).join(stem(path)),
                location: Location::File(path.to_owned()),
                was_found: within.is_some(),
            });
        }
        Ok(())
    }
}

fn why_not_a_photo(path: &Path) -> std::io::Result<Option<String>> {
    if !path.is_file() {
        return Ok(Some("it is not an ordinary file".into()));
    }
    let mut head = Vec::new();
    File::open(path)?.take(HEAD_BYTES).read_to_end(&mut head)?;
    let is_named_as_raw = clutter::is_named_as_raw(path);
    if is_named_as_raw && PhotoFormat::sniff(&head) == Some(PhotoFormat::Tiff) && !photo_file::is_raw(path) {
        // As a TIFF it would give its preview.
        return Ok(Some("it is named as a camera RAW file, but no sensor data was found in it".into()));
    }
    let meant_as_one = is_named_as_raw || clutter::has_extension(path, &PHOTO_EXTENSIONS);
    Ok(PhotoFormat::identify(&head).err().filter(|_| !meant_as_one).map(|reason| reason.to_string()))
}

fn stem(path: &Path) -> PathBuf {
    short(path.file_stem()).into()
}

fn short(name: Option<&std::ffi::OsStr>) -> String {
    let name = name.map_or("photo".into(), |name| name.to_string_lossy());
    name[..name.floor_char_boundary(LONGEST_NAME)]
        .replace(|character: char| character.is_control() || "\\:*?\"<>|".contains(character), "_")
}
