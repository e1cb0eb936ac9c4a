//! A small grid of values: one channel of a picture, or a mask, on which decisions are taken.

use std::ops::{Index, IndexMut};

#[derive(Clone)]
pub struct Plane<T = f32> {
    pub width: usize,
    pub height: usize,
    pub values: Vec<T>,
}

pub type Point = (usize, usize);

/// Red, green and blue, 0 to 255.
pub type RgbPlanes = [Plane; 3];

impl<T: Copy> Plane<T> {
    pub fn filled(width: usize, height: usize, value: T) -> Self {
        Self { width, height, values: vec![value; width * height] }
    }

    pub fn from_fn(width: usize, height: usize, mut at: impl FnMut(usize, usize) -> T) -> Self {
        let mut values = Vec::with_capacity(width * height);
        for y in 0..height {
            values.extend((0..width).map(|x| at(x, y)));
        }
        Self { width, height, values }
    }

    /// A plane of this size, from a function of the position in `values`.
    pub fn like<U>(&self, at: impl FnMut(usize) -> U) -> Plane<U> {
        let values = (0..self.values.len()).map(at).collect();
        Plane { width: self.width, height: self.height, values }
    }

    pub fn map<U>(&self, f: impl Fn(T) -> U) -> Plane<U> {
        let values = self.values.iter().map(|&value| f(value)).collect();
        Plane { width: self.width, height: self.height, values }
    }

    pub fn zip<U: Copy, V>(&self, other: &Plane<U>, f: impl Fn(T, U) -> V) -> Plane<V> {
        let values = self.values.iter().zip(&other.values).map(|(&a, &b)| f(a, b)).collect();
        Plane { width: self.width, height: self.height, values }
    }

    pub fn row(&self, y: usize) -> &[T] {
        &self.values[y * self.width..][..self.width]
    }

    /// The points within `radius` of one, itself included.
    pub fn neighbours(&self, (x, y): Point, radius: usize) -> impl Iterator<Item = Point> + use<T> {
        let columns = x.saturating_sub(radius)..(x + radius + 1).min(self.width);
        let rows = y.saturating_sub(radius)..(y + radius + 1).min(self.height);
        rows.flat_map(move |y| columns.clone().map(move |x| (x, y)))
    }

    /// `width` columns from `first` on, carrying on round from the right edge to the left.
    pub fn columns(&self, first: usize, width: usize) -> Self {
        let rows = self.values.chunks_exact(self.width);
        let values = rows.flat_map(|row| row.iter().cycle().skip(first).take(width)).copied().collect();
        Self { width, height: self.height, values }
    }
}

impl<T> Index<Point> for Plane<T> {
    type Output = T;

    fn index(&self, (x, y): Point) -> &T {
        &self.values[y * self.width + x]
    }
}

impl<T> IndexMut<Point> for Plane<T> {
    fn index_mut(&mut self, (x, y): Point) -> &mut T {
        &mut self.values[y * self.width + x]
    }
}
