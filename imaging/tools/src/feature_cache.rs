//! The backbone's features, kept beside the tool's binary, since they are most of a fit's time.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::PathBuf;

use restage_imaging::Backbone;
use restage_imaging::internals::backbone::{Features, PATCH};
use restage_imaging::internals::{Plane, RgbPlanes, weights};

pub struct FeatureCache {
    backbone: Backbone,
    folder: PathBuf,
}

impl FeatureCache {
    /// The folder is named for what the backbone makes of a small picture, so a changed backbone starts afresh.
    pub fn open() -> Self {
        let backbone = crate::backbone();
        let probe = [1, 2, 3].map(|step| Plane::from_fn(3 * PATCH, 2 * PATCH, |x, y| (step * x + y) as f32));
        let name = format!("feature-cache/{:016x}", hash(&backbone.features(&probe, 1).class));
        let folder = std::env::current_exe().expect("the tool's own path").with_file_name(name);
        std::fs::create_dir_all(&folder).expect("a writable target folder");
        Self { backbone, folder }
    }

    pub fn features(&self, picture: &RgbPlanes) -> Features {
        let (width, height) = (picture[0].width / PATCH, picture[0].height / PATCH);
        let path =
            self.folder.join(format!("{width}x{height}-{:016x}", hash(picture.iter().flat_map(|it| &it.values))));
        let stored = weights::read(&std::fs::read(&path).unwrap_or_default());
        match stored.as_chunks().0 {
            [class, patches @ ..] if patches.len() == width * height => {
                Features { width, height, class: *class, patches: patches.to_vec() }
            }
            _ => {
                let features = self.backbone.features(picture, 1);
                let values = features.class.iter().chain(features.patches.as_flattened());
                std::fs::write(&path, values.flat_map(|value| value.to_le_bytes()).collect::<Vec<_>>())
                    .expect("room for the cache");
                features
            }
        }
    }
}

fn hash<'a>(values: impl IntoIterator<Item = &'a f32>) -> u64 {
    let mut hasher = DefaultHasher::new();
    values.into_iter().for_each(|value| value.to_bits().hash(&mut hasher));
    hasher.finish()
}
