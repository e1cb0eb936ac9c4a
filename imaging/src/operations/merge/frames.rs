//! Fetches a set's frames, keeps those that fit in memory, and stacks them the same way up.

use super::error::{MergeError, Mismatch};
use super::stack::Stack;
use super::turn::Turn;
use crate::analysis::preview::Preview;
use crate::pixels::Image;

type Failure = MergeError<()>;

pub struct Frames<'a> {
    supply: &'a mut dyn FnMut(usize) -> Option<Image>,
    kept: Vec<Option<Image>>,
    /// Each frame's size once it is turned.
    sizes: Vec<[usize; 2]>,
    pub turns: Vec<Turn>,
    threads: usize,
}

impl<'a> Frames<'a> {
    /// Frames are kept until they fill `spare_bytes`.
    pub fn stacked(
        count: usize,
        supply: &'a mut dyn FnMut(usize) -> Option<Image>,
        mut spare_bytes: usize,
        panorama: bool,
        threads: usize,
    ) -> Result<(Self, Stack), Failure> {
        let (mut sizes, mut previews, mut kept) = (Vec::new(), Vec::new(), Vec::new());
        for odd in 0..count {
            let image = supply(odd).ok_or(MergeError::Frame(()))?;
            if image.pixels().is_empty() {
                return Err(MergeError::Mismatch { odd, reason: Mismatch::View });
            }
            sizes.push([image.width(), image.height()]);
            previews.push(Preview::of(&image, threads));
            let left = spare_bytes.checked_sub(image.pixels().len());
            spare_bytes = left.unwrap_or_default();
            kept.push(left.map(|_| image));
        }
        let mut frames = Self { supply, kept, sizes, turns: vec![Turn::NONE; count], threads };
        loop {
            let (odd, reason) = match frames.odd_size() {
                Some(odd) => (odd, Mismatch::Size),
                None => match Stack::of(frames.size(), &previews, panorama, threads) {
                    Ok(stack) => return Ok((frames, stack)),
                    Err(odd) => (odd, Mismatch::View),
                },
            };
            // Each frame is turned once at most, which ends the loop.
            let turn = (frames.turns[odd] == Turn::NONE).then(|| Turn::to_fit(odd, &previews, &frames.sizes));
            let turn = turn.flatten().ok_or(MergeError::Mismatch { odd, reason })?;
            (frames.turns[odd], frames.sizes[odd]) = (turn, turn.size(frames.sizes[odd]));
            previews[odd] = Preview::of(&frames.take(odd)?, threads);
        }
    }

    pub fn size(&self) -> [usize; 2] {
        self.sizes[0]
    }

    /// One frame, turned. It is fetched again unless it was kept.
    pub fn take(&mut self, index: usize) -> Result<Image, Failure> {
        let image = self.kept[index].take().or_else(|| (self.supply)(index)).ok_or(MergeError::Frame(()))?;
        let image = self.turns[index].image(image, self.threads);
        let unchanged = [image.width(), image.height()] == self.sizes[index];
        if unchanged { Ok(image) } else { Err(MergeError::Mismatch { odd: index, reason: Mismatch::Size }) }
    }

    /// The last frame of the rarest size. Of two sizes as rare, it is the upright one, as most rooms are shot wide.
    fn odd_size(&self) -> Option<usize> {
        let alike = |index: usize| self.sizes.iter().filter(|size| **size == self.sizes[index]).count();
        let is_wide = |index: usize| self.sizes[index][0] >= self.sizes[index][1];
        (0..self.sizes.len()).rev().min_by_key(|&i| (alike(i), is_wide(i))).filter(|&odd| alike(odd) < self.sizes.len())
    }
}
