//! The vision backbone: its file of weights, and the rooms that it names.

mod files;
mod rooms;

use std::path::{Path, PathBuf};

fn weights() -> PathBuf {
    let folder = std::env::var_os("RESTAGE_MODELS").expect("RESTAGE_MODELS names the folder of the backbone's weights");
    Path::new(&folder).join("dinov2-small.safetensors")
}
