//! A rectangle of the grid.

use super::Area;
use crate::pixels::{Plane, Point};

/// `right` and `bottom` lie just outside.
#[derive(Clone, Copy)]
pub struct Region {
    pub left: usize,
    pub top: usize,
    pub right: usize,
    pub bottom: usize,
}

impl Region {
    pub fn bounding(points: impl Iterator<Item = Point>) -> Self {
        let nothing = Self { left: usize::MAX, top: usize::MAX, right: 0, bottom: 0 };
        points.fold(nothing, |region, (x, y)| Self {
            left: region.left.min(x),
            top: region.top.min(y),
            right: region.right.max(x + 1),
            bottom: region.bottom.max(y + 1),
        })
    }

    pub fn width(self) -> usize {
        self.right.saturating_sub(self.left)
    }

    pub fn height(self) -> usize {
        self.bottom.saturating_sub(self.top)
    }

    pub fn contains(self, (x, y): Point) -> bool {
        (self.left..self.right).contains(&x) && (self.top..self.bottom).contains(&y)
    }

    pub fn grown(self, by: usize, within: &Plane) -> Self {
        Self {
            left: self.left.saturating_sub(by),
            top: self.top.saturating_sub(by),
            right: (self.right + by).min(within.width),
            bottom: (self.bottom + by).min(within.height),
        }
    }

    pub fn area(self, of: &Plane) -> Area {
        let (width, height) = (of.width as f32, of.height as f32);
        let region = self.grown(0, of);
        Area {
            x: region.left as f32 / width,
            y: region.top as f32 / height,
            width: region.width() as f32 / width,
            height: region.height() as f32 / height,
        }
    }

    pub fn points(self) -> impl Iterator<Item = Point> {
        (self.top..self.bottom).flat_map(move |y| (self.left..self.right).map(move |x| (x, y)))
    }
}
