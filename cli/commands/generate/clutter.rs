//! What cameras, NAS boxes, editors and sync tools leave among photos. Much of it holds pictures of its own.

use std::ffi::OsStr;
use std::path::Path;

/// Thumbnails, bins, snapshots and bookkeeping, in lower case.
const HOUSEKEEPING: [&str; 22] = [
    "@eadir",
    "#recycle",
    "#snapshot",
    "@sharebin",
    "@tmp",
    "@recycle",
    "@recently-snapshot",
    "@__thumb",
    "@transcode",
    "~snapshot",
    "$recycle.bin",
    "recycler",
    "system volume information",
    "network trash folder",
    "temporary items",
    "lost+found",
    "__macosx",
    "captureone",
    "thmbnl",
    "thumbs.db",
    "desktop.ini",
    "icon\r",
];

/// Without `raw` itself, which sound and other data have too.
const RAW: [&str; 23] = [
    "3fr", "arw", "cr2", "cr3", "crw", "dcr", "dng", "erf", "fff", "gpr", "iiq", "kdc", "mef", "mos", "nef", "nrw",
    "orf", "pef", "raf", "rw2", "rwl", "sr2", "srw",
];
const UNFINISHED: [&str; 8] = ["part", "partial", "filepart", "crdownload", "download", "tmp", "!sync", "!ut"];
const PREVIEWS: [&str; 5] = ["thm", "lrprev", "lrdata", "cop", "cot"];

/// Whether a folder's search passes over this name without a word, as a file manager would.
pub fn is_hidden(name: &OsStr) -> bool {
    let name = name.to_string_lossy().to_lowercase();
    name.starts_with('.') && !name.ends_with(".icloud") || HOUSEKEEPING.contains(&name.as_str())
}

/// Why a file or folder that a search found is no photo to work on, whatever it holds.
pub fn objection(path: &Path) -> Option<&'static str> {
    let name = path.file_name()?.to_string_lossy().to_lowercase();
    if name.starts_with('.') {
        Some("it is in iCloud and has not been downloaded")
    } else if has_extension(path, &UNFINISHED) {
        Some("it is a download or a copy that has not finished")
    } else if has_extension(path, &PREVIEWS) {
        Some("it is a preview that a camera or an editor made")
    } else if name.ends_with('~') || name.ends_with(".bak") || path.is_file() && is_kept_original(&name) {
        Some("it is a backup that an editor made")
    } else {
        None
    }
}

/// As ExifTool leaves one: `room.jpg_original`.
fn is_kept_original(name: &str) -> bool {
    name.rsplit_once('.').is_some_and(|(_, extension)| extension.ends_with("_original"))
}

pub fn is_named_as_raw(path: &Path) -> bool {
    has_extension(path, &RAW)
}

pub fn has_extension(path: &Path, among: &[&str]) -> bool {
    path.extension().is_some_and(|extension| among.iter().any(|known| extension.eq_ignore_ascii_case(known)))
}
