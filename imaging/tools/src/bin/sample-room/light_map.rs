//! Soft light changes slowly, so it is gathered on a coarse grid and blurred within each surface.

use super::geometry::{Hit, Scene};
use super::light::{self, Light, PATTERNS};
use super::vector::Vector;
use super::{Camera, HEIGHT, WIDTH, in_parallel};

/// Pixels between grid points.
const STEP: usize = 3;
const COLUMNS: usize = WIDTH / STEP + 2;
const ROWS: usize = HEIGHT / STEP + 2;
/// Gives each of the four patterns along an axis the same weight.
const BLUR: [f32; 7] = [1.0, 2.0, 3.0, 4.0, 3.0, 2.0, 1.0];

#[derive(Clone, Copy, Default)]
struct Cell {
    light: Light,
    normal: Vector,
    surface: Option<u16>,
}

pub struct LightMap(Vec<Cell>);

impl LightMap {
    pub(super) fn gather(scene: &Scene, camera: &Camera) -> Self {
        let cells = in_parallel(COLUMNS * ROWS, |index| {
            let (column, row) = (index % COLUMNS, index / COLUMNS);
            let ray = camera.ray((column * STEP) as f32, (row * STEP) as f32);
            let pattern = (column % 4 * 4 + row % 4 * 5) % PATTERNS;
            scene.nearest(ray).map_or_else(Cell::default, |hit| Cell {
                light: light::gather(scene, ray, &hit, pattern),
                normal: hit.normal,
                surface: Some(hit.surface),
            })
        });
        [1, COLUMNS, 1, COLUMNS].into_iter().fold(Self(cells), Self::blurred)
    }

    fn blurred(self, stride: usize) -> Self {
        let cells = in_parallel(self.0.len(), |index| {
            let cell = &self.0[index];
            let neighbours =
                (0..).zip(BLUR).map(|(step, weight)| ((index + step * stride).wrapping_sub(3 * stride), weight));
            let light = cell.surface.and_then(|surface| self.mean(neighbours, surface, cell.normal));
            Cell { light: light.unwrap_or_default(), ..*cell }
        });
        Self(cells)
    }

    /// `None` on a sliver that no grid point nearby has landed on.
    pub fn at(&self, x: f32, y: f32, hit: &Hit) -> Option<Light> {
        let (x, y) = (x / STEP as f32, y / STEP as f32);
        let (column, row) = (x as usize, y as usize);
        let (dx, dy, index) = (x - column as f32, y - row as f32, row * COLUMNS + column);
        let corners = [
            (index, (1.0 - dx) * (1.0 - dy)),
            (index + 1, dx * (1.0 - dy)),
            (index + COLUMNS, (1.0 - dx) * dy),
            (index + COLUMNS + 1, dx * dy),
        ];
        self.mean(corners.into_iter(), hit.surface, hit.normal).or_else(|| {
            let around = (0..36).map(|i| (index + i / 6 * COLUMNS + i % 6).wrapping_sub(2 * COLUMNS + 2));
            self.mean(around.map(|index| (index, 1.0)), hit.surface, hit.normal)
        })
    }

    /// The weighted light of those cells that lie on `surface`, favouring ones that face alike.
    fn mean(&self, neighbours: impl Iterator<Item = (usize, f32)>, surface: u16, normal: Vector) -> Option<Light> {
        let (mut sum, mut total) = (Light::default(), 0.0);
        for (index, weight) in neighbours {
            if let Some(cell) = self.0.get(index).filter(|cell| cell.surface == Some(surface)) {
                let weight = weight * cell.normal.dot(normal).max(0.1).powi(4);
                sum.diffuse = sum.diffuse + cell.light.diffuse * weight;
                sum.sheen = sum.sheen + cell.light.sheen * weight;
                total += weight;
            }
        }
        (total > 0.0).then(|| Light { diffuse: sum.diffuse * total.recip(), sheen: sum.sheen * total.recip() })
    }
}
