//! Reads the reference photos for the tools in `bin/`. They are in `$RESTAGE_REFERENCE`, or beside the project.

use std::path::{Path, PathBuf};

use restage_imaging::{Image, decode};

pub fn reference() -> PathBuf {
    let beside = || Path::new(env!("CARGO_MANIFEST_DIR")).join("../../../shared");
    std::env::var_os("RESTAGE_REFERENCE").map_or_else(beside, PathBuf::from)
}

/// Where a file of the corpus is.
pub fn file(path: &str) -> PathBuf {
    reference().join("corpus").join(path)
}

pub fn read(path: &str) -> Vec<u8> {
    std::fs::read(file(path)).unwrap_or_else(|error| panic!("{}: {error}", file(path).display()))
}

pub fn open(path: &str) -> Image {
    decode(&read(path)).unwrap_or_else(|error| panic!("{path}: {error}")).image
}

/// The fields of each row of a tab-separated table, after its heading.
pub fn rows(table: &str) -> impl Iterator<Item = Vec<&str>> {
    table.lines().skip(1).map(|line| line.split('\t').collect())
}
