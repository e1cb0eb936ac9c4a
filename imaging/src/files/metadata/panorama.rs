//! Where a 360 photo lies on the sphere, and how a viewer should first show it.

use serde::{Deserialize, Serialize};

use crate::pixels::{Image, close_seam, is_equirectangular};

/// Rows and columns are compared as the means of this many pieces.
const PIECES: usize = 64;
/// In steps of 255. A border or a blank page matches itself too, but shows nothing.
const LEAST_CONTRAST: f32 = 3.0;
/// How far the left and right edges may differ, as a share of their contrast. Higher, and flat photos pass.
const MAX_SEAM: f32 = 0.35;
/// The most contrast at the plainer pole and at the other, as shares of the horizon's. A tripod often marks one.
const MAX_POLES: [f32; 2] = [0.15, 0.6];

/// What a viewer needs to show a 360 photo, or a part of one. It holds at any scale of the picture.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Panorama {
    pub(crate) is_cylindrical: bool,
    /// The size of the whole sphere, in the pixels of `size`.
    pub(crate) full: [u32; 2],
    /// The picture's size, and the place of its top left corner.
    pub(crate) size: [u32; 2],
    pub(crate) corner: [i32; 2],
    /// The GPano properties that do not depend on the picture's size, as they were written.
    pub(crate) view: Vec<(String, String)>,
}

impl Panorama {
    pub(crate) fn whole(width: usize, height: usize) -> Self {
        let size = [width as u32, height as u32];
        Self { is_cylindrical: false, full: size, size, corner: [0, 0], view: Vec::new() }
    }

    /// Whether the left and right edges meet.
    pub fn wraps(&self) -> bool {
        self.size[0] >= self.full[0]
    }

    /// Whether it shows every direction: 360 by 180 degrees.
    pub fn is_whole(&self) -> bool {
        !self.is_cylindrical && self.wraps() && self.size[1] >= self.full[1]
    }

    /// Makes the edges of an edited copy meet again as the original's do. Both must be of one size.
    pub fn close_seam(&self, edited: &mut Image, original: &Image) {
        if self.wraps() {
            close_seam(edited, original);
        }
    }

    pub(crate) fn is_exactly_two_to_one(&self) -> bool {
        self.is_whole() && u64::from(self.size[0]) == 2 * u64::from(self.size[1])
    }

    /// Recognises a 360 photo that has lost its metadata, as it does in a chat or on a portal.
    ///
    /// Its left and right edges are one line from ceiling to floor, and its top and bottom rows are each one point.
    pub(crate) fn seen_in(image: &Image) -> Option<Self> {
        let (width, height) = (image.width(), image.height());
        if !is_equirectangular(width, height) || height < PIECES {
            return None;
        }
        let [left, right] = [0, width - 1].map(|x| Line::of(height, |y| image.pixel(x, y)));
        let row = |y| Line::of(width, |x| image.pixel(x, y)).contrast();
        let poles = [row(0), row(height - 1)];
        let horizon = (row(height / 3) + row(height / 2) + row(2 * height / 3)) / 3.0;

        let shows_something = left.contrast().min(horizon) >= LEAST_CONTRAST;
        let edges_meet = left.distance(&right) <= MAX_SEAM * left.contrast();
        let (plainer, busier) = (poles[0].min(poles[1]), poles[0].max(poles[1]));
        let rows_converge = plainer <= MAX_POLES[0] * horizon && busier <= MAX_POLES[1] * horizon;
        (shows_something && edges_meet && rows_converge).then(|| Self::whole(width, height))
    }
}

/// The mean colour of each piece of a row or a column, in which noise counts for little.
struct Line([[f32; 3]; PIECES]);

impl Line {
    fn of(length: usize, pixel: impl Fn(usize) -> [u8; 3]) -> Self {
        Self(std::array::from_fn(|piece| {
            let span = piece * length / PIECES..(piece + 1) * length / PIECES;
            [0, 1, 2].map(|c| span.clone().map(|at| f32::from(pixel(at)[c])).sum::<f32>() / span.len() as f32)
        }))
    }

    fn distance(&self, other: &Self) -> f32 {
        let values = self.0.as_flattened().iter().zip(other.0.as_flattened());
        values.map(|(one, other)| (one - other).abs()).sum::<f32>() / (3 * PIECES) as f32
    }

    /// How far it is from a line of one colour.
    fn contrast(&self) -> f32 {
        let mean = [0, 1, 2].map(|c| self.0.iter().map(|piece| piece[c]).sum::<f32>() / PIECES as f32);
        self.distance(&Self([mean; PIECES]))
    }
}
