//! A closed outline, and the pixels inside it.

use std::ops::Range;

use crate::pixels::Plane;

/// An outline in fractions of a picture, from its top left corner. It may cross itself, as a brush's does:
/// whatever it winds around is inside.
#[derive(Clone, Debug, PartialEq)]
pub struct Polygon(Vec<[f32; 2]>);

impl Polygon {
    /// Points that are not finite are dropped.
    pub fn new(points: impl IntoIterator<Item = [f32; 2]>) -> Self {
        Self(points.into_iter().filter(|point| point.iter().all(|it| it.is_finite())).collect())
    }

    /// Where `place` takes it. Sides are divided first, since they may be bent.
    pub fn moved(&self, place: impl Fn([f32; 2]) -> [f32; 2]) -> Self {
        const PIECES_ACROSS: f32 = 24.0;
        let divided = self.sides().flat_map(|([x, y], to)| {
            let [dx, dy] = [to[0] - x, to[1] - y];
            let pieces = (dx.hypot(dy) * PIECES_ACROSS).ceil().clamp(1.0, 2.0 * PIECES_ACROSS);
            (0..pieces as usize).map(move |i| [x + dx * i as f32 / pieces, y + dy * i as f32 / pieces])
        });
        Self::new(divided.map(place))
    }

    /// Whether the centre of any pixel is inside it, in a picture of this size.
    pub fn covers_a_pixel(&self, width: usize, height: usize) -> bool {
        let [_, mut rows] = self.bounds([width, height]);
        rows.any(|y| self.runs(y, [width, height]).iter().any(|run| !run.is_empty()))
    }

    /// Where a `place` that keeps lines straight takes it.
    pub(crate) fn projected(&self, place: impl Fn([f32; 2]) -> [f32; 2]) -> Self {
        Self::new(self.0.iter().copied().map(place))
    }

    fn sides(&self) -> impl Iterator<Item = ([f32; 2], [f32; 2])> {
        self.0.iter().copied().zip(self.0.iter().copied().cycle().skip(1))
    }

    /// The columns and the rows that it reaches in a picture of this size.
    pub(super) fn bounds(&self, size: [usize; 2]) -> [Range<usize>; 2] {
        [0, 1].map(|axis| {
            let along = || self.0.iter().map(|point| point[axis].clamp(0.0, 1.0) * size[axis] as f32);
            along().fold(f32::MAX, f32::min) as usize..(along().fold(0.0, f32::max).ceil() as usize).min(size[axis])
        })
    }

    /// The runs of row `y` whose pixels have their centres inside.
    pub(super) fn runs(&self, y: usize, [width, height]: [usize; 2]) -> Vec<Range<usize>> {
        let scanline = (y as f32 + 0.5) / height as f32;
        let crossing = |(from, to): ([f32; 2], [f32; 2])| {
            let x = from[0] + (to[0] - from[0]) * (scanline - from[1]) / (to[1] - from[1]);
            (((x * width as f32).round() as usize).min(width), if to[1] > from[1] { 1 } else { -1 })
        };
        let crosses = |(from, to): &([f32; 2], [f32; 2])| (from[1] <= scanline) != (to[1] <= scanline);
        let mut crossings: Vec<(usize, i32)> = self.sides().filter(crosses).map(crossing).collect();
        crossings.sort_unstable();
        let mut winding = 0;
        let inside = crossings.windows(2).filter(|pair| {
            winding += pair[0].1;
            winding != 0
        });
        inside.map(|pair| pair[0].0..pair[1].0).collect()
    }

    /// Sets what is inside it to `value`.
    pub(super) fn draw(&self, plane: &mut Plane<bool>, value: bool) {
        let size @ [width, _] = [plane.width, plane.height];
        let [_, rows] = self.bounds(size);
        for y in rows {
            self.runs(y, size).into_iter().for_each(|run| plane.values[y * width..][run].fill(value));
        }
    }
}
