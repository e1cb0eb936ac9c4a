//! Stagings of the sample room that get its window wrong.

use std::sync::LazyLock;

use restage_imaging::{Assurance, Image, ReviewMode, Reviewer, Task};

use super::staged;
use crate::support::{photos, weights};

/// Left, top, right and bottom, in fractions of the photo.
pub const WINDOW: [f64; 4] = [0.0, 0.12, 0.29, 0.62];

/// With the window blended into the wall by `strength`, down to the share `depth` of its height.
fn faded(strength: f64, depth: f64) -> Vec<u8> {
    let picture = staged(&photos::decode(&photos::room()), 2);
    let (width, height) = (picture.width() as f64, picture.height() as f64);
    let [_, top, right, bottom] = WINDOW;
    let wall = picture.pixel((0.36 * width) as usize, (0.3 * height) as usize);
    photos::jpeg(&Image::from_fn(picture.width(), picture.height(), |x, y| {
        let inside = (x as f64) < right * width && (top..top + (bottom - top) * depth).contains(&(y as f64 / height));
        let (pixel, share) = (picture.pixel(x, y), if inside { strength } else { 0.0 });
        std::array::from_fn(|at| (f64::from(pixel[at]) * (1.0 - share) + f64::from(wall[at]) * share) as u8)
    }))
}

pub fn walled_up() -> Vec<u8> {
    faded(1.0, 1.0)
}

/// A picture that geometry rejects without being sure. It is searched for, so that it follows the review's tuning.
pub fn doubtful() -> Vec<u8> {
    static FOUND: LazyLock<Vec<u8>> = LazyLock::new(|| {
        let room = photos::decode(&photos::room());
        let is_doubtful = |file: &Vec<u8>| {
            restage_imaging::inspect(&room, &photos::decode(file), ReviewMode::Refurnish).is_doubtful()
        };
        let tries = [1.0, 0.9, 0.8, 0.7, 0.6].into_iter().flat_map(|strength| (2..=10).map(move |to| (strength, to)));
        let mut files = tries.map(|(strength, tenths)| faded(strength, f64::from(tenths) / 10.0));
        files.find(is_doubtful).expect("no partly hidden window leaves the review in doubt")
    });
    FOUND.clone()
}

/// A picture to which the backbone's review gives this assurance. It too is searched for, by halves.
pub fn by_the_backbone(wanted: Assurance) -> Vec<u8> {
    static DOUBTFUL: LazyLock<Vec<u8>> = LazyLock::new(|| {
        let (room, backbone) = (photos::decode(&photos::room()), weights().open().unwrap());
        let (reviewer, mut sure, mut rejected) = (Reviewer::new(backbone.as_deref(), 1), 0.0, 1.0);
        for _ in 0..12 {
            let depth = f64::midpoint(sure, rejected);
            let file = faded(1.0, depth);
            match reviewer.inspect(&room, &photos::decode(&file), Task::Room(ReviewMode::Refurnish)).assurance {
                Assurance::Doubtful => return file,
                Assurance::Sure => sure = depth,
                _ => rejected = depth,
            }
        }
        panic!("no partly hidden window leaves the backbone in doubt; it is sure up to a depth of {sure}")
    });
    match wanted {
        Assurance::Sure => faded(0.0, 0.0),
        Assurance::Doubtful => DOUBTFUL.clone(),
        _ => walled_up(),
    }
}
