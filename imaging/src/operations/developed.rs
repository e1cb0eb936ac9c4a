//! Corrects and merges photos with all their range. A RAW file's brighter development joins a merge as one more frame.

use std::convert::Infallible;

use super::enhance::report::rounded;
use super::enhance::{CorrectOptions, Corrected, correct};
use super::merge::{BRACKET_FRAMES, MergeError, Merged, merge_blurring, merge_sparing};
use super::regions::Polygon;
use crate::files::decode::Developed;
use crate::math::weighted_mean;
use crate::pixels::{Image, srgb};

/// About this many pixels tell how bright a picture is.
const SAMPLES: usize = 20_000;
/// Black has no logarithm, so it counts as this much of 255.
const BLACK: f32 = 0.5;

/// As [`correct`], drawing on the photo's `shadows` if it has any.
pub fn correct_developed(Developed { photo, shadows }: Developed, options: &CorrectOptions) -> Corrected {
    // A merge exposes the picture in full, whatever the strength.
    let Some(shadows) = shadows.filter(|_| options.strengths()[0] == 1.0) else { return correct(photo.image, options) };
    let frames = [&photo.image, &shadows];
    match merge_sparing(0, frames.len(), |index| Ok::<_, Infallible>(frames[index].clone()), options) {
        Ok(Merged { mut corrected, .. }) => {
            // A merge counts from its own exposure.
            corrected.report.corrections.exposure_stops = rounded(stops(&corrected.image) - stops(&photo.image));
            corrected
        }
        // The picture shows too little to be aligned even with itself.
        Err(_) => correct(photo.image, options),
    }
}

/// As [`merge_blurring`]. If every frame has `shadows`, then none is bright enough, and the brightest's are used too.
///
/// What is returned counts and names only the caller's frames. Any of them may be asked for several times.
pub fn merge_developed<E>(
    outlines: &[Polygon],
    spare_bytes: usize,
    count: usize,
    mut frame: impl FnMut(usize) -> Result<Developed, E>,
    options: &CorrectOptions,
) -> Result<Merged, MergeError<E>> {
    let mut read = Frames { kept: vec![None; count], room: spare_bytes, brightest: None };
    if BRACKET_FRAMES.contains(&count) && BRACKET_FRAMES.contains(&(count + 1)) {
        for index in 0..count {
            read.add(index, frame(index).map_err(MergeError::Frame)?);
            if read.brightest.is_none() {
                break;
            }
        }
    }
    let Frames { mut kept, brightest, .. } = read;
    let mut supply = |index: usize| kept[index].take().map_or_else(|| frame(index).map(|it| it.photo.image), Ok);
    if let Some(brightest) = brightest {
        let with_shadows = |index| if index == count { Ok(brightest.shadows.clone()) } else { supply(index) };
        match merge_blurring(outlines, spare_bytes, count + 1, with_shadows, options) {
            Ok(merged) => return Ok(brightest.unnamed_in(merged, count)),
            // The shadows would side with their own frame, and another would be blamed.
            Err(MergeError::Mismatch { .. }) => {}
            Err(error) => return Err(error),
        }
    }
    merge_blurring(outlines, spare_bytes, count, supply, options)
}

/// Those that were read before the merge began, since it must be told how many frames there are.
struct Frames {
    kept: Vec<Option<Image>>,
    /// In bytes.
    room: usize,
    /// `None` once a frame has no `shadows`.
    brightest: Option<Brightest>,
}

struct Brightest {
    index: usize,
    stops: f32,
    shadows: Image,
}

impl Brightest {
    /// Takes its shadows out of what is said of a merge of `count` files.
    fn unnamed_in(self, mut merged: Merged, count: usize) -> Merged {
        if merged.best_frame == count {
            merged.best_frame = self.index;
        }
        let added = f64::from(stops(&self.shadows) - self.stops);
        merged.report.range_stops = rounded((merged.report.range_stops - added).max(0.0));
        merged.report.frames = count;
        merged
    }
}

impl Frames {
    fn add(&mut self, index: usize, Developed { photo, shadows }: Developed) {
        self.brightest = shadows.map(|shadows| {
            let own = Brightest { index, stops: stops(&photo.image), shadows };
            self.brightest.take().filter(|other| other.stops >= own.stops).unwrap_or(own)
        });
        // The merge asks for the first at once.
        let left = self.room.checked_sub(if index == 0 { 0 } else { photo.image.pixels().len() });
        self.room = left.unwrap_or_default();
        self.kept[index] = left.map(|_| photo.image);
    }
}

/// A picture's mean light, in stops from white.
fn stops(image: &Image) -> f32 {
    let pixels = image.pixels().as_chunks::<3>().0;
    let greens = pixels.iter().step_by((pixels.len() / SAMPLES) | 1).map(|[_, green, _]| f32::from(*green));
    let [stops] = weighted_mean(greens.map(|green| ([srgb::stops(green.max(BLACK) / 255.0)], 1.0)));
    stops
}
