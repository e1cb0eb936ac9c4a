//! Dilation, erosion and connected components, mostly of masks.

use super::{Plane, Point};

impl<T: Copy> Plane<T> {
    /// Folds each square of `radius` with an operation that tolerates repeats, such as `max`.
    pub fn fold_around(&self, radius: usize, fold: impl Fn(T, T) -> T) -> Self {
        let fold_into = |to: &mut [T], from: &[T]| {
            to.iter_mut().zip(from).for_each(|(to, &from)| *to = fold(*to, from));
        };
        let mut across = self.clone();
        for (to, from) in across.values.chunks_mut(self.width).zip(self.values.chunks(self.width)) {
            for step in 1..=radius.min(self.width - 1) {
                fold_into(to, &from[step..]);
                fold_into(&mut to[step..], from);
            }
        }
        let mut down = across.clone();
        for step in (1..=radius.min(self.height - 1)).map(|rows| rows * self.width) {
            fold_into(&mut down.values, &across.values[step..]);
            fold_into(&mut down.values[step..], &across.values);
        }
        down
    }
}

impl Plane<bool> {
    pub fn dilate(&self, radius: usize) -> Self {
        self.fold_around(radius, |a, b| a | b)
    }

    pub fn erode(&self, radius: usize) -> Self {
        self.fold_around(radius, |a, b| a & b)
    }

    pub fn and(&self, other: &Self) -> Self {
        self.zip(other, |a, b| a & b)
    }

    pub fn or(&self, other: &Self) -> Self {
        self.zip(other, |a, b| a | b)
    }

    pub fn without(&self, other: &Self) -> Self {
        self.zip(other, |a, b| a & !b)
    }

    /// The connected components that pass a test.
    pub fn keep_components(&self, mut test: impl FnMut(&[Point]) -> bool) -> Self {
        let mut kept = self.map(|_| false);
        self.components().into_iter().filter(|patch| test(patch)).flatten().for_each(|point| kept[point] = true);
        kept
    }

    pub fn share(&self) -> f32 {
        self.values.iter().filter(|&&set| set).count() as f32 / self.values.len() as f32
    }

    /// The connected components of the set points.
    pub fn components(&self) -> Vec<Vec<Point>> {
        let mut open = self.clone();
        let mut patches = Vec::new();
        for start in 0..open.values.len() {
            if !std::mem::take(&mut open.values[start]) {
                continue;
            }
            let mut patch = vec![(start % self.width, start / self.width)];
            let mut next = 0;
            while let Some(&point) = patch.get(next) {
                patch.extend(self.neighbours(point, 1).filter(|&p| std::mem::take(&mut open[p])));
                next += 1;
            }
            patches.push(patch);
        }
        patches
    }
}
