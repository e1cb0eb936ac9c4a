//! The coarse cells that a photo is judged in, and the light, colour and texture of each.

use crate::analysis::preview::Grid;
use crate::math::{added, eigenvalues, log2, smooth_ramp_over};
use crate::pixels::Plane;
use crate::pixels::curve::whitened;
use crate::pixels::level::{Rgb, amber_and_green, brightness, least, to_stops};

/// A cell is this many of the grid's across and down.
pub const CELL: usize = 3;
/// The level added before gradients are taken in stops. Lower, and the noise of shadows counts as texture.
const GRADIENT_FLOOR: f32 = 0.1;
/// Texture is this much for each doubling of the squared gradient, in stops, beyond that of a smooth surface.
const TEXTURE_SCALE: f32 = 0.25;
const SMOOTH_ENERGY: f32 = 0.002;

/// The levels of its weakest channel over which a cell comes to count as clipped.
const CLIPPED: [f32; 2] = [0.9, 0.99];
/// Stops from white below which all is equally black.
pub const BLACK: f32 = -9.0;
/// What a squared stop of amber, and of green, counts for against one of light in telling two surfaces apart.
const COLOUR_WEIGHTS: [f32; 2] = [0.7, 2.0];
/// What the squared distance across, and down, counts for towards a landscape frame's corner.
const RADIUS_WEIGHTS: [f32; 2] = [0.7, 0.3];

#[derive(Clone, Copy)]
pub struct Cell {
    pub levels: Rgb,
    /// How much it varies in the direction in which it varies most, and least. Foliage has both, and an edge one.
    pub texture: [f32; 2],
}

impl Cell {
    #[inline]
    pub fn whitened(self, gains: Rgb) -> Self {
        Self { levels: whitened(self.levels, gains), ..self }
    }
}

pub fn cells(grid: &Grid) -> Plane<Cell> {
    let light = grid.map(|levels| to_stops(brightness(levels) + GRADIENT_FLOOR));
    Plane::from_fn(grid.width.div_ceil(CELL), grid.height.div_ceil(CELL), |left, top| {
        let (mut levels, mut moments) = ([0.0; 3], [0.0; 3]);
        for (x, y) in (0..CELL * CELL).map(|i| (left * CELL + i % CELL, top * CELL + i / CELL)) {
            let (x, y) = (x.min(grid.width - 1), y.min(grid.height - 1));
            let (right, below) = (((x + 1).min(grid.width - 1), y), (x, (y + 1).min(grid.height - 1)));
            let [across, down] = [right, below].map(|next| light[next] - light[(x, y)]);
            let share = 1.0 / (CELL * CELL) as f32;
            levels = added(levels, grid[(x, y)], share);
            moments = added(moments, [across * across, down * down, across * down], share);
        }
        let texture = eigenvalues(moments).map(|energy| TEXTURE_SCALE * log2(1.0 + energy.abs() / SMOOTH_ENERGY));
        Cell { levels, texture }
    })
}

/// A cell, or a mean of cells. Light and colour are in stops.
#[derive(Clone, Copy)]
pub struct Patch {
    pub light: f32,
    pub colour: [f32; 2],
    pub texture: [f32; 2],
    /// The share that is clipped to white.
    pub clipped: f32,
}

impl Patch {
    #[inline]
    pub(super) fn of(Cell { levels, texture }: Cell) -> Self {
        let clipped = smooth_ramp_over(least(levels), CLIPPED);
        Self { light: light_of(levels), colour: amber_and_green(levels), texture, clipped }
    }

    #[inline]
    pub(super) fn lanes(self) -> [f32; 8] {
        let Self { light, colour: [amber, green], texture: [most, least], clipped } = self;
        [light, amber, green, most, least, clipped, 0.0, 0.0]
    }

    #[inline]
    pub(super) fn from_lanes([light, amber, green, most, least, clipped, ..]: [f32; 8]) -> Self {
        Self { light, colour: [amber, green], texture: [most, least], clipped }
    }

    /// In squared stops.
    #[inline]
    pub fn distance_squared(self, other: Self) -> f32 {
        let [amber, green] = [0, 1].map(|i| self.colour[i] - other.colour[i]);
        (self.light - other.light).powi(2) + COLOUR_WEIGHTS[0] * amber * amber + COLOUR_WEIGHTS[1] * green * green
    }
}

#[inline]
pub(super) fn light_of(levels: Rgb) -> f32 {
    to_stops(brightness(levels)).max(BLACK)
}

/// Where a cell lies, from -1 to 1 across and down.
#[inline]
pub fn position<T>(&Plane { width, height, .. }: &Plane<T>, at: usize) -> [f32; 2] {
    [(at % width, width), (at / width, height)].map(|(i, n)| (2 * i + 1) as f32 / n as f32 - 1.0)
}

/// Of a [`position`]: 0 at the centre and 1 in a corner, as a vignette grows.
#[inline]
pub fn radius_squared([x, y]: [f32; 2]) -> f32 {
    RADIUS_WEIGHTS[0] * x * x + RADIUS_WEIGHTS[1] * y * y
}
