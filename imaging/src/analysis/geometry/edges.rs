//! Finds the straight or gently bowed edges of a photo, to a fraction of a pixel.

use std::ops::Range;

use crate::analysis::preview::Preview;
use crate::math::{log2, par_for_each, vectorised};
use crate::pixels::Plane;

/// The mean brightness is taken from one pixel in this many.
const MEAN_STEP: usize = 37;
/// Added before the logarithm: a share of that mean, and steps of 1020. Lower, and noise in shadows makes edges.
const FLOOR: [f32; 2] = [0.5, 40.0];

/// The faintest edge followed, as a change in log brightness per pixel. Wall corners are faint.
const FAINTEST: f32 = 0.0015;
/// The largest lean followed, as a slope.
const STEEPEST: f32 = 0.55;
/// The most pixels that an edge moves from one row to the next. More, and it jumps to its neighbour.
const MAX_JUMP: f32 = 0.9;
const ROWS_PER_TASK: usize = 96;

/// How far, in pixels, an edge may stray from an arc before it is split.
const STRAY: f64 = 0.8;
/// The shortest edge kept, as a share of the long edge and in pixels.
const SHORTEST: f64 = 0.02;
const FEWEST_ROWS: usize = 12;
/// An edge curls where it meets another, so this many rows at each end are left out.
const CURLED_ROWS: usize = 2;
/// No lens bends an edge more than this, as a change of slope over half the diagonal.
const MOST_BENT: f64 = 0.4;
/// Pixels added to an edge's scatter, so that none is trusted without limit.
const LEAST_SCATTER: f64 = 0.03;
/// Smoothing makes about this many rows share their errors.
const CORRELATED_ROWS: f64 = 6.0;

/// Positions are measured from the photo's centre in *radii*, halves of its diagonal.
#[derive(Clone, Copy, Debug)]
pub struct Edge {
    /// Its start, middle and end, each as a position across its direction and one along it.
    pub points: [[f64; 2]; 3],
    /// The standard error of a position, were it measured from the whole edge.
    pub error: f64,
}

impl Edge {
    pub fn length(&self) -> f64 {
        self.points[2][1] - self.points[0][1]
    }

    /// How far its middle lies from the straight line between its ends.
    pub fn bow(&self) -> f64 {
        let [start, middle, end] = self.points;
        middle[0] - start[0] - (end[0] - start[0]) * (middle[1] - start[1]) / self.length()
    }
}

/// Where an edge crosses a row.
#[derive(Clone, Copy)]
struct Crossing {
    x: f32,
    rising: bool,
}

/// The edges that run down the photo, and those that run across it.
pub fn trace(preview: &Preview, threads: usize) -> [Vec<Edge>; 2] {
    let sum = |&[r, g, b]: &[u8; 3]| u16::from(r) + 2 * u16::from(g) + u16::from(b);
    let mut sums = Plane::filled(preview.width, preview.height, 0);
    vectorised(
        #[inline(always)]
        || sums.values.iter_mut().zip(&preview.pixels).for_each(|(out, pixel)| *out = sum(pixel)),
    );
    let sample = sums.values.iter().step_by(MEAN_STEP);
    let mean = sample.clone().map(|&sum| f32::from(sum)).sum::<f32>() / sample.len() as f32;
    let floor = FLOOR[0] * mean + FLOOR[1];
    [downwards(&sums, floor, threads), downwards(&transposed(&sums), floor, threads)]
}

fn transposed(plane: &Plane<u16>) -> Plane<u16> {
    let mut turned = Plane::filled(plane.height, plane.width, 0);
    for (x, column) in turned.values.chunks_exact_mut(plane.height).enumerate() {
        for (out, row) in column.iter_mut().zip(plane.values.chunks_exact(plane.width)) {
            *out = row[x];
        }
    }
    turned
}

/// Edges are followed in the logarithm of `sums` plus `floor`, whose steps do not depend on exposure.
fn downwards(sums: &Plane<u16>, floor: f32, threads: usize) -> Vec<Edge> {
    let mut rows = vec![Vec::new(); sums.height];
    par_for_each(threads, rows.chunks_mut(ROWS_PER_TASK).enumerate(), |(task, rows)| {
        vectorised(
            #[inline(always)]
            || find_crossings(sums, floor, task * ROWS_PER_TASK, rows),
        );
    });

    let shortest = ((SHORTEST * sums.width.max(sums.height) as f64) as usize).max(FEWEST_ROWS);
    let centre = [sums.width, sums.height].map(|side| (side as f64 - 1.0) / 2.0);
    let radius = (sums.width as f64).hypot(sums.height as f64) / 2.0;
    let mut edges = Vec::new();
    follow(&rows, shortest, |top, xs| {
        smooth_parts(xs, 0..xs.len(), shortest, MOST_BENT / radius, &mut |part, fit| {
            let half = (part.len() as f64 - 1.0) / 2.0;
            let middle = (top + part.start) as f64 + half - centre[1];
            edges.push(Edge {
                points: [-half, 0.0, half].map(|y| [(fit.at(y) - centre[0]) / radius, (middle + y) / radius]),
                error: (fit.scatter + LEAST_SCATTER) * (CORRELATED_ROWS / part.len() as f64).sqrt() / radius,
            });
        });
    });
    edges
}

#[inline(always)]
fn find_crossings(sums: &Plane<u16>, floor: f32, top: usize, rows: &mut [Vec<Crossing>]) {
    let width = sums.width;
    if width < 16 {
        return;
    }
    let mut brightness = vec![0.0; (rows.len() + 4) * width];
    for (y, row) in (top..).zip(brightness.chunks_exact_mut(width)) {
        for (out, &sum) in row.iter_mut().zip(sums.row(y.saturating_sub(2).min(sums.height - 1))) {
            *out = log2(f32::from(sum) + floor) * std::f32::consts::LN_2;
        }
    }
    let [mut smooth, mut change, mut across, mut down] = [(); 4].map(|()| vec![0.0_f32; width]);
    let mut peaks = vec![0_u8; width.next_multiple_of(8)];
    for (y, crossings) in rows.iter_mut().enumerate() {
        let row = |i: usize| &brightness[(y + i) * width..][..width];
        let (a, b, c, d, e) = (row(0), row(1), row(2), row(3), row(4));
        let (smooth, change) = (&mut smooth[..width], &mut change[..width]);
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
        crossings.reserve_exact(peaks.iter().map(|&peak| usize::from(peak)).sum());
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
            while above.get(i).is_some_and(|other| other.x < crossing.x - MAX_JUMP) {
                i += 1;
            }
            match above.get(i) {
                Some(other) if other.x < crossing.x + MAX_JUMP && other.rising == crossing.rising => {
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

/// The least-squares parabola through one position per row, with rows counted from the middle one.
struct Parabola {
    middle: f64,
    slope: f64,
    /// The change of slope from row to row.
    bend: f64,
    scatter: f64,
    worst: f64,
}

impl Parabola {
    fn of(xs: &[f64]) -> Self {
        let n = xs.len() as f64;
        let points = || xs.iter().enumerate().map(|(i, &x)| (i as f64 - (n - 1.0) / 2.0, x));
        let spread = (n * n - 1.0) / 12.0;
        let [sum, lean, bow] =
            points().fold([0.0; 3], |[sum, lean, bow], (y, x)| [sum + x, lean + y * x, bow + (y * y - spread) * x]);
        let bend = bow * 30.0 / (n * spread * (n * n - 4.0));
        let fit =
            Self { middle: sum / n - bend * spread / 2.0, slope: lean / (n * spread), bend, scatter: 0.0, worst: 0.0 };
        let misses = points().map(|(y, x)| (x - fit.at(y)).powi(2));
        let (squares, worst) = misses.fold((0.0, 0.0), |(sum, worst), miss| (sum + miss, miss.max(worst)));
        Self { scatter: (squares / n).sqrt(), worst: worst.sqrt(), ..fit }
    }

    fn at(&self, y: f64) -> f64 {
        self.middle + y * (self.slope + y * self.bend / 2.0)
    }
}

/// Splits a chain at its corners until each part is straight, or bent no more than `most_bent`.
fn smooth_parts(
    xs: &[f64],
    part: Range<usize>,
    shortest: usize,
    most_bent: f64,
    found: &mut impl FnMut(Range<usize>, Parabola),
) {
    if part.len() < shortest {
        return;
    }
    let inner = part.start + CURLED_ROWS..part.end - CURLED_ROWS;
    let fit = Parabola::of(&xs[inner.clone()]);
    let excess_bow = (fit.bend.abs() - most_bent).max(0.0) * (inner.len() as f64).powi(2) / 12.0;
    if fit.worst + excess_bow < STRAY {
        return found(inner, fit);
    }
    let chord = (xs[part.end - 1] - xs[part.start]) / (part.len() - 1) as f64;
    let miss = |&i: &usize| (xs[i] - xs[part.start] - chord * (i - part.start) as f64).abs();
    let corner = inner.max_by(|a, b| miss(a).total_cmp(&miss(b))).unwrap_or(part.start + 1);
    smooth_parts(xs, part.start..corner, shortest, most_bent, found);
    smooth_parts(xs, corner..part.end, shortest, most_bent, found);
}
