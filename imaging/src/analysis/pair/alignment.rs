//! How a candidate's frame lies against its original's.

use serde::Serialize;

use crate::pixels::Plane;

/// Where each point of the original lies in the candidate, in fractions of their sizes.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
pub struct Alignment {
    pub(crate) x: Axis,
    pub(crate) y: Axis,
}

/// A scale about the centre, then a shift.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
pub(crate) struct Axis {
    pub scale: f32,
    pub shift: f32,
}

impl Axis {
    const SAME: Self = Self { scale: 1.0, shift: 0.0 };

    pub fn apply(self, at: f32) -> f32 {
        0.5 + (at - 0.5) * self.scale + self.shift
    }

    /// The stretch of the original that the candidate shows.
    pub fn covered(self) -> (f32, f32) {
        let back = |at: f32| (0.5 + (at - 0.5 - self.shift) / self.scale).clamp(0.0, 1.0);
        (back(0.0), back(1.0))
    }

    /// The share in common, where the candidate may be `allowance` times as long without penalty.
    fn kept(self, allowance: f32) -> f32 {
        let (from, to) = self.covered();
        (to - from) * (self.scale * allowance.max(1.0)).min(1.0)
    }

    pub fn on_grid(self, at: f32, points: usize) -> f32 {
        self.apply((at + 0.5) / points as f32) * points as f32 - 0.5
    }
}

impl Alignment {
    pub(crate) const SAME: Self = Self { x: Axis::SAME, y: Axis::SAME };

    /// Where each point of the candidate lies in the original.
    pub(crate) fn inverse(self) -> Self {
        let [x, y] = [self.x, self.y].map(|axis| Axis { scale: 1.0 / axis.scale, shift: -axis.shift / axis.scale });
        Self { x, y }
    }

    /// The share of the frame kept. `widening` is the candidate's aspect over the original's:
    /// margins that only fill out another shape are cut off on delivery and cost nothing.
    pub(crate) fn framing(self, widening: f32) -> f32 {
        self.x.kept(widening) * self.y.kept(1.0 / widening)
    }

    pub(crate) fn coverage(self, width: usize, height: usize) -> Plane<bool> {
        let inside =
            |axis: Axis, at: usize, points: usize| (0.0..=1.0).contains(&axis.apply((at as f32 + 0.5) / points as f32));
        Plane::from_fn(width, height, |x, y| inside(self.x, x, width) && inside(self.y, y, height))
    }
}
