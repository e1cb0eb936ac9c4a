//! Where this user keeps the vision backbone's weights, and opening them.

use std::path::PathBuf;
use std::sync::Arc;

use anyhow::{Result, anyhow, ensure};
use restage_functions::processor::Weights;
use restage_imaging::Backbone;
use restage_shared::settings::Env;

pub const GET_THEM: &str = "run `restage models fetch`, which downloads 88 MB once";

/// `layer/Makefile` looks in the same places.
pub fn folder() -> Result<Option<PathBuf>> {
    let env = Env::of_process();
    if let Some(named) = path_in(&env, Weights::FOLDER_SETTING) {
        ensure!(!named.is_file(), "{} must name a folder, and {} is a file", Weights::FOLDER_SETTING, named.display());
        return Ok(Some(named));
    }
    let home = || Some(path_in(&env, "HOME")?.join(".cache"));
    let cache = path_in(&env, "XDG_CACHE_HOME").or_else(|| path_in(&env, "LOCALAPPDATA")).or_else(home);
    Ok(cache.map(|cache| cache.join("restage/models")))
}

/// A `.env` file leaves a leading `~` as it is.
pub fn path_in(env: &Env, setting: &str) -> Option<PathBuf> {
    let path = PathBuf::from(env.get(setting)?);
    let in_home = path.strip_prefix("~").ok().zip(env.get("HOME"));
    Some(in_home.map_or_else(|| path.clone(), |(rest, home)| PathBuf::from(home).join(rest)))
}

/// They have been opened, if there are any, so damage is told before any work begins.
pub fn checked() -> Result<Weights> {
    let weights = folder()?.map(|folder| Weights::in_folder(&folder)).unwrap_or_default();
    weights.open().map_err(|error| anyhow!("{error}; `restage models fetch` mends them"))?;
    Ok(weights)
}

pub fn backbone() -> Result<Option<Arc<Backbone>>> {
    Ok(checked()?.open()?)
}
