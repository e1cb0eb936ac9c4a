//! Three numbers: a point in metres (right, up, away), a direction, or a linear colour.

use std::ops::{Add, Mul, Sub};

#[derive(Clone, Copy, Default)]
pub struct Vector(pub [f32; 3]);

pub const fn v(x: f32, y: f32, z: f32) -> Vector {
    Vector([x, y, z])
}

pub const fn all(value: f32) -> Vector {
    Vector([value; 3])
}

impl Vector {
    pub fn map(self, f: impl Fn(f32) -> f32) -> Self {
        v(f(self.0[0]), f(self.0[1]), f(self.0[2]))
    }

    pub fn zip(self, other: Self, f: impl Fn(f32, f32) -> f32) -> Self {
        v(f(self.0[0], other.0[0]), f(self.0[1], other.0[1]), f(self.0[2], other.0[2]))
    }

    pub fn dot(self, other: Self) -> f32 {
        let [x, y, z] = (self * other).0;
        x + y + z
    }

    pub fn cross(self, other: Self) -> Self {
        let ([a, b, c], [x, y, z]) = (self.0, other.0);
        v(b * z - c * y, c * x - a * z, a * y - b * x)
    }

    pub fn length(self) -> f32 {
        self.dot(self).sqrt()
    }

    pub fn unit(self) -> Self {
        self * (1.0 / self.length())
    }

    pub fn mix(self, other: Self, share: f32) -> Self {
        self + (other - self) * share
    }

    /// Two unit vectors square to this one and to each other.
    pub fn tangents(self) -> (Self, Self) {
        let side = self.cross(v(0.02, 1.0, 0.03)).unit();
        (side, self.cross(side))
    }
}

impl Add for Vector {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        self.zip(other, Add::add)
    }
}

impl Sub for Vector {
    type Output = Self;
    fn sub(self, other: Self) -> Self {
        self.zip(other, Sub::sub)
    }
}

impl Mul for Vector {
    type Output = Self;
    fn mul(self, other: Self) -> Self {
        self.zip(other, Mul::mul)
    }
}

impl Mul<f32> for Vector {
    type Output = Self;
    fn mul(self, scale: f32) -> Self {
        self * all(scale)
    }
}
