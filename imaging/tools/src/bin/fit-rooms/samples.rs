//! Puts each photo, and each view of it, through the backbone.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::PathBuf;

use fastrand::Rng;
use restage_imaging::internals::rooms::{Summary, reduced, summary};
use restage_imaging::internals::{par_map, weights};
use restage_imaging::{Backbone, Image};
use restage_imaging_tools::{backbone, open};

use crate::corpus::Photo;
use crate::views;

pub struct Sample<'a> {
    pub photo: &'a Photo,
    /// It is a photo as it was taken. Only these are judged.
    pub is_whole: bool,
    pub summary: Summary,
}

pub fn all(photos: &[Photo], threads: usize) -> Vec<Sample<'_>> {
    let backbone = backbone();
    let cache = std::env::args().skip_while(|argument| argument != "--cache").nth(1).map(PathBuf::from);
    let samples = par_map(threads, photos.iter(), |photo| {
        let image = open(&photo.path);
        let image = photo.part.map(|part| views::cropped(&image, part)).unwrap_or(image);
        let mut rng =
            Rng::with_seed(photo.path.bytes().fold(0, |seed: u64, byte| seed.rotate_left(7) ^ u64::from(byte)));
        let sample = |image: &Image, is_whole| Sample {
            photo,
            is_whole,
            summary: cached_summary(&reduced(image), &backbone, cache.as_ref()),
        };
        let mut samples = vec![sample(&image, photo.part.is_none())];
        for _ in 0..views::count(photo.kinds[0]) {
            samples.push(sample(&views::varied(&image, photo.kinds[0], &mut rng), false));
        }
        samples
    });
    samples.flatten().collect()
}

fn cached_summary(reduced: &Image, backbone: &Backbone, cache: Option<&PathBuf>) -> Summary {
    let Some(folder) = cache else { return summary(reduced, backbone, 1) };
    let mut hasher = DefaultHasher::new();
    (reduced.width(), reduced.pixels()).hash(&mut hasher);
    let path = folder.join(format!("{:016x}.f32", hasher.finish()));
    std::fs::read(&path).ok().and_then(|bytes| weights::read(&bytes).try_into().ok()).unwrap_or_else(|| {
        let summary = summary(reduced, backbone, 1);
        std::fs::create_dir_all(folder).unwrap();
        std::fs::write(&path, summary.map(f32::to_le_bytes).as_flattened()).unwrap();
        summary
    })
}
