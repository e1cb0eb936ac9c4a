//! Describes each part of a photo by its surface, its surroundings and the whole, as the networks read it.
//!
//! No feature holds a cell's own pixels, only means that stop at edges or that span much of the frame. Whatever is
//! computed from them is therefore smooth on a surface: it can neither erase texture nor draw a halo.

use std::ops::Range;

use super::illuminant::Illuminant;
use crate::analysis::preview::Grid;
use crate::math::network::Network;
use crate::math::{Quantiles, added, exp2, log2, scaled, smooth_ramp, soft_clamp, weighted_mean};
use crate::pixels::curve::{balanced, whitened};
use crate::pixels::level::{Rgb, amber_and_green, brightness, colour_gains, greatest, least, to_stops};
use crate::pixels::{Plane, Smoother};

/// A cell is this many of the grid's across and down.
pub const CELL: usize = 3;
/// A surface this many stops from neutral counts as half grey.
const GREYISH: f32 = 0.6;
/// Where the features of the whole photo stand among a cell's. Two of the aim follow them.
pub const WHOLE: Range<usize> = 32..44;
pub const FEATURES: usize = WHOLE.end + 2;

pub type Features = [f32; FEATURES];
/// Reads one cell, and gives three numbers.
pub type CellNetwork = Network<FEATURES, 2, 3>;

#[derive(Clone, Copy)]
pub struct Cell {
    pub levels: Rgb,
    /// How much it varies in the direction in which it varies most, and least. Foliage has both, and an edge one.
    pub texture: [f32; 2],
}

pub fn cells(grid: &Grid) -> Plane<Cell> {
    let light = grid.map(|levels| to_stops(brightness(levels) + 0.1));
    Plane::from_fn(grid.width.div_ceil(CELL), grid.height.div_ceil(CELL), |left, top| {
        let (mut levels, mut moments) = ([0.0; 3], [0.0; 3]);
        for (x, y) in (0..CELL * CELL).map(|i| (left * CELL + i % CELL, top * CELL + i / CELL)) {
            let (x, y) = (x.min(grid.width - 1), y.min(grid.height - 1));
            let [across, down] = [((x + 1).min(grid.width - 1), y), (x, (y + 1).min(grid.height - 1))]
                .map(|next| light[next] - light[(x, y)]);
            let share = 1.0 / (CELL * CELL) as f32;
            levels = added(levels, grid[(x, y)], share);
            moments = added(moments, [across * across, down * down, across * down], share);
        }
        let [xx, yy, xy] = moments;
        let (mean, swing) = (0.5 * (xx + yy), (0.25 * (xx - yy).powi(2) + xy * xy).sqrt());
        Cell { levels, texture: [mean + swing, mean - swing].map(|energy| 0.25 * log2(1.0 + energy.abs() / 0.002)) }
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
    fn of(Cell { levels, texture }: Cell) -> Self {
        let clipped = smooth_ramp(least(levels), 0.9, 0.99);
        Self { light: light_of(levels), colour: amber_and_green(levels), texture, clipped }
    }

    fn lanes(self) -> [f32; 8] {
        let Self { light, colour: [amber, green], texture: [most, least], clipped } = self;
        [light, amber, green, most, least, clipped, 0.0, 0.0]
    }

    fn from_lanes([light, amber, green, most, least, clipped, ..]: [f32; 8]) -> Self {
        Self { light, colour: [amber, green], texture: [most, least], clipped }
    }

    /// The square of the difference from another, in stops.
    pub fn step(self, other: Self) -> f32 {
        let [amber, green] = [0, 1].map(|i| self.colour[i] - other.colour[i]);
        (self.light - other.light).powi(2) + 0.7 * amber * amber + 2.0 * green * green
    }
}

fn light_of(levels: Rgb) -> f32 {
    to_stops(brightness(levels)).max(-9.0)
}

pub struct Survey {
    pub own: Plane<Patch>,
    /// The surface that each cell is part of, close by and as far as it reaches.
    pub near: Plane<Patch>,
    pub wide: Plane<Patch>,
    /// Close by and further off, edges or not: weighted sums for the likely whites, then for the most neutral of them.
    whites: [Plane<[f32; 8]>; 2],
    pub smoother: Smoother,
    /// The colour that its light is believed to have given the photo.
    pub cast: [f32; 2],
    /// The light of the lighter surfaces, windows aside.
    pub key: f32,
    /// The light of the darker surfaces.
    pub shade: f32,
    /// The texture of the lighter half.
    pub busy: f32,
    whole: [f32; 12],
    pub wraps: bool,
}

impl Survey {
    /// `wraps` says that the left and right edges meet, as in a 360-degree panorama.
    pub fn of(cells: &Plane<Cell>, whitening: Rgb, wraps: bool) -> Self {
        let cells = &cells.map(|cell| Cell { levels: whitened(cell.levels, whitening), ..cell });
        let seen = cells.map(Patch::of);
        let whiteness = whiteness(cells, &seen);
        let illuminant = Illuminant::of(seen.values.iter().zip(&whiteness.values).map(|(it, &by)| (it.colour, by)));
        let cast = scaled(illuminant.colour, illuminant.credence());
        // Light is judged without the cast, which would otherwise pass for brightness.
        let gains = colour_gains(scaled(cast, -1.0));
        let own = seen.zip(cells, |patch, cell| Patch { light: light_of(balanced(cell.levels, gains)), ..patch });
        let ranking = Quantiles::of(own.values.iter().map(|patch| patch.light));
        let [key, shade] = key_and_shade(&ranking);

        let lanes = own.map(Patch::lanes);
        let [smoother, loose] =
            [0.2, 0.45].map(|edge| Smoother::guided_by(&own, wraps, |a, b| a.step(b) / (edge * edge)));
        let [near, wide] = [(&smoother, 0.03), (&loose, 0.15)].map(|(smoother, reach)| smoother.smooth(&lanes, reach));
        let sums = own.zip(&whiteness, |Patch { light, colour, .. }, white| {
            let [amber, green] = [0, 1].map(|i| colour[i] - cast[i]);
            let tinge = amber * amber + 4.0 * green * green;
            let light_enough = exp2((light - key).min(0.5));
            let white = white.sqrt() * light_enough / (1.0 + tinge);
            let neutral = white * white / (1.0 + tinge / 0.04);
            let [[a, b, c, d], [e, f, g, h]] = [white, neutral].map(|by| scaled([light - key, amber, green, 1.0], by));
            [a, b, c, d, e, f, g, h]
        });
        let even = Smoother::guided_by(&own, wraps, |_, _| 0.0);
        let whites = [0.06, 0.2].map(|reach| even.smooth(&sums, reach));

        let [_, amber, green, ..] = weighted_mean(lanes.values.iter().copied().zip(whiteness.values));
        let [.., texture, _, clipped, _, _] = weighted_mean(lanes.values.iter().map(|&lanes| (lanes, 1.0)));
        let [dark, middle, bright] = [0.1, 0.5, 0.97].map(|share| ranking.at(share) - key);
        let lighter = own.values.iter().filter(|patch| patch.light >= key + middle);
        let [busy] = weighted_mean(lighter.map(|patch| ([patch.texture[0]], 1.0)));
        let whole = [
            0.7 * (key + 1.5),
            0.5 * (dark + 2.0),
            2.0 * (middle + 0.3),
            bright - 0.8,
            illuminant.colour[0],
            3.0 * illuminant.colour[1],
            3.0 * illuminant.whites - 1.0,
            1.0 - illuminant.credence(),
            2.0 * (amber - cast[0]),
            6.0 * (green - cast[1]),
            2.0 * clipped.sqrt(),
            texture - 0.5,
        ];
        let [near, wide] = [near, wide].map(|plane| plane.map(Patch::from_lanes));
        Self { own, near, wide, whites, smoother, cast, key, shade, busy, whole, wraps }
    }

    /// From 0 for a room of greys and whites to 1 for one with next to none. A mild tint does not change it.
    pub fn colourful(&self) -> f32 {
        let [grey, amber] = weighted_mean(self.near.values.iter().map(|patch| {
            let [amber, green] = [0, 1].map(|i| patch.colour[i] - self.cast[i]);
            let grey = 1.0 / (1.0 + (amber * amber + 4.0 * green * green) / (GREYISH * GREYISH));
            ([grey, patch.colour[0]], exp2((patch.light - self.key).min(0.0)))
        }));
        // A deep cast exaggerates what colours there are.
        ((0.95 - grey) / 0.65).clamp(0.0, 1.0) * (1.0 - 0.7 * smooth_ramp(amber, 2.0, 3.0))
    }

    /// Where a cell lies, from -1 to 1 across and down. A panorama has no sides.
    pub fn place(&self, at: usize) -> [f32; 2] {
        let Plane { width, height, .. } = self.own;
        let [x, y] = [(at % width, width), (at / width, height)].map(|(i, n)| (2 * i + 1) as f32 / n as f32 - 1.0);
        [if self.wraps { 0.5 } else { x }, y]
    }

    /// Each is scaled to vary by about 1.
    pub fn features(&self, at: usize) -> Features {
        let surface = |patch: Patch| {
            let [amber, green] = [0, 1].map(|i| patch.colour[i] - self.cast[i]);
            let light = soft_clamp(patch.light - self.key, 4.0);
            [
                light,
                soft_clamp(2.0 * amber, 2.5),
                soft_clamp(5.0 * green, 2.5),
                patch.texture[0],
                patch.texture[1],
                patch.clipped,
            ]
        };
        let near = self.near.values[at];
        let [x, y] = self.place(at);
        let mut features = [0.0; _];
        features[..6].copy_from_slice(&surface(near));
        features[6..12].copy_from_slice(&surface(self.wide.values[at]));
        features[12..16].copy_from_slice(&[exp2(near.light) * 3.0 - 1.0, y, y * y, 0.7 * x * x + 0.3 * y * y]);
        let sums = self.whites.iter().flat_map(|plane| plane.values[at].as_chunks::<4>().0);
        for (out, &[light, amber, green, weight]) in features[16..32].as_chunks_mut().0.iter_mut().zip(sums) {
            let scale = 1.0 / (weight + 0.002);
            *out = [1.5 * light * scale, 3.0 * amber * scale, 8.0 * green * scale, 0.4 * log2(weight + 0.01) + 0.5];
        }
        features[WHOLE].copy_from_slice(&self.whole);
        features
    }
}

/// The light of the lighter surfaces, windows aside, and of the darker ones.
pub fn key_and_shade(light: &Quantiles) -> [f32; 2] {
    [light.mean(0.4, 0.9).min(light.at(0.5) + 1.2), light.mean(0.1, 0.4)]
}

/// How likely each cell is to be a white surface, going by all but its colour.
fn whiteness(cells: &Plane<Cell>, own: &Plane<Patch>) -> Plane {
    let ranking = Quantiles::of(own.values.iter().map(|patch| patch.light));
    let around = (0..3).fold(own.map(|patch| patch.light), |plane, _| plane.box_blur());
    let [dim, key, light] = [0.3, 0.6, 0.9].map(|share| ranking.at(share));
    own.like(|i| {
        let (here, down) = (own.values[i].light, (i / own.width) as f32 / own.height as f32);
        let unclipped = 1.0 - smooth_ramp(greatest(cells.values[i].levels), 0.95, 1.0);
        let indoors = 1.0 - 0.9 * smooth_ramp(here, key + 1.3, key + 2.3);
        let above_floor = 1.0 - 0.6 * smooth_ramp(down, 0.5, 0.85);
        let trim = 12.0 * smooth_ramp(here - around.values[i], 0.05, 0.3);
        let ceiling = 4.0 * (1.0 - smooth_ramp(down, 0.05, 0.2));
        let white = smooth_ramp(here, dim - 0.3, light) + smooth_ramp(here, dim - 1.5, dim) * (trim + ceiling);
        unclipped * indoors * above_floor * white
    })
}
