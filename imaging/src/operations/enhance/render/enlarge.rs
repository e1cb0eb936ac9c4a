//! Interpolates planes from their grid to the pixels of one tile, from the top down.

use super::bicubic::SPAN;
use crate::analysis::geometry::Frame;
use crate::pixels::Plane;

/// The pixels that are interpolated at once. A shorter run overshoots, and the next writes over that.
const RUN: usize = 16;

type Rows<const N: usize> = [[f32; SPAN + RUN]; N];

#[repr(C, align(64))]
pub struct Enlarged<'a, const N: usize> {
    above: Rows<N>,
    below: Rows<N>,
    row: Rows<N>,
    planes: [&'a Plane; N],
    /// How far each pixel is from its cell towards the next.
    parts: [f32; SPAN + RUN],
    /// The first pixel of each run that lies in one cell, and that cell.
    runs: Vec<(usize, usize)>,
    cells_per_row: f64,
    /// The grid row held in `above`; `below` holds the next.
    held: Option<usize>,
}

impl<'a, const N: usize> Enlarged<'a, N> {
    #[inline(always)]
    pub fn new(planes: [&'a Plane; N], frame: &Frame, left: usize, width: usize) -> Self {
        let grid = planes[0];
        let cells_per_column = grid.width as f64 / frame.width as f64;
        let (mut parts, mut runs) = ([0.0; SPAN + RUN], Vec::with_capacity(width));
        for (x, part) in parts.iter_mut().enumerate().take(width) {
            let index;
            (index, *part) = cell(left + x, cells_per_column, grid.width);
            if runs.last().is_none_or(|&(start, last)| last != index || x - start == RUN) {
                runs.push((x, index));
            }
        }
        Self {
            above: [[0.0; _]; N],
            below: [[0.0; _]; N],
            row: [[0.0; _]; N],
            planes,
            parts,
            runs,
            cells_per_row: grid.height as f64 / frame.height as f64,
            held: None,
        }
    }

    #[inline(always)]
    pub fn row(&mut self, y: usize) -> &Rows<N> {
        let height = self.planes[0].height;
        let (index, part) = cell(y, self.cells_per_row, height);
        if self.held != Some(index) {
            if self.held.is_none_or(|held| held + 1 != index) {
                self.advance(index);
            }
            self.advance((index + 1).min(height - 1));
            self.held = Some(index);
        }
        for ((row, above), below) in self.row.iter_mut().zip(&self.above).zip(&self.below) {
            for ((out, above), below) in row.iter_mut().zip(above).zip(below) {
                *out = above + (below - above) * part;
            }
        }
        &self.row
    }

    #[inline(always)]
    fn advance(&mut self, index: usize) {
        self.above = self.below;
        for (below, plane) in self.below.iter_mut().zip(self.planes) {
            let cells = plane.row(index);
            for &(start, x) in &self.runs {
                let (here, rise) = (cells[x], cells[(x + 1).min(cells.len() - 1)] - cells[x]);
                let parts = &self.parts[start..start + RUN];
                below[start..start + RUN].iter_mut().zip(parts).for_each(|(out, part)| *out = here + rise * part);
            }
        }
    }
}

/// The cell whose centre a pixel has passed, and how far it is towards the next.
#[inline(always)]
fn cell(pixel: usize, cells_per_pixel: f64, cells: usize) -> (usize, f32) {
    let at = ((pixel as f64 + 0.5) * cells_per_pixel - 0.5).max(0.0) as f32;
    let index = (at as u32 as usize).min(cells - 1);
    (index, at - index as f32)
}
