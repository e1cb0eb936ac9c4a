//! The vision backbone: its file of weights, the rooms that it names, and the review with it.

mod files;
mod review;
mod rooms;

use std::path::{Path, PathBuf};
use std::sync::LazyLock;

use restage_imaging::{Backbone, Image, decode};

fn weights() -> PathBuf {
    let folder = std::env::var_os("RESTAGE_MODELS").expect("RESTAGE_MODELS names the folder of the backbone's weights");
    Path::new(&folder).join("dinov2-small.safetensors")
}

static BACKBONE: LazyLock<Backbone> = LazyLock::new(|| Backbone::open(weights()).expect("the weights"));

fn open(path: &str) -> Image {
    let beside = || PathBuf::from(env!("CARGO_MANIFEST_DIR")).join("../../shared");
    let corpus = std::env::var_os("RESTAGE_REFERENCE").map_or_else(beside, PathBuf::from).join("corpus");
    decode(&std::fs::read(corpus.join(path)).expect("a reference photo")).expect("a photo").image
}
