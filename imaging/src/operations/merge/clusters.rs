//! Keeps track of which pictures have been found to show one view.

/// Disjoint sets: each picture's view, named after one of its pictures.
pub struct Clusters(Vec<usize>);

impl Clusters {
    pub fn singletons(pictures: usize) -> Self {
        Self((0..pictures).collect())
    }

    pub fn of(&self, picture: usize) -> usize {
        self.0[picture]
    }

    pub fn join(&mut self, one: usize, other: usize) {
        let (from, to) = (self.of(other), self.of(one));
        self.0.iter_mut().filter(|view| **view == from).for_each(|view| *view = to);
    }

    pub fn members(&self, view: usize) -> impl Iterator<Item = usize> {
        (0..self.0.len()).filter(move |&picture| self.of(picture) == view)
    }
}
