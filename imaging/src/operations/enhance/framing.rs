//! Where the points of a photo lie once it has been straightened and cropped.

use crate::pixels::Plane;

/// Between this many points a side, a lens's curve is straight to well within a pixel.
const POINTS: usize = 33;
/// The steps taken to invert the mapping. A frame is turned and enlarged only a little, so each leaves little error.
const ITERATIONS: usize = 24;

/// How a corrected picture lies in its photo. For a bracket, that is its best frame.
#[derive(Clone)]
pub struct Framing(Plane<[f32; 2]>);

impl Framing {
    /// `source` takes a position in the `finished` picture to one in the `photo`, both in pixels.
    pub(crate) fn new(finished: [usize; 2], photo: [usize; 2], source: impl Fn(f64, f64) -> [f64; 2]) -> Self {
        let at = |point: usize, axis: usize| (point * finished[axis]) as f64 / (POINTS - 1) as f64;
        Self(Plane::from_fn(POINTS, POINTS, |x, y| {
            let there = source(at(x, 0), at(y, 1));
            [0, 1].map(|axis| (there[axis] / photo[axis].max(1) as f64) as f32)
        }))
    }

    /// Where a point of the photo is in the picture, both in fractions. One that was cropped off is outside 0 to 1.
    pub fn place(&self, point: [f32; 2]) -> [f32; 2] {
        (0..ITERATIONS).fold(point, |guess, _| {
            let reached = self.source(guess);
            [0, 1].map(|axis| guess[axis] + point[axis] - reached[axis])
        })
    }

    fn source(&self, point: [f32; 2]) -> [f32; 2] {
        let inside = point.map(|at| at.clamp(0.0, 1.0));
        let [(x, right), (y, down)] = inside.map(|at| {
            let at = at * (POINTS - 1) as f32;
            let cell = (at as usize).min(POINTS - 2);
            (cell, at - cell as f32)
        });
        [0, 1].map(|axis| {
            let along = |y| self.0[(x, y)][axis] * (1.0 - right) + self.0[(x + 1, y)][axis] * right;
            along(y) * (1.0 - down) + along(y + 1) * down + point[axis] - inside[axis]
        })
    }
}

impl std::fmt::Debug for Framing {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "Framing({:?} to {:?})", self.source([0.0; 2]), self.source([1.0; 2]))
    }
}
