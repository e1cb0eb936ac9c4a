//! The shapes that the room is made of, and where a ray meets them.

use super::paint::Paint;
use super::room::{SIZE, is_window};
use super::vector::{Vector, all, v};

#[derive(Clone, Copy)]
pub struct Ray {
    pub origin: Vector,
    pub direction: Vector,
    inverse: Vector,
}

impl Ray {
    pub fn new(origin: Vector, direction: Vector) -> Self {
        Self { origin, direction, inverse: direction.map(f32::recip) }
    }

    pub fn at(self, distance: f32) -> Vector {
        self.origin + self.direction * distance
    }
}

// Cheaper than `f32::min` and `f32::max`, which must handle NaN.
fn lesser(a: f32, b: f32) -> f32 {
    if a < b { a } else { b }
}

fn greater(a: f32, b: f32) -> f32 {
    if a > b { a } else { b }
}

#[derive(Clone, Copy)]
pub struct Bounds(pub Vector, pub Vector);

impl Bounds {
    /// The distances at which a ray enters and leaves.
    fn span(self, ray: Ray) -> (f32, f32) {
        let (low, high) = ((self.0 - ray.origin) * ray.inverse, (self.1 - ray.origin) * ray.inverse);
        let ([a, b, c], [x, y, z]) = (low.zip(high, lesser).0, low.zip(high, greater).0);
        (greater(a, greater(b, c)), lesser(x, lesser(y, z)))
    }

    fn entry(self, ray: Ray, limit: f32) -> Option<f32> {
        let (enter, leave) = self.span(ray);
        (greater(enter, 0.0) < lesser(leave, limit)).then_some(enter)
    }

    fn centre_and_half(self) -> (Vector, Vector) {
        ((self.0 + self.1) * 0.5, (self.1 - self.0) * 0.5)
    }

    /// The outward normal of the face that `point` is on, and a number for that face.
    fn face(self, point: Vector) -> (Vector, u16) {
        let (centre, half) = self.centre_and_half();
        let [x, y, z] = ((point - centre).map(f32::abs) - half).0;
        let axis = if x > y && x > z {
            0
        } else if y > z {
            1
        } else {
            2
        };
        let mut normal = all(0.0);
        normal.0[axis] = (point - centre).0[axis].signum();
        (normal, axis as u16 * 2 + u16::from(normal.0[axis] > 0.0))
    }
}

#[derive(Clone, Copy)]
pub enum Form {
    Block,
    /// A block with edges of this radius.
    Cushion(f32),
    /// Upright and round, with these radii at the bottom and the top.
    Turned(f32, f32),
    /// A ball stretched along three axes. Each is given divided by its own radius.
    Oval([Vector; 3]),
}

pub struct Shape {
    pub bounds: Bounds,
    pub form: Form,
    pub paint: Paint,
}

impl Shape {
    fn distance(&self, ray: Ray, limit: f32) -> Option<f32> {
        let enter = self.bounds.entry(ray, limit)?;
        let (centre, half) = self.bounds.centre_and_half();
        let distance = match self.form {
            Form::Block => enter,
            Form::Cushion(radius) => self.march(ray, greater(enter, 0.0), radius)?,
            Form::Turned(bottom, top) => {
                let ([x, y, z], [dx, dy, dz]) = ((ray.at(enter) - centre).0, ray.direction.0);
                let slope = (top - bottom) / (2.0 * half.0[1]);
                let (radius, growth) = ((top + bottom) / 2.0 + slope * y, slope * dy);
                let outside = x * x + z * z - radius * radius;
                if outside <= 0.0 {
                    enter
                } else {
                    let a = dx * dx + dz * dz - growth * growth;
                    let further = first_root(a, x * dx + z * dz - radius * growth, outside)?;
                    (further >= 0.0 && (y + dy * further).abs() <= half.0[1]).then_some(enter + further)?
                }
            }
            Form::Oval(axes) => {
                let [from, along] =
                    [ray.at(enter) - centre, ray.direction].map(|it| Vector(axes.map(|axis| axis.dot(it))));
                enter + first_root(along.dot(along), from.dot(along), from.dot(from) - 1.0)?
            }
        };
        (distance > 0.0 && distance < limit).then_some(distance)
    }

    /// Steps towards a cushion by its distance, which is never too far.
    fn march(&self, ray: Ray, mut distance: f32, radius: f32) -> Option<f32> {
        let leave = self.bounds.span(ray).1;
        for _ in 0..20 {
            let gap = self.beyond_core(ray.at(distance), radius).length() - radius;
            if gap < 0.0008 {
                return Some(distance);
            }
            distance += gap;
            if distance > leave {
                break;
            }
        }
        None
    }

    fn beyond_core(&self, point: Vector, radius: f32) -> Vector {
        point - point.zip(self.bounds.0 + all(radius), greater).zip(self.bounds.1 - all(radius), lesser)
    }

    fn face(&self, point: Vector) -> (Vector, u16) {
        let (centre, half) = self.bounds.centre_and_half();
        let [x, y, z] = (point - centre).0;
        match self.form {
            Form::Block => self.bounds.face(point),
            Form::Cushion(radius) => (self.beyond_core(point, radius).unit(), 0),
            Form::Turned(..) if y.abs() > half.0[1] - 1e-4 => (v(0.0, y.signum(), 0.0), 1),
            Form::Turned(bottom, top) => {
                let lean = (bottom - top) / (2.0 * half.0[1]);
                ((v(x, 0.0, z).unit() + v(0.0, lean, 0.0)).unit(), 0)
            }
            Form::Oval(axes) => {
                let [a, b, c] = axes.map(|axis| axis * axis.dot(point - centre));
                ((a + b + c).unit(), 0)
            }
        }
    }
}

/// Where `a t² + 2 half_b t + c` first falls to zero.
fn first_root(a: f32, half_b: f32, c: f32) -> Option<f32> {
    let discriminant = half_b * half_b - a * c;
    (discriminant > 0.0).then(|| (-half_b - discriminant.sqrt()) / a)
}

pub struct Hit {
    pub point: Vector,
    pub distance: f32,
    pub normal: Vector,
    pub paint: Paint,
    /// The same all over one smooth face, and different on every other.
    pub surface: u16,
}

impl Hit {
    pub fn ray(&self, direction: Vector) -> Ray {
        Ray::new(self.point + self.normal * 0.003, direction)
    }
}

/// Pieces of furniture inside the room's six faces. A ray skips a piece whose bounds it misses.
pub struct Scene {
    shapes: Vec<Shape>,
    pieces: Vec<(Bounds, std::ops::Range<usize>)>,
}

impl Scene {
    pub fn new(furniture: impl IntoIterator<Item = Vec<Shape>>) -> Self {
        let (mut shapes, mut pieces) = (Vec::new(), Vec::new());
        for piece in furniture {
            let bounds = piece.iter().fold(Bounds(all(f32::MAX), all(f32::MIN)), |sum, shape| {
                Bounds(sum.0.zip(shape.bounds.0, lesser), sum.1.zip(shape.bounds.1, greater))
            });
            pieces.push((bounds, shapes.len()..shapes.len() + piece.len()));
            shapes.extend(piece);
        }
        Self { shapes, pieces }
    }

    /// `None` if the ray leaves by the window.
    pub fn nearest(&self, ray: Ray) -> Option<Hit> {
        let walls = Bounds(all(0.0), SIZE);
        let exit = walls.span(ray).1;
        let escapes = exit <= 0.0 || is_window(ray.at(exit));
        let (mut distance, mut nearest) = (if escapes { f32::MAX } else { exit }, None);
        for (bounds, range) in &self.pieces {
            if bounds.entry(ray, distance).is_some() {
                for (index, shape) in range.clone().zip(&self.shapes[range.clone()]) {
                    if let Some(closer) = shape.distance(ray, distance) {
                        (distance, nearest) = (closer, Some(index));
                    }
                }
            }
        }
        let point = ray.at(distance);
        if let Some(index) = nearest {
            let (normal, face) = self.shapes[index].face(point);
            let surface = (index as u16 + 1) * 6 + face;
            return Some(Hit { point, distance, normal, paint: self.shapes[index].paint, surface });
        }
        let (outward, surface) = walls.face(point);
        let paint = Paint::of_room(outward);
        (!escapes).then_some(Hit { point, distance, normal: outward * -1.0, paint, surface })
    }

    pub fn blocks(&self, ray: Ray, limit: f32) -> bool {
        self.pieces.iter().any(|(bounds, range)| {
            bounds.entry(ray, limit).is_some()
                && self.shapes[range.clone()].iter().any(|shape| shape.distance(ray, limit).is_some())
        })
    }
}
