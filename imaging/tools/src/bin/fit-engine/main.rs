//! Fits the photo engine's weights to the reference photos, and measures it on rooms that it has not seen.
//!
//! It fails if the library's weights are not those that it fits. With `--write` it replaces them.

mod align;
mod corpus;
mod descent;
mod lessons;
mod training;
mod validation;
mod vary;

use restage_imaging::internals::par_map;
use restage_imaging_tools::check_weights;

const THREADS: usize = 2;

fn main() {
    let photos: Vec<_> = corpus::photos().collect();
    let lessons: Vec<_> = par_map(THREADS, photos.iter(), lessons::lessons).flatten().collect();
    let model = training::fit(lessons.iter());
    for (name, ensemble) in [("engine-scene.f32", &model.scene), ("engine-room.f32", &model.room)] {
        check_weights(name, &Vec::from_iter(ensemble.iter().flat_map(|network| network.0.concat())), 0.0);
    }
    check_weights("engine-taste.f32", model.taste.as_flattened(), 0.0);
    validation::cross_validate(&lessons);
}
