//! The vision backbone's weights: whether there are any, and opening them once.

use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

use restage_imaging::{Backbone, WeightsError};
use restage_shared::model::failure::{Failure, FailureCode};
use restage_shared::model::review::ReviewMethod;

use super::cpu;

/// By default there are none. Clones share one backbone.
#[derive(Clone, Default)]
pub struct Weights {
    file: Option<PathBuf>,
    opened: Arc<Mutex<Option<Arc<Backbone>>>>,
}

impl Weights {
    /// The setting that names their folder, and their name in it.
    pub const FOLDER_SETTING: &str = "RESTAGE_MODELS";
    pub const FILE: &str = "dinov2-small.safetensors";

    /// What an open backbone holds, and takes to look at a pair of pictures.
    const MEGABYTES: u64 = 128;

    /// Reads nothing yet. Whatever has their name counts, so that damage is an error and never a weaker review.
    pub fn in_folder(folder: &Path) -> Self {
        Self { file: Some(folder.join(Self::FILE)).filter(|file| file.symlink_metadata().is_ok()), ..Self::default() }
    }

    pub fn file(&self) -> Option<&Path> {
        self.file.as_deref()
    }

    pub fn method(&self) -> ReviewMethod {
        if self.file.is_some() { ReviewMethod::Backbone } else { ReviewMethod::Geometry }
    }

    pub(crate) fn megabytes(&self) -> u64 {
        if self.file.is_some() { Self::MEGABYTES } else { 0 }
    }

    /// The first call that succeeds reads and checks the file, so it blocks.
    pub fn open(&self) -> Result<Option<Arc<Backbone>>, WeightsError> {
        let mut opened = self.opened.lock().unwrap_or_else(PoisonError::into_inner);
        if let (None, Some(file)) = (&*opened, &self.file) {
            *opened = Some(Arc::new(Backbone::open(file)?));
        }
        Ok(opened.clone())
    }

    /// For a job, which fails unbilled if they are damaged. Their path is for the operator's log alone.
    pub(crate) async fn backbone(&self) -> Result<Option<Arc<Backbone>>, Failure> {
        if self.file.is_none() {
            return Ok(None);
        }
        let weights = self.clone();
        cpu::run(move || weights.open()).await?.map_err(|error| {
            tracing::error!(%error, file = ?self.file, "the backbone's weights are unusable");
            Self::unavailable("The service's copy of the vision backbone's weights is damaged.")
        })
    }

    pub(crate) fn unavailable(cause: &str) -> Failure {
        let mend = "Its operator can run `restage models fetch`, then deploy or start it again.";
        Failure::new(FailureCode::WeightsUnavailable, format!("{cause} {mend}"))
    }
}
