//! The light that reaches a point: sky through the window, sun, the lamp, and one bounce.

use std::f32::consts::TAU;

use super::geometry::{Hit, Ray, Scene};
use super::paint;
use super::room::{BULB, WALL_THICKNESS, WINDOW, is_window};
use super::vector::{Vector, all, v};

const SKY: Vector = v(8.2, 8.8, 10.0);
const SUN: Vector = v(4.4, 4.1, 3.6);
const TO_SUN: Vector = v(-0.7, 0.57, 0.43);
const LAMP: Vector = v(0.42, 0.3, 0.16);
/// Stands in for every bounce after the first.
const AMBIENT: Vector = v(0.5, 0.48, 0.46);

const RAYS: usize = 4;
/// Neighbouring points take different rays, in this many sets.
pub const PATTERNS: usize = 16;

#[derive(Clone, Copy, Default)]
pub struct Light {
    pub diffuse: Vector,
    /// The blurred reflection in a polished surface.
    pub sheen: Vector,
}

pub fn gather(scene: &Scene, view: Ray, hit: &Hit, pattern: usize) -> Light {
    let (side, up) = hit.normal.tangents();
    let mut diffuse = all(0.0);
    for ray in 0..RAYS {
        let (a, b) = lattice(ray * PATTERNS + pattern, RAYS * PATTERNS, 27);
        let ((sin, cos), reach) = ((b * TAU).sin_cos(), a.sqrt());
        let direction = (side * cos + up * sin) * reach + hit.normal * (1.0 - a).sqrt();
        let bounce = scene.nearest(hit.ray(direction)).map_or(all(0.0), |other| seen(&other));
        let (sky, towards) = sky_from(hit, a, b);
        let is_lit = sky > 0.0 && !scene.blocks(hit.ray(towards), 1.0);
        diffuse = diffuse + bounce + SKY * if is_lit { sky } else { 0.0 };
    }
    let (a, b) = lattice(pattern, PATTERNS, 7);
    let jitter = v(a - 0.5, 0.0, b - 0.5);
    Light {
        diffuse: diffuse * (1.0 / RAYS as f32) + lamp(scene, hit, BULB + jitter * 0.1),
        sheen: sheen(scene, view, hit, jitter),
    }
}

/// Point `index` of `count` spread evenly over the unit square.
fn lattice(index: usize, count: usize, stride: usize) -> (f32, f32) {
    let place = |step: usize| ((step % count) as f32 + 0.5) / count as f32;
    (place(index), place(index * stride))
}

/// The window's strength if all its light came from one point of it, and the way to that point.
fn sky_from(hit: &Hit, across: f32, up: f32) -> (f32, Vector) {
    let size = WINDOW.1 - WINDOW.0;
    let towards = WINDOW.0 + size * v(0.0, up, across) - v(WALL_THICKNESS, 0.0, 0.0) - hit.point;
    let (area, squared) = (size.0[1] * size.0[2], towards.dot(towards));
    let facing = hit.normal.dot(towards).max(0.0) * -towards.0[0] / squared;
    (facing * area / (TAU / 2.0 * squared + 0.9), towards)
}

/// A rough colour for a surface seen from another. Near ones are dark, which shades corners.
fn seen(hit: &Hit) -> Vector {
    let openness = 0.25 + 0.75 * hit.distance / (hit.distance + 0.3);
    hit.paint.average() * (AMBIENT * 1.15 + SKY * (0.6 * sky_from(hit, 0.5, 0.5).0).min(0.09)) * openness
}

fn lamp(scene: &Scene, hit: &Hit, bulb: Vector) -> Vector {
    const SHADE_RADIUS: f32 = 0.32;
    let distance = (bulb - hit.point).length();
    let towards = (bulb - hit.point).unit();
    let facing = hit.normal.dot(towards);
    if facing <= 0.0 || scene.blocks(hit.ray(towards), distance - SHADE_RADIUS) {
        return all(0.0);
    }
    let past_shade = 0.4 + 1.1 * paint::ramp(0.6, 0.74, towards.0[1].abs());
    LAMP * (facing * past_shade / (distance * distance + 0.08))
}

fn sheen(scene: &Scene, view: Ray, hit: &Hit, jitter: Vector) -> Vector {
    let polish = hit.paint.polish();
    if polish == 0.0 {
        return all(0.0);
    }
    let facing = -view.direction.dot(hit.normal);
    let mirrored = (view.direction + hit.normal * (2.0 * facing) + jitter * 0.14).unit();
    let reflected = scene.nearest(hit.ray(mirrored)).map_or(SKY * 0.4, |other| seen(&other));
    reflected * (polish * (0.05 + (1.0 - facing).powi(5)))
}

/// Sunlight has sharp edges, so it is found for every pixel.
pub fn sun(scene: &Scene, hit: &Hit) -> Vector {
    let facing = hit.normal.dot(TO_SUN);
    let reaches_glass = is_window(hit.point + TO_SUN * (hit.point.0[0] / -TO_SUN.0[0]));
    if facing <= 0.0 || !reaches_glass {
        return all(0.0);
    }
    let turn = paint::random((hit.point.0[0] * 4e3) as i32, (hit.point.0[2] * 4e3) as i32) * 0.004;
    let disc = [(0.006, turn), (-0.006, -turn), (turn, -0.006), (-turn, 0.006)];
    let clear = disc.iter().filter(|(y, z)| !scene.blocks(hit.ray(TO_SUN + v(0.0, *y, *z)), 9.0));
    SUN * (facing * clear.count() as f32 / 4.0)
}
