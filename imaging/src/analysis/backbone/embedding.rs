//! Turns a picture into tokens: one for the whole, then one for each patch, each marked with its position.

use super::file::{WeightsError, WeightsFile};
use super::kernels::{Linear, Token, WIDTH};
use crate::math::add_scaled;
use crate::pixels::RgbPlanes;

/// The side of a patch, in pixels.
pub const PATCH: usize = 14;
/// The patches along each side of the grid whose positions the model learned.
const LEARNED_SIDE: usize = 37;
/// ImageNet's mean and deviation of each channel, from 0 to 1, by which the model's pictures were normalised.
const CHANNELS: [(f32, f32); 3] = [(0.485, 0.229), (0.456, 0.224), (0.406, 0.225)];
/// The slope of PyTorch's cubic at 1. Catmull-Rom's is -0.5.
const CUBIC_SLOPE: f32 = -0.75;

pub struct Embedding {
    project: Linear,
    /// With its position added.
    class: Token,
    positions: Vec<Token>,
}

impl Embedding {
    pub fn read(file: &mut WeightsFile) -> Result<Self, WeightsError> {
        let mut positions: Vec<Token> = file.tensor("embeddings.position_embeddings")?.as_chunks().0.to_vec();
        let mut class = positions.remove(0);
        add_scaled(&mut class, &file.tensor("embeddings.cls_token")?, 1.0);
        Ok(Self { project: Linear::new(file.module("embeddings.patch_embeddings.projection")?), class, positions })
    }

    pub fn tokens(&self, picture: &RgbPlanes) -> Vec<Token> {
        let (width, height) = (picture[0].width / PATCH, picture[0].height / PATCH);
        let mut tokens = vec![self.class];
        let mut pixels = Vec::with_capacity(width * height * 3 * PATCH * PATCH);
        for (x, y) in (0..height).flat_map(|y| (0..width).map(move |x| (x, y))) {
            tokens.push(self.position(cubic_taps(x, width), cubic_taps(y, height)));
            for (plane, (mean, deviation)) in picture.iter().zip(CHANNELS) {
                for row in y * PATCH..(y + 1) * PATCH {
                    let levels = &plane.row(row)[x * PATCH..][..PATCH];
                    pixels.extend(levels.iter().map(|level| (level / 255.0 - mean) / deviation));
                }
            }
        }
        self.project.add(&pixels, tokens[1..].as_flattened_mut());
        tokens
    }

    fn position(&self, columns: [(usize, f32); 4], rows: [(usize, f32); 4]) -> Token {
        let mut position = [0.0; WIDTH];
        for (y, down) in rows {
            for (x, across) in columns {
                add_scaled(&mut position, &self.positions[y * LEARNED_SIDE + x], down * across);
            }
        }
        position
    }
}

/// The learned positions, and their weights, that make position `at` of `count`: PyTorch's bicubic, unfiltered.
fn cubic_taps(at: usize, count: usize) -> [(usize, f32); 4] {
    let centre = (at as f32 + 0.5) * (LEARNED_SIDE as f32 / count as f32) - 0.5;
    [-1.0, 0.0, 1.0, 2.0].map(|step| {
        let tap = centre.floor() + step;
        let weight = match (tap - centre).abs() {
            near @ ..=1.0 => ((CUBIC_SLOPE + 2.0) * near - (CUBIC_SLOPE + 3.0)) * near * near + 1.0,
            far => CUBIC_SLOPE * (far - 1.0) * (far - 2.0).powi(2),
        };
        ((tap as usize).min(LEARNED_SIDE - 1), weight)
    })
}
