//! Traces a picture's lines: the faint corners of a white room as well as its window frames.

use std::f32::consts::PI;

use crate::pixels::{Plane, Point, RgbPlanes, blur_rgb, luma_plane};

/// Sigma, in grid points, of the blurs on the picture and on its structure tensor. More merges close lines.
const SMOOTHING: f32 = 1.0;
/// Strength is scaled by the first over luma plus the second, in levels. A lower second lifts shadows and their noise.
const SHADOW_LIFT: [f32; 2] = [260.0, 100.0];

/// Grid points left out along the border, where resampling and letterboxing leave lines of their own.
const BORDER: usize = 3;
/// The least strength of an edge. Strengths are in levels per grid point; a step of three levels has about 1.
const FAINTEST: f32 = 0.45;
/// From this strength up an edge is plain to see.
pub const STRONG: f32 = 4.0;
/// So many grid points to one side, the strength must be lower by so much. On an even gradient it is not.
const PROMINENCE: (f32, f32) = (3.0, 0.6 * FAINTEST);

/// A run ends where it turns from its recent course by more than this (the cosine of 18°).
const ON_COURSE: f32 = 0.95;
/// The share of the course that each new point sets. More follows tighter curves, and rounds corners too.
const STEERING: f32 = 0.25;
/// Shorter runs are texture or noise.
const SHORTEST: usize = 8;

/// The cosines of how far an upright may lean (20°), and of how far two parallel edges may differ (14°).
const UPRIGHT: f32 = 0.94;
const PARALLEL: f32 = 0.97;
/// How far, in grid points, a line may lie from its old place and still be the same line.
const MATCH_RADIUS: usize = 2;
/// The directions, one bit each, that count as the same: two 32nds of half a turn either way.
const MATCH_DIRECTIONS: u32 = 0b11111_u32.rotate_right(2);
/// Grid points across a line at which a match can only be luck. Further off, the picture is no longer as busy.
const CHANCE_OFFSETS: [f32; 6] = [-17.0, -12.0, -7.0, 7.0, 12.0, 17.0];

/// One point of a line.
#[derive(Clone, Copy)]
pub struct Edge {
    pub x: f32,
    pub y: f32,
    /// The unit vector across the line. Its sign means nothing: paint can reverse a contrast.
    pub normal: [f32; 2],
    /// The normal's direction over half a turn, in 32nds.
    pub direction: u32,
    /// The gradient's magnitude.
    pub strength: f32,
    /// The number of points in the whole line.
    pub run: usize,
}

impl Edge {
    pub fn point(&self) -> Point {
        ((self.x + 0.5) as usize, (self.y + 0.5) as usize)
    }

    pub fn is_upright(&self) -> bool {
        self.normal[0].abs() > UPRIGHT
    }

    pub fn is_parallel_to(&self, other: &Self) -> bool {
        dot(self.normal, other.normal).abs() > PARALLEL
    }
}

/// The directions of the lines that pass near each grid point, one bit each.
#[derive(Clone)]
pub struct Nearby(pub Plane<u32>);

impl Nearby {
    pub fn new<'a>(grid: &Plane, edges: impl Iterator<Item = &'a Edge>) -> Self {
        let mut directions = grid.map(|_| 0);
        for edge in edges {
            directions[edge.point()] |= MATCH_DIRECTIONS.rotate_left(edge.direction);
        }
        Self(directions.fold_around(MATCH_RADIUS, |a, b| a | b))
    }

    pub fn has(&self, edge: &Edge) -> bool {
        self.has_moved(edge, [0.0, 0.0])
    }

    #[inline]
    fn has_moved(&self, edge: &Edge, [dx, dy]: [f32; 2]) -> bool {
        self.0.nearest(edge.x + dx, edge.y + dy).is_some_and(|bits| bits >> edge.direction & 1 == 1)
    }

    /// How often `edge` would find a match around here by luck alone.
    pub fn chance(&self, edge: &Edge) -> f32 {
        let lucky = CHANCE_OFFSETS.iter().filter(|&&by| self.has_moved(edge, edge.normal.map(|n| n * by)));
        lucky.count() as f32 / CHANCE_OFFSETS.len() as f32
    }
}

/// A picture on the grid, and its lines.
#[derive(Clone)]
pub struct EdgeMap {
    pub rgb: RgbPlanes,
    pub luma: Plane,
    pub strength: Plane,
    pub edges: Vec<Edge>,
    pub nearby: Nearby,
}

impl EdgeMap {
    pub fn new(rgb: RgbPlanes) -> Self {
        let smooth = blur_rgb(&rgb, SMOOTHING);
        let luma = luma_plane(&smooth);
        let (strength, normals) = gradients(&smooth, &luma);
        let edges = trace(&strength, &normals);
        let nearby = Nearby::new(&strength, edges.iter());
        Self { rgb, luma, strength, edges, nearby }
    }
}

/// The colour gradient (Di Zenzo's), lifted in the shadows so that a dim room has lines too.
fn gradients(rgb: &RgbPlanes, luma: &Plane) -> (Plane, Plane<[f32; 2]>) {
    let (width, inner) = (luma.width, luma.values.len() - 2 * luma.width);
    let [mut xx, mut xy, mut yy] = std::array::from_fn(|_| luma.map(|_| 0.0));
    for Plane { values, .. } in rgb {
        for i in width..width + inner {
            let (dx, dy) = (values[i + 1] - values[i - 1], values[i + width] - values[i - width]);
            xx.values[i] += dx * dx;
            xy.values[i] += dx * dy;
            yy.values[i] += dy * dy;
        }
    }
    let mut strength = luma.like(|i| {
        let lift = SHADOW_LIFT[0] / (luma.values[i] + SHADOW_LIFT[1]);
        // The mean of three channels, whose differences each span two points.
        ((xx.values[i] + yy.values[i]) / 12.0).sqrt() * lift
    });
    for y in 0..luma.height {
        (strength[(0, y)], strength[(width - 1, y)]) = (0.0, 0.0);
    }
    let [xx, xy, yy] = [xx, xy, yy].map(|product| product.blur(SMOOTHING));
    let normals = luma.like(|i| {
        let (spread, skew) = (xx.values[i] - yy.values[i], 2.0 * xy.values[i]);
        let cosine = spread / (spread * spread + skew * skew).sqrt().max(1e-9);
        let half = |cosine: f32| (0.5 + 0.5 * cosine).max(0.0).sqrt();
        [half(cosine).copysign(skew), half(-cosine)]
    });
    (strength, normals)
}

/// Links the peaks of the strength into smooth runs. They may curve, as a panorama's do.
fn trace(strength: &Plane, normals: &Plane<[f32; 2]>) -> Vec<Edge> {
    let mut peaks = Plane::from_fn(strength.width, strength.height, |x, y| peak_offset(strength, normals, x, y));
    let mut edges = Vec::new();
    let mut run: Vec<(Point, f32, [f32; 2])> = Vec::new();
    for i in 0..peaks.values.len() {
        let Some(offset) = peaks.values[i].take() else { continue };
        run.clear();
        run.push(((i % strength.width, i / strength.width), offset, normals.values[i]));
        let mut next = 0;
        while let Some(&(point, _, course)) = run.get(next) {
            for neighbour in strength.neighbours(point, 1) {
                let (normal, agreement) = (normals[neighbour], dot(normals[neighbour], course));
                if let Some(offset) = peaks[neighbour].take_if(|_| agreement.abs() > ON_COURSE) {
                    let pull = STEERING.copysign(agreement);
                    let [x, y] = [0, 1].map(|axis| (1.0 - STEERING) * course[axis] + pull * normal[axis]);
                    let length = (x * x + y * y).sqrt();
                    run.push((neighbour, offset, [x / length, y / length]));
                }
            }
            next += 1;
        }
        if run.len() >= SHORTEST {
            edges.extend(run.iter().map(|&(point, offset, _)| {
                let normal = normals[point];
                Edge {
                    x: point.0 as f32 + offset * normal[0],
                    y: point.1 as f32 + offset * normal[1],
                    normal,
                    direction: (normal[1].atan2(normal[0]) * 32.0 / PI).round() as u32 % 32,
                    strength: strength[point],
                    run: run.len(),
                }
            }));
        }
    }
    edges
}

/// Non-maximum suppression: if the strength peaks at this point, how far along the normal the true peak lies.
fn peak_offset(strength: &Plane, normals: &Plane<[f32; 2]>, x: usize, y: usize) -> Option<f32> {
    let inside = (BORDER..strength.width - BORDER).contains(&x) && (BORDER..strength.height - BORDER).contains(&y);
    let here = strength[(x, y)];
    if !inside || here < FAINTEST {
        return None;
    }
    let [nx, ny] = normals[(x, y)];
    let [behind, ahead] = [-1.0, 1.0].map(|s| strength.sample(x as f32 + s * nx, y as f32 + s * ny));
    let stands_out = || {
        let (away, drop) = PROMINENCE;
        let flanks = [-away, away].map(|s| strength.sample(x as f32 + s * nx, y as f32 + s * ny));
        here - flanks[0].min(flanks[1]) > drop
    };
    (here > behind && here >= ahead && stands_out())
        .then(|| (0.5 * (ahead - behind) / (2.0 * here - behind - ahead).max(1e-6)).clamp(-0.5, 0.5))
}

/// A plane as large as `like`, set at these edges.
pub fn rasterise<'a>(edges: impl Iterator<Item = &'a Edge>, like: &Plane<bool>) -> Plane<bool> {
    let mut plane = like.map(|_| false);
    edges.for_each(|edge| plane[edge.point()] = true);
    plane
}

pub fn dot(a: [f32; 2], b: [f32; 2]) -> f32 {
    a[0] * b[0] + a[1] * b[1]
}
