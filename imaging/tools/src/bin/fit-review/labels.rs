//! Reads `labels.tsv`, which says what each patch of 400 interiors shows.
//!
//! It is model-labelled: each picture was cut into 36 segments of like features, and each segment named by sight. A row
//! has the patches from the top left, as runs of a count (none means 1) and a letter. A full stop is a mixed patch.

use crate::corpus::{RoomId, image};
use restage_imaging::internals::backbone::PATCH;
use restage_imaging::internals::semantic::segmentation::{Label, view};
use restage_imaging::internals::{Plane, RgbPlanes};
use restage_imaging_tools::rows;

/// In the order of [`Label::ALL`].
const LETTERS: &str = "wcfndkxuplm";

pub struct Labelled {
    pub room: RoomId,
    /// As the backbone is shown it.
    pub view: RgbPlanes,
    pub labels: Plane<Option<Label>>,
}

pub fn pictures() -> Vec<Labelled> {
    let picture = |row: Vec<&str>| {
        let (view, width, values) = (view(&image(row[0])), row[2].parse().unwrap(), patches(row[3]));
        let labels = Plane { width, height: values.len() / width, values };
        assert_eq!([labels.width, labels.height], [view[0].width / PATCH, view[0].height / PATCH], "{}", row[0]);
        Labelled { room: RoomId::new(row[1]), view, labels }
    };
    rows(include_str!("labels.tsv")).map(picture).collect()
}

fn patches(runs: &str) -> Vec<Option<Label>> {
    let run = |run: &str| {
        let (count, letter) = run.split_at(run.len() - 1);
        std::iter::repeat_n(LETTERS.find(letter).map(|at| Label::ALL[at]), count.parse().unwrap_or(1))
    };
    runs.split_inclusive(|letter: char| !letter.is_ascii_digit()).flat_map(run).collect()
}
