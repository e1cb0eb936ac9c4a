//! What surfaces look like: planks, cloth, pictures, and the view from the window.

use super::room::{BULB, RUG};
use super::vector::{Vector, all, v};

const OAK: Vector = v(0.44, 0.27, 0.135);
const WOOL: Vector = v(0.7, 0.66, 0.59);
const PAPER: Vector = v(0.84, 0.81, 0.75);
pub const CLAY: Vector = v(0.55, 0.19, 0.09);
pub const OCHRE: Vector = v(0.68, 0.42, 0.1);
pub const TEAL: Vector = v(0.1, 0.2, 0.23);

#[derive(Clone, Copy)]
pub enum Paint {
    Plain(Vector),
    Cloth(Vector),
    Wood(Vector),
    Planks,
    Rug,
    /// Hills under a sun, around this centre.
    Print(Vector),
    Lampshade,
}

impl Paint {
    pub const WALL: Self = Self::Plain(v(0.74, 0.73, 0.7));
    pub const WHITE: Self = Self::Plain(all(0.88));

    pub fn of_room(outward: Vector) -> Self {
        match outward.0[1] {
            ..-0.5 => Self::Planks,
            0.5.. => Self::WHITE,
            _ => Self::WALL,
        }
    }

    pub fn average(self) -> Vector {
        match self {
            Self::Plain(colour) | Self::Cloth(colour) | Self::Wood(colour) => colour,
            Self::Planks => OAK,
            Self::Rug => WOOL,
            Self::Print(_) | Self::Lampshade => PAPER,
        }
    }

    pub fn polish(self) -> f32 {
        match self {
            Self::Planks => 0.9,
            Self::Wood(_) => 0.4,
            _ => 0.0,
        }
    }

    pub fn glow(self, point: Vector) -> Vector {
        let Self::Lampshade = self else { return all(0.0) };
        v(2.6, 2.0, 1.3) * (1.0 / (1.0 + 45.0 * (point - BULB).0[1].powi(2)))
    }

    pub fn colour(self, point: Vector) -> Vector {
        let [x, y, z] = point.0;
        match self {
            Self::Plain(_) | Self::Lampshade => self.average(),
            Self::Cloth(colour) => colour * (0.88 + 0.24 * noise((x + z * 0.4) * 170.0, (y + z) * 170.0)),
            Self::Wood(colour) => colour * (0.75 + 0.5 * noise(x * 5.0 + y * 4.0, z * 70.0 + x * 9.0)),
            Self::Planks => planks(x, z),
            Self::Rug => rug(point),
            Self::Print(centre) => print(x - centre.0[0], y - centre.0[1], centre.0[0]),
        }
    }
}

fn planks(x: f32, z: f32) -> Vector {
    const WIDTH: f32 = 0.16;
    const LENGTH: f32 = 1.5;
    let row = (x / WIDTH) as i32;
    let along = z / LENGTH + random(row, 1);
    let own = random(row, along as i32 + 7);
    let wander = noise(x * 9.0 + own * 50.0, z * 1.6);
    let grain = noise(x * 85.0 + wander * 6.0 + own * 90.0, z * 2.5);
    let to_joint = |at: f32, size: f32| (0.5 - (at - (at as i32) as f32 - 0.5).abs()) * size;
    let joints = ramp(0.0, 0.005, to_joint(x / WIDTH, WIDTH)) * ramp(0.0, 0.008, to_joint(along, LENGTH));
    OAK.mix(v(0.5, 0.35, 0.2), own) * ((0.62 + 0.2 * own + 0.26 * grain + 0.24 * wander) * (0.45 + 0.55 * joints))
}

fn rug(point: Vector) -> Vector {
    let ([x, _, z], [right, _, far]) = ((point - RUG.0).0, (RUG.1 - point).0);
    let pile = noise(x * 130.0, z * 90.0);
    let line = |at: f32| ramp(0.008, 0.035, ((at * 2.2 + 20.0 + pile * 0.04).fract() - 0.5).abs());
    let inside = ramp(0.1, 0.11, x.min(z).min(right).min(far));
    WOOL.mix(v(0.3, 0.28, 0.26), inside * (1.0 - line(x + z) * line(x - z)) * 0.8) * (0.84 + 0.3 * pile)
}

fn print(x: f32, y: f32, seed: f32) -> Vector {
    let to_sun = (x - 0.09 * (seed * 3.0).sin()).hypot(y - 0.13);
    let mut colour = OCHRE.mix(v(0.8, 0.68, 0.54), ramp(0.068, 0.073, to_sun));
    for (level, hill) in [(0.02, v(0.62, 0.4, 0.28)), (-0.08, CLAY), (-0.18, TEAL)] {
        let ridge = level + 0.045 * (x * 9.0 + level * 31.0 + seed * 5.0).sin();
        colour = hill.mix(colour, ramp(-0.002, 0.002, y - ridge));
    }
    colour.mix(PAPER, ramp(-0.002, 0.002, (x.abs() - 0.21).max(y.abs() - 0.29)))
}

/// Sky, hills, trees and a lawn, by direction alone.
pub fn view(direction: Vector) -> Vector {
    let [x, y, z] = direction.0;
    let (around, up) = (z.atan2(-x) + 4.0, y / x.hypot(z) + 1.0);
    let billows = |scale: f32, stretch: f32| {
        let octave = |size: f32| noise(around * scale * size, up * scale * size * stretch) / size;
        (octave(1.0) + octave(2.1) + octave(4.3) + octave(8.9)) / 1.82
    };
    let sky = v(2.6, 3.6, 5.2).mix(v(0.9, 1.9, 4.6), ramp(1.0, 1.25, up));
    let mut colour = sky.mix(v(4.6, 5.0, 6.0), ramp(0.5, 0.72, billows(13.0, 2.6)));
    let leaves = billows(70.0, 1.0);
    let trees = v(0.16, 0.36, 0.2).mix(v(1.1, 1.7, 0.7), ramp(0.3, 0.8, leaves));
    let layers = [
        (1.0 + 0.05 * billows(7.0, 0.0), v(1.3, 2.0, 2.8)),
        (0.9 + 0.13 * noise(around * 17.0, 0.5) + 0.04 * leaves, trees),
        (0.895 + 0.012 * leaves, v(1.1, 1.75, 0.7) * (0.7 + 0.6 * billows(20.0, 7.0))),
    ];
    for (skyline, layer) in layers {
        colour = layer.mix(colour, ramp(-0.001, 0.001, up - skyline));
    }
    colour
}

/// Rises smoothly from 0 at `from` to 1 at `to`.
pub fn ramp(from: f32, to: f32, value: f32) -> f32 {
    let share = ((value - from) / (to - from)).clamp(0.0, 1.0);
    share * share * (3.0 - 2.0 * share)
}

/// A fixed, patternless value from 0 to 1.
pub fn random(x: i32, y: i32) -> f32 {
    let mixed = (x as u32).wrapping_mul(0x9e37_79b1) ^ (y as u32).wrapping_mul(0x85eb_ca77);
    let mixed = (mixed ^ mixed >> 15).wrapping_mul(0xc2b2_ae3d);
    ((mixed ^ mixed >> 13).wrapping_mul(0x27d4_eb2f) >> 8) as f32 / (1 << 24) as f32
}

/// Smooth noise from 0 to 1, for positive coordinates.
fn noise(x: f32, y: f32) -> f32 {
    let (column, row) = (x as i32, y as i32);
    let (dx, dy) = (ramp(0.0, 1.0, x - column as f32), ramp(0.0, 1.0, y - row as f32));
    let along = |row| random(column, row) * (1.0 - dx) + random(column + 1, row) * dx;
    along(row) * (1.0 - dy) + along(row + 1) * dy
}
