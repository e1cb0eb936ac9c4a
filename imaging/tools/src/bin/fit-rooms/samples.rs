//! Puts each photo, and each view of it, through the backbone.

use fastrand::Rng;
use restage_imaging::Image;
use restage_imaging::internals::par_map;
use restage_imaging::internals::rooms::{Summary, summary, view};
use restage_imaging_tools::{FeatureCache, open, threads};

use crate::corpus::Photo;
use crate::views;

pub struct Sample<'a> {
    pub photo: &'a Photo,
    /// It is a photo as it was taken. Only these are judged.
    pub is_whole: bool,
    pub summary: Summary,
}

pub fn all(photos: &[Photo]) -> Vec<Sample<'_>> {
    let cache = FeatureCache::open();
    let samples = par_map(threads(), photos.iter(), |photo| {
        let image = open(&photo.path);
        let image = photo.part.map(|part| views::cropped(&image, part)).unwrap_or(image);
        let mut rng =
            Rng::with_seed(photo.path.bytes().fold(0, |seed: u64, byte| seed.rotate_left(7) ^ u64::from(byte)));
        let sample =
            |image: &Image, is_whole| Sample { photo, is_whole, summary: summary(&cache.features(&view(image))) };
        let mut samples = vec![sample(&image, photo.part.is_none())];
        for _ in 0..views::count(photo.kinds[0]) {
            samples.push(sample(&views::varied(&image, photo.kinds[0], &mut rng), false));
        }
        samples
    });
    samples.flatten().collect()
}
