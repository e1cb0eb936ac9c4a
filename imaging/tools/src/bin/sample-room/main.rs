//! Draws the sample photo with a small ray tracer, so that the project needs nobody's picture.
//!
//! `cargo run -p restage-imaging-tools --bin sample-room > imaging/src/files/sample/room.jpg`
//!
//! With the argument `empty` it leaves the furniture out, which gives `docs/images/empty-room.jpg`.

mod geometry;
mod light;
mod light_map;
mod paint;
mod room;
mod vector;

use std::io::Write;

use restage_imaging::internals::{par_for_each, srgb};
use restage_imaging::{EncodeOptions, Image, encode};
use restage_imaging_tools::threads;

use self::geometry::{Ray, Scene};
use self::light_map::LightMap;
use self::vector::{Vector, v};

const WIDTH: usize = 1600;
const HEIGHT: usize = 1200;

/// The faults that the photo engine is there to correct.
const ROLL_DEGREES: f32 = 1.8;
const PITCH_DEGREES: f32 = -5.0;
const EXPOSURE: f32 = 0.5;
const CAST: Vector = v(1.14, 0.98, 0.74);

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let is_furnished = std::env::args().nth(1).is_none_or(|argument| argument != "empty");
    Ok(std::io::stdout().write_all(&encode(&draw(is_furnished), &EncodeOptions::default())?.bytes)?)
}

fn draw(is_furnished: bool) -> Image {
    let (scene, camera) = (room::build(is_furnished), Camera::new());
    let light = LightMap::gather(&scene, &camera);
    let look = |x: f32, y: f32| radiance(&scene, &light, camera.ray(x, y), (x, y));
    let coarse = in_parallel(WIDTH * HEIGHT, |i| look((i % WIDTH) as f32 + 0.5, (i / WIDTH) as f32 + 0.5));
    let film: Vec<_> = (0..4096).map(|step| srgb::encode(step as f32 / 4095.0) * 255.0).collect();

    let pixels = in_parallel(WIDTH * HEIGHT, |index| {
        let (x, y) = (index % WIDTH, index / WIDTH);
        let (mut colour, surface) = coarse[y * WIDTH + x];
        let beside = [(x.max(1) - 1, y), (x + 1, y), (x, y.max(1) - 1), (x, y + 1)];
        if beside.iter().any(|(x, y)| coarse.get(y * WIDTH + x).is_some_and(|it| it.1 != surface)) {
            for (dx, dy) in [(0.3, 0.0), (1.0, 0.3), (0.7, 1.0), (0.0, 0.7), (0.15, 0.3), (0.85, 0.7)] {
                colour = colour + look(x as f32 + dx, y as f32 + dy).0;
            }
            colour = colour * (1.0 / 7.0);
        }
        let grain = paint::random(x as i32, y as i32) * 2.4 - 0.7;
        colour.0.map(|value| (film[(value * 4095.0) as usize] + grain) as u8)
    });
    Image::new(WIDTH, HEIGHT, pixels.into_flattened())
}

/// `(0..count).map(at)`, shared among the machine's cores.
fn in_parallel<T: Clone + Default + Send>(count: usize, at: impl Fn(usize) -> T + Sync) -> Vec<T> {
    const BATCH: usize = 8192;
    let mut results = vec![T::default(); count];
    par_for_each(threads(), results.chunks_mut(BATCH).enumerate(), |(number, batch)| {
        (number * BATCH..).zip(batch).for_each(|(index, result)| *result = at(index));
    });
    results
}

/// The exposed colour along a ray, from 0 to 1, and which surface it meets.
fn radiance(scene: &Scene, map: &LightMap, ray: Ray, (x, y): (f32, f32)) -> (Vector, u16) {
    let (colour, surface) = match scene.nearest(ray) {
        None => (paint::view(ray.direction), u16::MAX),
        Some(hit) => {
            let light = map.at(x, y, &hit).unwrap_or_else(|| light::gather(scene, ray, &hit, 5));
            let diffuse = light.diffuse + light::sun(scene, &hit) + hit.paint.glow(hit.point);
            (hit.paint.colour(hit.point) * diffuse + light.sheen, hit.surface)
        }
    };
    let (dx, dy) = (x / WIDTH as f32 - 0.5, (y - HEIGHT as f32 / 2.0) / WIDTH as f32);
    let exposed = colour * CAST * (EXPOSURE * (1.0 - 0.5 * (dx * dx + dy * dy)));
    (exposed.map(|value| value / (1.0 + value * value).sqrt()), surface)
}

struct Camera {
    ahead: Vector,
    right: Vector,
    up: Vector,
}

impl Camera {
    const POSITION: Vector = v(3.75, 1.42, 0.75);
    const YAW_DEGREES: f32 = -22.0;
    /// In pixels: about 24 mm on full frame.
    const FOCAL_LENGTH: f32 = 1080.0;

    fn new() -> Self {
        let [yaw, pitch, roll] = [Self::YAW_DEGREES, PITCH_DEGREES, ROLL_DEGREES].map(f32::to_radians);
        let ahead = v(yaw.sin() * pitch.cos(), pitch.sin(), yaw.cos() * pitch.cos());
        let level = v(yaw.cos(), 0.0, -yaw.sin());
        let right = level * roll.cos() + ahead.cross(level) * roll.sin();
        Self { ahead, right, up: ahead.cross(right) }
    }

    fn ray(&self, x: f32, y: f32) -> Ray {
        let across = self.right * (x - WIDTH as f32 / 2.0) + self.up * (HEIGHT as f32 / 2.0 - y);
        Ray::new(Self::POSITION, (self.ahead * Self::FOCAL_LENGTH + across).unit())
    }
}
