//! Edge-aware smoothing: evens values out along a surface, and not across its edges.

use super::Plane;
use crate::math::{added, scaled, vectorised};

/// Each round's share of the stiffness. Weaker later rounds remove the streaks that the first leaves.
const ROUNDS: [f32; 3] = [0.76, 0.19, 0.05];
/// The rows solved side by side: enough to hide a division, and few enough to stay in the cache.
const BAND: usize = 8;

/// Made once from a guide, it smooths any planes of that size.
pub struct Smoother {
    /// The affinity of each cell to the one on its right and the one below it, from 0 to 1.
    affinities: Plane<[f32; 2]>,
    /// Columns borrowed from the other side, if the left and right edges meet.
    margin: usize,
}

impl Smoother {
    /// `step` is the square of how far two cells differ, where 1 is the beginning of an edge.
    pub fn guided_by<T: Copy>(guide: &Plane<T>, wraps: bool, step: impl Fn(T, T) -> f32) -> Self {
        let margin = if wraps { guide.width / 2 } else { 0 };
        let guide = if wraps { &padded(guide, margin) } else { guide };
        let between = |a: T, b: T| {
            let slack = 1.0 + step(a, b);
            1.0 / (slack * slack)
        };
        let mut affinities = Plane::filled(guide.width, guide.height, [0.0; 2]);
        for (y, row) in affinities.values.chunks_exact_mut(guide.width).enumerate() {
            for (affinity, pair) in row.iter_mut().zip(guide.row(y).windows(2)) {
                affinity[0] = between(pair[0], pair[1]);
            }
            let below = &guide.values[(y + 1) * guide.width..];
            for ((affinity, &here), &below) in row.iter_mut().zip(guide.row(y)).zip(below) {
                affinity[1] = between(here, below);
            }
        }
        Self { affinities, margin }
    }

    /// One that stops at no edge, for planes of this one's size.
    pub fn even<T: Copy>(like: &Plane<T>, wraps: bool) -> Self {
        Self::guided_by(like, wraps, |_, _| 0.0)
    }

    /// Smooths several quantities at once over about `radius` of the long edge, but not across the edges of the guide.
    ///
    /// Weighted least squares, solved along columns and rows in turn. Unlike a windowed filter it spreads nothing
    /// across an edge, which is what keeps halos away.
    pub fn smooth<const N: usize>(&self, plane: &Plane<[f32; N]>, radius: f32) -> Plane<[f32; N]> {
        self.smooth_in_place(plane.clone(), radius)
    }

    /// [`Self::smooth`] for a plane that is large, and not needed again.
    pub fn smooth_in_place<const N: usize>(&self, plane: Plane<[f32; N]>, radius: f32) -> Plane<[f32; N]> {
        let (columns, cells) = (plane.width, radius * plane.width.max(plane.height) as f32);
        let mut smooth = if self.margin == 0 { plane } else { padded(&plane, self.margin) };
        let Plane { width, height, .. } = smooth;
        let mut carries = vec![0.0; smooth.values.len()];
        vectorised(
            #[inline(always)]
            || {
                for share in ROUNDS {
                    let stiffness = share * cells * cells;
                    let columns = Lines { count: width, apart: 1, length: height, step: width, axis: 1 };
                    columns.solve(&mut smooth.values, &self.affinities.values, &mut carries, stiffness);
                    let bands = smooth.values.chunks_mut(BAND * width).zip(self.affinities.values.chunks(BAND * width));
                    for (band, affinities) in bands {
                        let rows = Lines { count: band.len() / width, apart: width, length: width, step: 1, axis: 0 };
                        rows.solve(band, affinities, &mut carries, stiffness);
                    }
                }
            },
        );
        if self.margin == 0 { smooth } else { smooth.columns(self.margin, columns) }
    }
}

/// Parallel lines of cells. They are solved side by side, so that one's division hides behind another's.
struct Lines {
    count: usize,
    apart: usize,
    length: usize,
    step: usize,
    axis: usize,
}

impl Lines {
    /// Each line is a tridiagonal system.
    #[inline(always)]
    fn solve<const N: usize>(
        &self,
        values: &mut [[f32; N]],
        affinities: &[[f32; 2]],
        carries: &mut [f32],
        stiffness: f32,
    ) {
        for along in 0..self.length {
            let (back, tied) = if along == 0 { (0, 0.0) } else { (self.step, stiffness) };
            for line in 0..self.count {
                let at = along.wrapping_mul(self.step).wrapping_add(line.wrapping_mul(self.apart));
                let last = at.wrapping_sub(back);
                let (behind, ahead) = (tied * affinities[last][self.axis], stiffness * affinities[at][self.axis]);
                let scale = 1.0 / (1.0 + ahead + behind * (1.0 - carries[last]));
                carries[at] = ahead * scale;
                values[at] = scaled(added(values[at], values[last], behind), scale);
            }
        }
        for along in (0..self.length - 1).rev() {
            for line in 0..self.count {
                let at = along.wrapping_mul(self.step).wrapping_add(line.wrapping_mul(self.apart));
                values[at] = added(values[at], values[at.wrapping_add(self.step)], carries[at]);
            }
        }
    }
}

fn padded<T: Copy>(plane: &Plane<T>, margin: usize) -> Plane<T> {
    plane.columns(plane.width - margin, plane.width + 2 * margin)
}
