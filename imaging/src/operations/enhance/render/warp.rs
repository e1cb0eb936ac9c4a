//! Reads rows of the finished frame out of the source, with a bicubic filter if it was warped.

use std::hint::black_box;

use super::bicubic::{PHASES, Positions, SPAN, resample};
use crate::analysis::geometry::{Frame, Matrix, Warp};
use crate::math::{each, max, min, nearest, prefetch};
use crate::pixels::Image;

/// Tiles are read downwards, which the processor does not foresee, so rows are asked for early.
const ROWS_AHEAD: usize = 2;
/// Positions are worked out for one pixel in this many. Between those, a warp is straight to a fiftieth of a pixel.
const STEP: usize = 16;
const KNOTS: usize = 2 * STEP;

pub struct Reader<'a> {
    frame: &'a Frame,
    /// Takes the frame's source positions on to where they lie in one exposure of a bracket.
    shake: Option<Matrix>,
    positions: Positions,
}

impl<'a> Reader<'a> {
    pub fn new(frame: &'a Frame, shake: Option<Matrix>) -> Self {
        Self { frame, shake, positions: Positions { across: [0; SPAN], down: [0; SPAN] } }
    }

    /// Fills `out`, whose length is a multiple of 16, with little-endian RGB0 from `(left, y)` on. The source's edges
    /// repeat.
    #[inline(always)]
    pub fn read(&mut self, source: &Image, left: isize, y: isize, out: &mut [u32]) {
        let Some(warp) = self.frame.warp.as_ref().or(self.shake.map(|_| &Warp::NONE)) else {
            return copy(source, self.frame.wraps, left, y, out);
        };
        let [xs, ys] = self.knots(warp, left, y);
        // A block is read as 16 bytes a row, so it stays off the last row.
        interpolate(&xs, source.width() - 4, &mut self.positions.across[..out.len()]);
        interpolate(&ys, source.height() - 5, &mut self.positions.down[..out.len()]);
        let (pixels, stride) = (source.pixels(), source.width() * 3);
        for i in (0..out.len()).step_by(STEP) {
            prefetch(pixels, self.positions.start(i, stride) as usize + (3 + ROWS_AHEAD) * stride);
        }
        resample(pixels, stride, &self.positions, out);
    }

    /// Where every [`STEP`]th pixel lies in the source, across and down.
    #[inline(always)]
    fn knots(&self, warp: &Warp, left: isize, y: isize) -> [[f32; KNOTS]; 2] {
        let (matrix, terms) = (warp.to_ideal, warp.lens.terms.map(|term| term as f32));
        let (centre, radius) = (warp.centre.map(|v| v as f32), warp.radius as f32);
        let origin =
            each(|i| (matrix[i][0] * (left as f64 + 0.5) + matrix[i][1] * (y as f64 + 0.5) + matrix[i][2]) as f32);
        let step = each(|i| matrix[i][0] as f32 * STEP as f32);
        let [mut xs, mut ys] = [[0.0; KNOTS]; 2];
        for i in 0..KNOTS {
            let along = i as i32 as f32;
            let scale = 1.0 / (origin[2] + step[2] * along);
            let ideal = [(origin[0] + step[0] * along) * scale, (origin[1] + step[1] * along) * scale];
            let square = ideal[0] * ideal[0] + ideal[1] * ideal[1];
            let reach = radius - square * (radius * terms[0] + square * (radius * terms[1]));
            (xs[i], ys[i]) = (centre[0] + ideal[0] * reach, centre[1] + ideal[1] * reach);
        }
        if let Some(shake) = self.shake {
            let rows = each(|row| each(|column| shake[row][column] as f32));
            for i in 0..KNOTS {
                let dot = |row: usize| rows[row][0] * xs[i] + rows[row][1] * ys[i] + rows[row][2];
                let scale = 1.0 / dot(2);
                (xs[i], ys[i]) = (dot(0) * scale, dot(1) * scale);
            }
        }
        [xs, ys]
    }
}

/// The corners of the blocks around the positions between `knots`, in phases, from 0 to the pixel `last`.
#[inline(always)]
fn interpolate(knots: &[f32; KNOTS], last: usize, out: &mut [u32]) {
    // Kept from seeing these numbers or across steps, the compiler makes one vector of each step. Otherwise it scatters the results.
    let counts: [f32; STEP] = black_box(std::array::from_fn(|i| i as f32));
    let last = (last as u32 * PHASES) as f32;
    let mut lines = [[0.0; SPAN / STEP]; 2];
    for i in 0..SPAN / STEP {
        lines[0][i] = (knots[i] - 1.5) * PHASES as f32;
        lines[1][i] = (knots[i + 1] - knots[i]) * (PHASES as f32 / STEP as f32);
    }
    let [starts, steps] = black_box(&lines);
    for ((out, &from), &step) in out.as_chunks_mut::<STEP>().0.iter_mut().zip(starts).zip(steps) {
        black_box(());
        for i in 0..STEP {
            out[i] = nearest(min(max(from + step * counts[i], 0.0), last));
        }
    }
}

#[inline(always)]
fn copy(source: &Image, wraps: bool, left: isize, y: isize, out: &mut [u32]) {
    let (width, y) = (source.width(), y.clamp(0, source.height() as isize - 1) as usize);
    let row = &source.pixels().as_chunks::<3>().0[y * width..][..width];
    let packed = |&[r, g, b]: &[u8; 3]| u32::from_le_bytes([r, g, b, 0]);
    let (before, rest) = out.split_at_mut(left.min(0).unsigned_abs());
    let inside = &row[left.max(0) as usize..];
    let (within, after) = rest.split_at_mut(inside.len().min(rest.len()));
    let ahead = ((y + ROWS_AHEAD) * width + left.max(0) as usize) * 3;
    for at in (ahead..ahead + within.len() * 3).step_by(64) {
        prefetch(source.pixels(), at);
    }
    for (out, pixel) in within.iter_mut().zip(inside) {
        *out = packed(pixel);
    }
    if wraps {
        before.iter_mut().rev().zip(row.iter().rev().cycle()).for_each(|(out, pixel)| *out = packed(pixel));
        after.iter_mut().zip(row.iter().cycle()).for_each(|(out, pixel)| *out = packed(pixel));
    } else {
        before.fill(packed(&row[0]));
        after.fill(packed(&row[width - 1]));
    }
}
