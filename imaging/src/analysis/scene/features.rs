//! Describes each cell by its surface, its surroundings and the whole photo, as the networks read it.
//!
//! No feature holds a cell's own pixels, only means that stop at edges or that span much of the frame. Whatever is
//! computed from them is therefore smooth on a surface: it can neither erase texture nor draw a halo.
//!
//! Each is scaled to vary by about 1. The networks are fitted to these scales, so changing one means fitting again.

use std::ops::Range;

use super::cells::{Patch, radius_squared};
use super::stats::SceneStats;
use crate::math::network::Network;
use crate::math::{exp2, log2, soft_clamp};

/// Where the features of the whole photo stand among a cell's. Two of the target's follow them.
pub const GLOBAL: Range<usize> = 32..44;
pub const FEATURES: usize = GLOBAL.end + 2;

/// What a surface's stops of amber and green, and its linear light, are multiplied by.
const COLOUR_SCALES: [f32; 2] = [2.0, 5.0];
const LINEAR_SCALE: f32 = 3.0;
/// What a light, and a scaled colour, never reach, so that a lamp or a red wall is no outlier.
const LIGHT_LIMIT: f32 = 4.0;
pub(super) const COLOUR_LIMIT: f32 = 2.5;

/// What the nearby whites' stops of light, amber and green are multiplied by.
const WHITE_SCALES: [f32; 3] = [1.5, 3.0, 8.0];
/// The weight of a neutral white at the key that is added to them, which stands in where there are none.
const WHITE_PRIOR: f32 = 0.002;
/// The floor, scale and offset of the logarithm of their weight.
const WEIGHT_SCALING: [f32; 3] = [0.01, 0.4, 0.5];

pub type Features = [f32; FEATURES];
/// Reads one cell, and gives three numbers.
pub type CellNetwork = Network<FEATURES, 2, 3>;

impl SceneStats {
    pub fn features(&self, at: usize) -> Features {
        let surface = |Patch { light, colour, texture: [most, least], clipped }| {
            let [amber, green] = self.without_cast(colour);
            let amber = soft_clamp(COLOUR_SCALES[0] * amber, COLOUR_LIMIT);
            let green = soft_clamp(COLOUR_SCALES[1] * green, COLOUR_LIMIT);
            [soft_clamp(light - self.key, LIGHT_LIMIT), amber, green, most, least, clipped]
        };
        let near = self.near.values[at];
        let [x, y] = self.position(at);
        let mut features = [0.0; _];
        features[..6].copy_from_slice(&surface(near));
        features[6..12].copy_from_slice(&surface(self.wide.values[at]));
        features[12..16].copy_from_slice(&[exp2(near.light) * LINEAR_SCALE - 1.0, y, y * y, radius_squared([x, y])]);
        let sums = self.whites.iter().flat_map(|plane| plane.values[at].as_chunks::<4>().0);
        for (out, &[light, amber, green, weight]) in features[16..32].as_chunks_mut().0.iter_mut().zip(sums) {
            let (per_weight, [floor, scale, offset]) = (1.0 / (weight + WHITE_PRIOR), WEIGHT_SCALING);
            let mean = |i: usize, sum: f32| WHITE_SCALES[i] * sum * per_weight;
            *out = [mean(0, light), mean(1, amber), mean(2, green), scale * log2(weight + floor) + offset];
        }
        features[GLOBAL].copy_from_slice(&self.global);
        features
    }
}
