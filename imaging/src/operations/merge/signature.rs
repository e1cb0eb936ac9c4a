//! What is kept of a picture in order to compare it with others.

use base64::prelude::{BASE64_STANDARD, Engine};
use serde::{Deserialize, Serialize};

use super::align::{Grey, Registration};
use super::response::{srgb_stops, stops_apart};
use crate::analysis::preview::Preview;
use crate::files::decode::Details;
use crate::files::metadata::Shot;
use crate::pixels::{Image, Plane};

/// The thumbnail's long and short sides, whatever the picture's shape.
const SIDES: [usize; 2] = [64, 48];
/// Thumbnails at least this alike show one view.
pub(super) const SAME_VIEW: f32 = 0.8;
/// Copies are exposed within this many stops of each other.
const COPY_STOPS: f32 = 0.7;

/// A grey thumbnail, which is about 4 KB when serialised. It shows the room, so keep it no longer than the picture.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Signature {
    pub(super) size: [usize; 2],
    /// Base64 of the square root of each cell's value, which keeps the detail of a dark frame.
    thumbnail: String,
    #[serde(default)]
    pub(super) shot: Shot,
}

impl Signature {
    pub fn of(image: &Image) -> Self {
        let size = [image.width(), image.height()];
        let cells = (!image.pixels().is_empty()).then(|| Preview::of(image, 1).grey().block_means(sides(size)).values);
        let bytes: Vec<u8> = cells.iter().flatten().map(|value| ((value * 255.0).sqrt() + 0.5) as u8).collect();
        Self { size, thumbnail: BASE64_STANDARD.encode(bytes), shot: Shot::default() }
    }

    /// Adds what the file said of its time and exposure, which settles cases that the pictures leave open.
    #[must_use]
    pub fn with_details(self, details: &Details) -> Self {
        Self { shot: details.shot, ..self }
    }

    /// Whether both show the same view at about the same exposure. Their sizes may differ.
    pub fn is_near_copy_of(&self, other: &Self) -> bool {
        self.is_alike(other, COPY_STOPS)
    }

    /// Whether both show the same view, exposed within so many stops.
    pub(super) fn is_alike(&self, other: &Self, stops: f32) -> bool {
        let Some((ours, theirs)) = self.grey().zip(other.grey()) else { return false };
        sides(self.size) == sides(other.size)
            && stops_between(&ours, &theirs).abs() <= stops
            && Registration::between(&ours, &theirs).correlation >= SAME_VIEW
    }

    /// `None` if it was damaged in storage, and then it is like no other.
    pub(super) fn grey(&self) -> Option<Grey> {
        let [width, height] = sides(self.size);
        let bytes = BASE64_STANDARD.decode(&self.thumbnail).ok().filter(|bytes| bytes.len() == width * height)?;
        let values = bytes.into_iter().map(|root| f32::from(root).powi(2) / 255.0).collect();
        Some(Grey::of(Plane { width, height, values }))
    }
}

fn sides([width, height]: [usize; 2]) -> [usize; 2] {
    if width >= height { SIDES } else { [SIDES[1], SIDES[0]] }
}

/// How much brighter the second of two exposures of one view is.
pub(super) fn stops_between(first: &Grey, second: &Grey) -> f32 {
    stops_apart(&first.histogram.pairs(&second.histogram), srgb_stops)
}
