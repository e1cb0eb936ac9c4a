//! Recognises whether a photo was taken indoors or outdoors.

use std::ops::Range;

use super::cells::Patch;
use super::features::{COLOUR_LIMIT, CellNetwork, Features};
use super::stats::SceneStats;
use crate::math::{smooth_ramp_over, soft_clamp, vectorised, weighted_mean};

/// Between these log-odds a photo could be indoors or out. An exterior that is balanced as a room comes to more harm
/// than a room that is left dim, which makes up for most of a listing being rooms.
pub const EITHER: [f32; 2] = [-0.3, 0.7];

/// The cues are averaged over one cell in this many, in the top, middle and bottom of the frame.
const CUE_STRIDE: usize = 3;
const BANDS: [Range<f32>; 3] = [-1.0..-0.7, -0.7..0.3, 0.3..1.0];
/// The textures over which a cell becomes smooth enough for sky.
const SMOOTH: [f32; 2] = [0.5, 0.15];
/// Stops from white over which a smooth cell becomes a white sky.
const WHITE_SKY: [f32; 2] = [-1.0, -0.2];
/// Stops of blue, and from white, over which it becomes a blue one.
const BLUE_SKY: [[f32; 2]; 2] = [[0.2, 1.0], [-2.5, -1.5]];
/// Stops of green, texture in all directions and stops of amber over which a cell becomes foliage.
const FOLIAGE: [[f32; 2]; 3] = [[0.15, 0.45], [0.05, 0.3], [-0.4, 0.2]];
/// The texture in all directions over which a cell becomes rough, like gravel or branches.
const ROUGH: [f32; 2] = [0.2, 0.8];

/// What a cue's root, a cell's green and its lesser texture are multiplied by, to vary by about 1.
const CUE_SCALE: f32 = 4.0;
const GREEN_SCALE: f32 = 3.0;
const TEXTURE_SCALE: f32 = 2.0;
/// The networks read one cell in this many. Fewer is quicker, and noisier.
const SAMPLE_STRIDE: usize = 11;

/// What the classifier reads of a photo.
pub struct OutdoorFeatures<'a> {
    stats: &'a SceneStats,
    /// The signs of the open air in each band.
    cues: [f32; 12],
}

impl<'a> OutdoorFeatures<'a> {
    pub fn of(stats: &'a SceneStats) -> Self {
        let cells = || stats.own.values.iter().enumerate().step_by(CUE_STRIDE);
        let bands = BANDS.map(|band| {
            let within = cells().filter(|&(at, _)| band.contains(&stats.position(at)[1]));
            weighted_mean(within.map(|(_, patch)| (cues(patch), 1.0)))
        });
        Self { stats, cues: std::array::from_fn(|i| CUE_SCALE * bands[i / 4][i % 4].sqrt() - 1.0) }
    }

    /// A cell's usual features, with its own colour and texture and the cues in place of the nearby whites.
    pub fn at(&self, at: usize) -> Features {
        let mut features = self.stats.features(at);
        let Patch { colour: [amber, green], texture: [most, least], .. } = self.stats.own.values[at];
        let (amber, green) = (soft_clamp(amber, COLOUR_LIMIT), soft_clamp(GREEN_SCALE * green, COLOUR_LIMIT));
        features[16..20].copy_from_slice(&[amber, green, most, TEXTURE_SCALE * least]);
        features[20..32].copy_from_slice(&self.cues);
        features
    }
}

#[inline]
fn cues(&Patch { light, colour: [amber, green], texture: [most, least], .. }: &Patch) -> [f32; 4] {
    let smooth = smooth_ramp_over(most, SMOOTH);
    [
        smooth * smooth_ramp_over(light, WHITE_SKY),
        smooth * smooth_ramp_over(-amber, BLUE_SKY[0]) * smooth_ramp_over(light, BLUE_SKY[1]),
        smooth_ramp_over(green, FOLIAGE[0]) * smooth_ramp_over(least, FOLIAGE[1]) * smooth_ramp_over(amber, FOLIAGE[2]),
        smooth_ramp_over(least, ROUGH),
    ]
}

/// The natural logarithm of the odds, as the mean over a sample of the cells.
pub fn log_odds_of_outdoors(stats: &SceneStats, networks: &[CellNetwork]) -> f32 {
    let (features, sample) = (OutdoorFeatures::of(stats), (0..stats.own.values.len()).step_by(SAMPLE_STRIDE));
    let (mut sum, count) = (0.0, sample.len() as f32);
    vectorised(
        #[inline(always)]
        || {
            for at in sample {
                sum += CellNetwork::mean_outputs(networks, &features.at(at))[0];
            }
        },
    );
    sum / count
}
