//! The room and its furniture, in metres from the near left corner of the floor.

use super::geometry::{Bounds, Form, Scene, Shape};
use super::paint::{CLAY, OCHRE, Paint, TEAL, random};
use super::vector::{Vector, all, v};

pub const SIZE: Vector = v(5.6, 2.7, 5.4);
pub const WALL_THICKNESS: f32 = 0.18;
/// The opening in the left wall.
pub const WINDOW: Bounds = Bounds(v(0.0, 0.7, 3.15), v(0.0, 2.3, 4.75));
pub const RUG: Bounds = Bounds(v(0.85, 0.0, 3.15), v(3.35, 0.014, 4.85));
pub const BULB: Vector = v(3.42, 1.52, 5.03);

const BACK: f32 = SIZE.0[2];
const WALNUT: Paint = Paint::Wood(v(0.22, 0.11, 0.055));
const IRON: Paint = Paint::Plain(all(0.03));

pub fn is_window(point: Vector) -> bool {
    let ([x, y, z], Bounds(low, high)) = (point.0, WINDOW);
    x < 0.001 && y > low.0[1] && y < high.0[1] && z > low.0[2] && z < high.0[2]
}

pub fn build(is_furnished: bool) -> Scene {
    let rug = vec![block(RUG.0, RUG.1, Paint::Rug)];
    let skirting = [(v(0.0, 0.0, 0.0), v(0.02, 0.13, BACK)), (v(0.0, 0.0, BACK - 0.02), v(3.85, 0.13, BACK))];
    let [left, back] = skirting.map(|(low, high)| vec![block(low, high, Paint::WHITE)]);
    let (near, far) = (curtain(2.72), curtain(4.78));
    let furniture = [sofa(), table(), rug, prints(), plant()].into_iter().filter(|_| is_furnished);
    Scene::new(furniture.chain([window(), near, far, door(), lamp(), left, back]))
}

fn block(low: Vector, high: Vector, paint: Paint) -> Shape {
    Shape { bounds: Bounds(low, high), form: Form::Block, paint }
}

fn cushion(low: Vector, high: Vector, radius: f32, colour: Vector) -> Shape {
    Shape { bounds: Bounds(low, high), form: Form::Cushion(radius), paint: Paint::Cloth(colour) }
}

fn turned(foot: Vector, height: f32, (bottom, top): (f32, f32), paint: Paint) -> Shape {
    let reach = v(1.0, 0.0, 1.0) * bottom.max(top);
    let bounds = Bounds(foot - reach, foot + reach + v(0.0, height, 0.0));
    Shape { bounds, form: Form::Turned(bottom, top), paint }
}

/// `along` is the direction of the first radius. The second is level.
fn oval(centre: Vector, along: Vector, radii: [f32; 3], paint: Paint) -> Shape {
    let (side, up) = along.tangents();
    let axes = [along * radii[0], side * radii[1], up * radii[2]];
    let reach = axes.iter().fold(all(0.0), |sum, &axis| sum + axis * axis).map(f32::sqrt);
    let form = Form::Oval(axes.map(|axis| axis * axis.dot(axis).recip()));
    Shape { bounds: Bounds(centre - reach, centre + reach), form, paint }
}

fn window() -> Vec<Shape> {
    let ([_, sill, near], [_, head, far]) = (WINDOW.0.0, WINDOW.1.0);
    let white = |low, high| block(low, high, Paint::WHITE);
    let outside = -WALL_THICKNESS;
    let mut parts = vec![
        white(v(outside, sill - 0.04, near - 0.09), v(0.06, sill + 0.002, far + 0.09)),
        white(v(outside, head - 0.002, near - 0.07), v(0.016, head + 0.07, far + 0.07)),
        white(v(outside, sill, near - 0.07), v(0.015, head, near + 0.002)),
        white(v(outside, sill, far - 0.002), v(0.015, head, far + 0.07)),
        block(v(0.09, 2.49, 2.62), v(0.11, 2.51, 5.25), IRON),
    ];
    for step in 0..4 {
        let (z, half) = (near + (far - near) * step as f32 / 3.0, if step % 3 == 0 { 0.05 } else { 0.022 });
        parts.push(white(v(-0.14, sill, z - half), v(-0.1, head, z + half)));
    }
    for (y, half) in [(sill, 0.06), (1.84, 0.016), (head, 0.05)] {
        parts.push(white(v(-0.138, y - half, near), v(-0.102, y + half, far)));
    }
    parts
}

fn curtain(start: f32) -> Vec<Shape> {
    let fold = |index: i32| {
        let foot = v(0.085 + 0.035 * random(index, 3), 0.03, start + 0.072 * index as f32);
        turned(foot, 2.45, (0.044, 0.036), Paint::Cloth(v(0.72, 0.68, 0.6)))
    };
    (0..6).map(fold).collect()
}

fn door() -> Vec<Shape> {
    let (left, right, top) = (3.93, 4.77, 2.08);
    let proud =
        |x: (f32, f32), y: (f32, f32), depth: f32, paint| block(v(x.0, y.0, BACK - depth), v(x.1, y.1, BACK), paint);
    let mut parts = vec![
        proud((left, right), (0.0, top), 0.006, Paint::Plain(all(0.8))),
        proud((left - 0.085, left), (0.0, top), 0.05, Paint::WHITE),
        proud((right, right + 0.085), (0.0, top), 0.05, Paint::WHITE),
        proud((left - 0.085, right + 0.085), (top, top + 0.085), 0.05, Paint::WHITE),
        proud((right + 0.085, SIZE.0[0]), (0.0, 0.13), 0.02, Paint::WHITE),
        proud((3.66, 3.74), (1.08, 1.16), 0.01, Paint::WHITE),
        proud((left + 0.045, left + 0.085), (0.93, 1.09), 0.036, IRON),
        block(v(left + 0.055, 1.03, BACK - 0.085), v(left + 0.19, 1.048, BACK - 0.036), IRON),
    ];
    for stile in [(left, left + 0.13), (right - 0.13, right)] {
        parts.push(proud(stile, (0.0, top), 0.022, Paint::WHITE));
    }
    for rail in [(0.0, 0.22), (0.84, 1.0), (top - 0.13, top)] {
        parts.push(proud((left + 0.13, right - 0.13), rail, 0.022, Paint::WHITE));
    }
    for panel in [(0.27, 0.79), (1.05, top - 0.18)] {
        parts.push(proud((left + 0.18, right - 0.18), panel, 0.016, Paint::WHITE));
    }
    parts
}

fn prints() -> Vec<Shape> {
    let framed = |x: f32| {
        let centre = v(x, 1.66, BACK);
        let (frame, sheet) = (v(0.3, 0.39, 0.03), v(0.28, 0.37, 0.032));
        [block(centre - frame, centre + frame, WALNUT), block(centre - sheet, centre + sheet, Paint::Print(centre))]
    };
    [1.68, 2.42].into_iter().flat_map(framed).collect()
}

fn sofa() -> Vec<Shape> {
    let (left, right, front, back) = (1.0, 3.1, 4.45, BACK - 0.05);
    let cloth = TEAL * 1.25;
    let mut parts = vec![
        cushion(v(left + 0.05, 0.15, front + 0.03), v(right - 0.05, 0.31, back), 0.025, cloth),
        cushion(v(left + 0.05, 0.2, back - 0.16), v(right - 0.05, 0.78, back), 0.05, cloth),
        cushion(v(left + 0.2, 0.45, 4.84), v(left + 0.62, 0.82, 5.02), 0.085, OCHRE),
        cushion(v(right - 0.62, 0.45, 4.84), v(right - 0.2, 0.82, 5.02), 0.085, v(0.74, 0.69, 0.6)),
        cushion(v(right - 0.82, 0.45, 4.73), v(right - 0.42, 0.71, 4.87), 0.066, CLAY),
    ];
    for x in [left, right - 0.16] {
        parts.push(cushion(v(x, 0.15, front), v(x + 0.16, 0.62, back), 0.05, cloth));
        for z in [front + 0.09, back - 0.09] {
            parts.push(turned(v(x + 0.08, 0.0, z), 0.16, (0.015, 0.027), WALNUT));
        }
    }
    for x in [left + 0.16, left + 1.05] {
        parts.push(cushion(v(x, 0.3, front - 0.01), v(x + 0.89, 0.47, back - 0.2), 0.055, cloth));
        parts.push(cushion(v(x, 0.45, back - 0.35), v(x + 0.89, 0.9, back - 0.12), 0.09, cloth));
    }
    parts
}

fn table() -> Vec<Shape> {
    let top = v(2.12, 0.41, 3.72);
    let china = Paint::Plain(v(0.82, 0.8, 0.76));
    let mut parts = vec![
        turned(top - v(0.0, 0.03, 0.0), 0.03, (0.43, 0.45), WALNUT),
        block(top + v(0.0, 0.0, -0.22), top + v(0.27, 0.028, -0.02), Paint::Plain(all(0.75))),
        block(top + v(0.025, 0.028, -0.2), top + v(0.25, 0.05, -0.04), Paint::Plain(CLAY)),
        oval(top + v(-0.16, 0.075, 0.06), v(1.0, 0.0, 0.0), [0.075, 0.075, 0.085], china),
        turned(top + v(-0.16, 0.14, 0.06), 0.09, (0.025, 0.02), china),
    ];
    for (x, z) in [(0.3, 0.1), (-0.24, 0.21), (-0.06, -0.31)] {
        parts.push(turned(v(top.0[0] + x, 0.0, top.0[2] + z), 0.38, (0.013, 0.024), WALNUT));
    }
    parts
}

fn lamp() -> Vec<Shape> {
    let foot = BULB * v(1.0, 0.0, 1.0);
    vec![
        turned(foot, 0.02, (0.14, 0.135), IRON),
        turned(foot, BULB.0[1], (0.011, 0.011), IRON),
        turned(BULB - v(0.0, 0.15, 0.0), 0.3, (0.21, 0.16), Paint::Lampshade),
    ]
}

fn plant() -> Vec<Shape> {
    const GOLDEN_ANGLE: f32 = 2.4;
    let foot = v(0.58, 0.0, 4.92);
    let mut parts = vec![
        turned(foot, 0.38, (0.13, 0.18), Paint::Plain(CLAY.mix(all(0.6), 0.3))),
        turned(foot, 0.382, (0.1, 0.162), IRON),
        turned(foot, 1.45, (0.014, 0.007), WALNUT),
    ];
    for leaf in 0..26 {
        let ((sin, cos), rise) = ((leaf as f32 * GOLDEN_ANGLE).sin_cos(), leaf as f32 / 25.0);
        let along = v(cos, 0.1 + 1.3 * rise * rise + 0.7 * random(leaf, 5), sin).unit();
        let length = 0.17 - 0.04 * rise;
        let centre = foot + v(0.0, 0.6 + 0.85 * rise, 0.0) + along * (length + 0.005);
        let green = v(0.04, 0.13, 0.035).mix(v(0.12, 0.25, 0.05), random(leaf, 9));
        parts.push(oval(centre, along, [length, length * 0.45, 0.008], Paint::Plain(green)));
    }
    parts
}
