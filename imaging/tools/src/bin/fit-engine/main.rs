//! Fits the photo engine's weights to the reference photos, and measures it on rooms that it has not seen.
//!
//! It fails if the library's weights are not those that it fits. With `--write` it replaces them.

mod align;
mod augment;
mod corpus;
mod optimiser;
mod samples;
mod training;
mod validation;

use restage_imaging::internals::par_map;
use restage_imaging_tools::check_weights;

const THREADS: usize = 2;

fn main() {
    let photos: Vec<_> = corpus::photos().collect();
    let samples: Vec<_> = par_map(THREADS, photos.iter(), samples::of_photo).flatten().collect();
    let model = training::fit(samples.iter());
    for (name, ensemble) in [("engine-scene.f32", &model.scene), ("engine-room.f32", &model.room)] {
        check_weights(name, &Vec::from_iter(ensemble.iter().flat_map(|network| network.0.concat())), 0.0);
    }
    check_weights("engine-taste.f32", model.target.as_flattened(), 0.0);
    validation::cross_validate(&samples);
}
