//! The filters and statistics that the photo engine's analysis needs.

use crate::plane::Plane;

impl Plane {
    /// `width` columns from `first` on, carrying on round from the right edge to the left.
    pub fn columns(&self, first: usize, width: usize) -> Self {
        let mut values = Vec::with_capacity(width * self.height);
        for row in self.values.chunks_exact(self.width) {
            values.extend(row.iter().cycle().skip(first).take(width));
        }
        Self { width, height: self.height, values }
    }

    /// Every other value of every other row.
    pub fn halved(&self) -> Self {
        let rows = self.values.chunks_exact(self.width).step_by(2);
        let values = rows.flat_map(|row| row.iter().step_by(2)).copied().collect();
        Self { width: self.width.div_ceil(2), height: self.height.div_ceil(2), values }
    }

    /// The mean of each value's 3x3 neighbourhood.
    pub fn blurred(&self) -> Self {
        let mut values = Vec::with_capacity(self.values.len());
        let mut sums = vec![0.0; self.width + 2];
        for y in 0..self.height {
            let [above, here, below] = [y.saturating_sub(1), y, (y + 1).min(self.height - 1)].map(|y| self.row(y));
            for (((sum, a), b), c) in sums[1..].iter_mut().zip(above).zip(here).zip(below) {
                *sum = a + b + c;
            }
            (sums[0], sums[self.width + 1]) = (sums[1], sums[self.width]);
            values.extend(sums.windows(3).map(|s| (s[0] + s[1] + s[2]) * (1.0 / 9.0)));
        }
        Self { values, ..*self }
    }

    /// Smooths over about `reach` cells, but not across steps much higher than `edge`.
    ///
    /// Weighted least squares, solved along rows and columns in turn. Unlike a windowed filter it
    /// spreads nothing across an edge, which is what keeps halos away.
    pub fn smoothed_within_edges(&self, reach: f32, edge: f32) -> Self {
        let (down, across) = (self.links(edge), self.transposed().links(edge));
        let mut smooth = self.clone();
        // Weaker later rounds remove the streaks that the first leaves.
        for share in [0.76, 0.19, 0.05] {
            let stiffness = share * reach * reach;
            smooth.solve_columns(&down, stiffness);
            smooth = smooth.transposed();
            smooth.solve_columns(&across, stiffness);
            smooth = smooth.transposed();
        }
        smooth
    }

    /// How firmly each cell is tied to the one below it, from 0 to 1.
    fn links(&self, edge: f32) -> Vec<f32> {
        let below = &self.values[self.width..];
        let link = |(a, b): (&f32, &f32)| (1.0 + ((a - b) / edge).powi(2)).powi(-2);
        let mut links: Vec<f32> = self.values.iter().zip(below).map(link).collect();
        links.resize(self.values.len(), 0.0);
        links
    }

    /// Solves every column's tridiagonal system at once, so that the inner loops vectorise.
    fn solve_columns(&mut self, links: &[f32], stiffness: f32) {
        let width = self.width;
        let zeros = vec![0.0; width];
        let mut carries = vec![0.0; self.values.len()];
        let mut above = (&zeros[..], &zeros[..], &zeros[..]);
        let rows = self.values.chunks_exact_mut(width).zip(carries.chunks_exact_mut(width));
        for ((row, carry), link) in rows.zip(links.chunks_exact(width)) {
            let (row_above, carry_above) = (&above.0[..width], &above.1[..width]);
            let link_above = &above.2[..width];
            for x in 0..width {
                let (up, down) = (stiffness * link_above[x], stiffness * link[x]);
                let scale = 1.0 / (1.0 + down + up * (1.0 - carry_above[x]));
                carry[x] = down * scale;
                row[x] = (row[x] + up * row_above[x]) * scale;
            }
            above = (row, carry, link);
        }
        let mut below = &zeros[..];
        let rows = self.values.chunks_exact_mut(width).zip(carries.chunks_exact(width));
        for (row, carry) in rows.rev() {
            for ((value, carry), below) in row.iter_mut().zip(carry).zip(below) {
                *value += carry * below;
            }
            below = row;
        }
    }

    fn transposed(&self) -> Self {
        let mut values = Vec::with_capacity(self.values.len());
        for x in 0..self.width {
            values.extend(self.values.chunks_exact(self.width).map(|row| row[x]));
        }
        Self { width: self.height, height: self.width, values }
    }
}

/// A sorted sample of some values.
pub struct Ranking(Vec<f32>);

impl Ranking {
    pub fn of(values: &[f32]) -> Self {
        let step = (values.len() / 6000) | 1;
        let mut sample: Vec<f32> = values.iter().step_by(step).copied().collect();
        sample.sort_unstable_by(f32::total_cmp);
        Self(sample)
    }

    /// The value that `share` of the others lie below; 0 if there are none.
    pub fn at(&self, share: f32) -> f32 {
        self.0.get(self.index(share)).copied().unwrap_or_default()
    }

    /// The mean of the values ranked between two shares.
    pub fn mean(&self, from: f32, to: f32) -> f32 {
        let part = self.0.get(self.index(from)..=self.index(to)).unwrap_or(&[0.0]);
        part.iter().sum::<f32>() / part.len() as f32
    }

    fn index(&self, share: f32) -> usize {
        (share * self.0.len().saturating_sub(1) as f32) as usize
    }
}

/// Rises smoothly from 0 at `from` to 1 at `to`.
pub fn smooth_ramp(value: f32, from: f32, to: f32) -> f32 {
    let t = ((value - from) / (to - from)).clamp(0.0, 1.0);
    t * t * (3.0 - 2.0 * t)
}
