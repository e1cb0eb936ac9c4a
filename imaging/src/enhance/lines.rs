//! Finds the straight, nearly vertical edges of a photo, to a fraction of a pixel.

use std::ops::Range;

use super::preview::Preview;
use crate::cpu::{share, vectorised};

/// The faintest edge followed, as a change in log brightness per pixel. Wall corners are faint.
const FAINTEST: f32 = 0.0015;
/// The largest lean followed, as a slope.
const STEEPEST: f32 = 0.55;
/// How far, in pixels, an edge may stray from a line before it is split.
const STRAY: f64 = 0.8;
/// The shortest line kept, as a share of the long edge.
const SHORTEST: f64 = 0.02;
const ROWS_PER_TASK: usize = 96;

/// A line `x = offset + slope * y`, measured from the photo's centre in lengths of its long edge.
#[derive(Clone, Copy, Debug)]
pub struct Line {
    pub offset: f64,
    pub slope: f64,
    pub length: f64,
    /// The standard error of `slope`.
    pub error: f64,
}

/// Where an edge crosses a row.
#[derive(Clone, Copy)]
struct Crossing {
    x: f32,
    rising: bool,
}

pub fn near_vertical(preview: &Preview, threads: usize) -> Vec<Line> {
    let brightness = log_brightness(preview);
    let mut rows = vec![Vec::new(); preview.height];
    share(threads, rows.chunks_mut(ROWS_PER_TASK).enumerate(), |(task, rows)| {
        vectorised(
            #[inline(always)]
            || find_crossings(preview, &brightness, task * ROWS_PER_TASK, rows),
        );
    });

    let long = preview.width.max(preview.height) as f64;
    let shortest = ((SHORTEST * long) as usize).max(12);
    let centre = [preview.width, preview.height].map(|side| (side as f64 - 1.0) / 2.0);
    let mut lines = Vec::new();
    follow(&rows, shortest, |top, xs| {
        straight_parts(xs, 0..xs.len(), shortest, &mut |part, fit| {
            let y = (top + part.start) as f64 + (part.len() as f64 - 1.0) / 2.0 - centre[1];
            let length = part.len() as f64;
            lines.push(Line {
                offset: (fit.middle - centre[0] - fit.slope * y) / long,
                slope: fit.slope,
                length: length / long,
                // Smoothing makes about six rows share their errors, and a curve has no one slope.
                error: (fit.scatter + 0.03) * (6.0 * 12.0 / length.powi(3)).sqrt() + fit.turn.abs() / 4.0,
            });
        });
    });
    lines
}

/// A table from the sum `r + 2g + b` to a brightness whose steps do not depend on exposure.
fn log_brightness(preview: &Preview) -> [f32; 1024] {
    let sample = preview.pixels.iter().step_by(37);
    let count = sample.len() as f32;
    let mean = sample.map(|&pixel| sum(pixel)).sum::<usize>() as f32 / count;
    std::array::from_fn(|sum| (sum as f32 + 0.5 * mean + 40.0).ln())
}

#[inline(always)]
fn sum([r, g, b]: [u8; 3]) -> usize {
    usize::from(r) + 2 * usize::from(g) + usize::from(b)
}

#[inline(always)]
fn find_crossings(preview: &Preview, table: &[f32; 1024], top: usize, rows: &mut [Vec<Crossing>]) {
    let width = preview.width;
    if width < 16 {
        return;
    }
    let mut brightness = Vec::with_capacity((rows.len() + 4) * width);
    for y in top..top + rows.len() + 4 {
        let y = y.saturating_sub(2).min(preview.height - 1);
        brightness.extend(preview.pixels[y * width..][..width].iter().map(|&p| table[sum(p)]));
    }
    let [mut smooth, mut change, mut across, mut down] = [(); 4].map(|()| vec![0.0_f32; width]);
    let mut peaks = vec![0_u8; width.next_multiple_of(8)];
    for (y, crossings) in rows.iter_mut().enumerate() {
        let [a, b, c, d, e] = [0, 1, 2, 3, 4].map(|i| &brightness[(y + i) * width..][..width]);
        for x in 0..width {
            smooth[x] = (a[x] + e[x] + 2.0 * (b[x] + c[x] + d[x])) * 0.125;
            change[x] = (e[x] - a[x] + d[x] - b[x]) * (1.0 / 6.0);
        }
        for (out, s) in across[2..].iter_mut().zip(smooth.windows(5)) {
            *out = (s[4] - s[0] + 2.0 * (s[3] - s[1])) * 0.125;
        }
        for (out, c) in down[1..].iter_mut().zip(change.windows(3)) {
            *out = (c[0] + c[2] + 2.0 * c[1]) * 0.25;
        }
        // The outermost columns are skipped: a border or a scan's edge is not part of the room.
        let inner = across[4..width - 4].windows(3).zip(&down[5..]);
        for (peak, (g, down)) in peaks[5..].iter_mut().zip(inner) {
            let here = g[1].abs();
            let tallest = (here > g[0].abs()) & (here >= g[2].abs());
            *peak = u8::from(tallest & (here > FAINTEST) & (down.abs() < STEEPEST * here));
        }
        for (group, &flags) in peaks.as_chunks::<8>().0.iter().enumerate() {
            let mut flags = u64::from_le_bytes(flags);
            while flags != 0 {
                let x = group * 8 + flags.trailing_zeros() as usize / 8;
                flags &= flags - 1;
                let (left, here, right) = (across[x - 1], across[x], across[x + 1]);
                let vertex = 0.5 * (left - right) / (left - 2.0 * here + right);
                crossings.push(Crossing { x: x as f32 + vertex, rising: here > 0.0 });
            }
        }
    }
}

/// Links crossings from row to row, and reports each long chain's first row and positions.
fn follow(rows: &[Vec<Crossing>], shortest: usize, mut found: impl FnMut(usize, &[f64])) {
    // For each crossing: its index in the row above, and the length of its chain so far.
    let mut links: Vec<Vec<(u16, u16)>> = Vec::with_capacity(rows.len() + 1);
    let (mut continued, mut xs) = (Vec::new(), Vec::new());
    for y in 0..=rows.len() {
        let above = if y == 0 { &[][..] } else { &rows[y - 1] };
        continued.clear();
        continued.resize(above.len(), false);
        let mut i = 0;
        let link = |crossing: &Crossing| {
            while above.get(i).is_some_and(|other| other.x < crossing.x - 0.9) {
                i += 1;
            }
            match above.get(i) {
                Some(other) if other.x < crossing.x + 0.9 && other.rising == crossing.rising => {
                    continued[i] = true;
                    i += 1;
                    (i as u16 - 1, links[y - 1][i - 1].1 + 1)
                }
                _ => (0, 1),
            }
        };
        let linked = rows.get(y).map_or(&[][..], Vec::as_slice).iter().map(link).collect();
        links.push(linked);
        for (mut i, &continued) in continued.iter().enumerate() {
            let length = usize::from(links[y - 1][i].1);
            if length >= shortest && !continued {
                xs.clear();
                for y in (y - length..y).rev() {
                    xs.push(f64::from(rows[y][i].x));
                    i = usize::from(links[y][i].0);
                }
                xs.reverse();
                found(y - length, &xs);
            }
        }
    }
}

/// The least-squares line through one position per row.
struct Fit {
    middle: f64,
    slope: f64,
    /// How much the slope changes from end to end.
    turn: f64,
    scatter: f64,
    worst: f64,
}

impl Fit {
    fn of(xs: &[f64]) -> Self {
        let n = xs.len() as f64;
        let points = || xs.iter().enumerate().map(|(i, &x)| (i as f64 - (n - 1.0) / 2.0, x));
        let middle = xs.iter().sum::<f64>() / n;
        let slope = points().map(|(y, x)| y * x).sum::<f64>() * 12.0 / (n * (n * n - 1.0));
        let bow: f64 = points().map(|(y, x)| (y * y - (n * n - 1.0) / 12.0) * (x - middle)).sum();
        let turn = bow * 360.0 / n.powi(4);
        let misses = || points().map(|(y, x)| (x - middle - slope * y).abs());
        let scatter = (misses().map(|miss| miss * miss).sum::<f64>() / n).sqrt();
        Self { middle, slope, turn, scatter, worst: misses().fold(0.0, f64::max) }
    }
}

/// Splits a chain at its bends until the parts are straight.
fn straight_parts(xs: &[f64], part: Range<usize>, shortest: usize, found: &mut impl FnMut(Range<usize>, Fit)) {
    if part.len() < shortest {
        return;
    }
    // An edge curls where it meets another, so the ends are left out.
    let inner = part.start + 2..part.end - 2;
    let fit = Fit::of(&xs[inner.clone()]);
    if fit.worst < STRAY {
        return found(inner, fit);
    }
    let chord = (xs[part.end - 1] - xs[part.start]) / (part.len() - 1) as f64;
    let miss = |&i: &usize| (xs[i] - xs[part.start] - chord * (i - part.start) as f64).abs();
    let bend = inner.max_by(|a, b| miss(a).total_cmp(&miss(b))).unwrap_or(part.start + 1);
    straight_parts(xs, part.start..bend, shortest, found);
    straight_parts(xs, bend..part.end, shortest, found);
}
