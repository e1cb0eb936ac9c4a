//! Hides what is inside an outline for good.
//!
//! A true blur can be undone in part. This keeps at most nine rounded colours of each area, and paints it anew from
//! those and from what surrounds it.

use std::ops::Range;

use super::Polygon;
use crate::math::{lerp, ramp_over};
use crate::pixels::{Image, Plane, Point, RgbPlanes, inpaint};

/// The colours kept along an area's longer side.
const CELLS: usize = 3;
/// Each is rounded to this many levels.
const STEP: f32 = 8.0;
/// An area is blended into its surroundings on a grid whose longer side has this many points.
const GRID_EDGE: usize = 64;
/// The blend's width, as a share of the area's shorter side.
const SOFTNESS: f32 = 0.08;
/// The area's own colours start, and take over, at these shares of its blurred shape. Its outline is at a half.
const BLEND: [f32; 2] = [0.5, 1.0];
/// The sigma, in grid points, that keeps the grid itself from showing.
const SMOOTHING: f32 = 0.8;

/// Blurs what is inside the outlines beyond recovery. No pixel outside them changes.
///
/// Outlines whose bounding boxes overlap make one area, so no pixel is painted for more than one.
pub fn blur(image: &mut Image, areas: &[Polygon]) {
    let size = [image.width(), image.height()];
    let areas: Vec<_> = grouped(areas, size).into_iter().map(|group| Area::new(group, size)).collect();
    // All are wiped before any is blended, or one would take up the detail of another beside it.
    areas.iter().for_each(|area| area.wipe(image));
    areas.iter().for_each(|area| area.blend(image));
}

/// Columns and rows.
type Bounds = [Range<usize>; 2];

/// The outlines, in groups of which no two have bounds that overlap.
fn grouped(polygons: &[Polygon], size: [usize; 2]) -> Vec<(Bounds, Vec<&Polygon>)> {
    let overlap = |one: &Bounds, other: &Bounds| one.iter().zip(other).all(|(a, b)| a.start < b.end && b.start < a.end);
    let mut groups: Vec<(Bounds, Vec<&Polygon>)> = Vec::new();
    for polygon in polygons {
        let (mut bounds, mut members) = (polygon.bounds(size), vec![polygon]);
        if bounds.iter().any(Range::is_empty) {
            continue;
        }
        while let Some(place) = groups.iter().position(|(other, _)| overlap(&bounds, other)) {
            let (other, others) = groups.remove(place);
            bounds = [0, 1].map(|i| bounds[i].start.min(other[i].start)..bounds[i].end.max(other[i].end));
            members.extend(others);
        }
        groups.push((bounds, members));
    }
    groups
}

struct Area {
    /// The picture's.
    size: [usize; 2],
    bounds: Bounds,
    /// What is inside, for each row of the bounds.
    runs: Vec<Vec<Range<usize>>>,
}

/// A grid over some columns and rows of the picture.
struct Grid {
    corner: [usize; 2],
    size: [usize; 2],
    points: [usize; 2],
}

impl Area {
    fn new((bounds, polygons): (Bounds, Vec<&Polygon>), size: [usize; 2]) -> Self {
        let row = |y| {
            let mut runs: Vec<_> = polygons.iter().flat_map(|polygon| polygon.runs(y, size)).collect();
            runs.sort_unstable_by_key(|run| run.start);
            runs.dedup_by(|next, run| {
                let joins = next.start <= run.end;
                run.end = if joins { run.end.max(next.end) } else { run.end };
                joins
            });
            runs.shrink_to_fit();
            runs
        };
        Self { size, runs: bounds[1].clone().map(row).collect(), bounds }
    }

    fn pixels(&self) -> impl Iterator<Item = Point> {
        let rows = self.bounds[1].clone().zip(&self.runs);
        rows.flat_map(|(y, runs)| runs.iter().cloned().flatten().map(move |x| (x, y)))
    }

    fn wipe(&self, image: &mut Image) {
        let grid = Grid::new(&self.bounds, CELLS);
        let (colours, counts) = grid.means(image, self.pixels());
        let rounded = colours.map(|channel| channel.map(|level| (level / STEP).round() * STEP));
        self.paint(image, &grid, &inpaint(&rounded, &counts.map(|count| count > 0)));
    }

    fn blend(&self, image: &mut Image) {
        let margin = self.bounds[0].len().max(self.bounds[1].len()) / 10 + 1;
        let [columns, rows] = [0, 1].map(|axis| {
            self.bounds[axis].start.saturating_sub(margin)..(self.bounds[axis].end + margin).min(self.size[axis])
        });
        let grid = Grid::new(&[columns.clone(), rows.clone()], GRID_EDGE);
        let (colours, all) = grid.means(image, rows.flat_map(|y| columns.clone().map(move |x| (x, y))));
        let (_, own) = grid.means(image, self.pixels());
        let outside = own.map(|count| count == 0);
        if outside.share() == 0.0 {
            return;
        }
        let sigma = (SOFTNESS * grid.points[0].min(grid.points[1]) as f32).max(0.5);
        let inside = own.zip(&all, |own, all| own as f32 / all.max(1) as f32).blur(sigma);
        let around = inpaint(&colours, &outside);
        let opacity = |i: usize| ramp_over(inside.values[i], BLEND);
        let blended = std::array::from_fn(|c| {
            inside.like(|i| lerp(around[c].values[i], colours[c].values[i], opacity(i))).blur(SMOOTHING)
        });
        self.paint(image, &grid, &blended);
    }

    fn paint(&self, image: &mut Image, grid: &Grid, colours: &RgbPlanes) {
        let pixels = image.pixels_mut().as_chunks_mut::<3>().0;
        for (x, y) in self.pixels() {
            let within = (x.saturating_sub(grid.corner[0]), y - grid.corner[1]);
            pixels[y * self.size[0] + x] = colours.each_ref().map(|it| (it.under(within, grid.size) + 0.5) as u8);
        }
    }
}

impl Grid {
    fn new(bounds: &Bounds, most_points: usize) -> Self {
        let size = bounds.each_ref().map(Range::len);
        let points = size.map(|side| (side * most_points).div_ceil(size[0].max(size[1])).min(side));
        Self { corner: bounds.each_ref().map(|range| range.start), size, points }
    }

    /// The mean colour of these pixels at each point, and how many there are.
    fn means(&self, image: &Image, pixels: impl Iterator<Item = Point>) -> (RgbPlanes, Plane<u64>) {
        let mut sums = Plane::filled(self.points[0], self.points[1], [0_u64; 4]);
        let [across, down] = [0, 1].map(|axis| {
            let point = |at: usize| at.saturating_sub(self.corner[axis]) * self.points[axis] / self.size[axis];
            let side = [image.width(), image.height()][axis];
            Vec::from_iter((0..side).map(|at| point(at).min(self.points[axis] - 1)))
        });
        pixels.for_each(|(x, y)| {
            let [red, green, blue] = image.pixel(x, y).map(u64::from);
            sums[(across[x], down[y])].iter_mut().zip([red, green, blue, 1]).for_each(|(sum, it)| *sum += it);
        });
        ([0, 1, 2].map(|c| sums.map(|sum| sum[c] as f32 / sum[3].max(1) as f32)), sums.map(|sum| sum[3]))
    }
}
