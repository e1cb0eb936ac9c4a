//! What the tools in `bin/` share: the reference photos, and the library's files of weights.

mod feature_cache;

pub use feature_cache::FeatureCache;

use std::path::{Path, PathBuf};

use restage_imaging::internals::weights;
use restage_imaging::{Backbone, Image, decode};

/// `$RESTAGE_REFERENCE`, or the folder `shared` beside the project.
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

/// From `$RESTAGE_MODELS`.
pub fn backbone() -> Backbone {
    let folder = std::env::var_os("RESTAGE_MODELS").expect("RESTAGE_MODELS names the folder of the backbone's weights");
    Backbone::open(Path::new(&folder).join("dinov2-small.safetensors")).unwrap_or_else(|error| panic!("{error}"))
}

pub fn threads() -> usize {
    std::thread::available_parallelism().map_or(1, usize::from)
}

/// The fields of each row of a tab-separated table, after its heading.
pub fn rows(table: &str) -> impl Iterator<Item = Vec<&str>> {
    table.lines().skip(1).map(|line| line.split('\t').collect())
}

/// Fails unless a file of weights holds the `fitted` ones. If the tool was given `--write`, it replaces a stale file.
pub fn check_weights(name: &str, fitted: &[f32], tolerance: f32) {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("../weights").join(name);
    let shipped = weights::read(&std::fs::read(&path).expect("a file of weights"));
    let are_alike = |(fitted, shipped): (&f32, &f32)| (fitted - shipped).abs() <= tolerance;
    // Writing new last digits would call for a new version, and empty the cache for nothing.
    if fitted.len() == shipped.len() && fitted.iter().zip(&shipped).all(are_alike) {
        return println!("{name} is what the fit gives.");
    }
    let may_write = std::env::args().any(|argument| argument == "--write");
    assert!(may_write, "{name} is not what the fit gives: run `.ci/regenerate --weights`");
    let bytes: Vec<u8> = fitted.iter().flat_map(|weight| weight.to_le_bytes()).collect();
    std::fs::write(&path, bytes).expect("a writable folder of weights");
    println!("{name} was written.");
}
