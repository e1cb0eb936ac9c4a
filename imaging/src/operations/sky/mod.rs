//! Finds the sky of a photo, and gives it a candidate's sky with nothing else of the candidate.
//!
//! A place is sky only if it looks like sky in the camera's picture. The candidate can only speak against it.

mod gaps;
mod glimpses;
mod open;
mod paint;
mod skies;

use crate::analysis::pair::{Alignment, Grid};
use crate::pixels::Image;
pub(crate) use skies::Sky;

/// The sky is traced at about 1024 by 683, which parts it from a wire or a gutter.
const GRID_POINTS: usize = 1024 * 683;
/// Each round knows the sky's colours further into the trees, and takes as long again.
const ROUNDS: usize = 2;

/// Whether a photo has a smooth, bright or blue area along its top that could be sky. A white ceiling is one too.
pub fn shows_sky(photo: &Image) -> bool {
    !photo.pixels().is_empty() && {
        let view = Grid::new(photo, photo, GRID_POINTS).whole(photo);
        open::find(&view, None).share() > 0.0
    }
}

impl Sky {
    /// Neither picture may be empty.
    pub fn of(original: &Image, candidate: &Image, alignment: Alignment) -> Self {
        let grid = Grid::new(original, candidate, GRID_POINTS);
        // As sharp as the camera allows, since this one draws the skyline.
        let before = Grid::new(original, original, GRID_POINTS).whole(original);
        let after = grid.view(candidate, alignment);
        let covered = alignment.coverage(grid.width, grid.height);
        let usable = open::thin_and_dark(&after).dilate(1).zip(&covered, |wire, covered| covered && !wire);

        let open = open::find(&before, Some(&after));
        let mut sky = Self::around(open, &covered.map(|_| false), before, after, &usable);
        for _ in 0..ROUNDS {
            let [open, glimpses, zone] = gaps::widen(&sky, &covered);
            sky = Self { zone, ..Self::around(open, &glimpses, sky.before, sky.after, &usable) };
        }
        sky
    }
}
