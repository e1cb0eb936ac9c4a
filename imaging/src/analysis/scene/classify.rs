//! Recognises whether a photo was taken indoors, outdoors by day, or at dusk.

use super::survey::CellNetwork;
use super::survey::{Features, Patch, Survey};
use crate::math::{Quantiles, smooth_ramp, soft_clamp, vectorised, weighted_mean};

/// The signs of the open air in a whole photo.
pub struct Outlook<'a> {
    survey: &'a Survey,
    signs: [f32; 12],
}

impl<'a> Outlook<'a> {
    pub fn of(survey: &'a Survey) -> Self {
        let cells = || survey.own.values.iter().enumerate().step_by(3).map(|(at, patch)| (survey.place(at)[1], patch));
        let marks = |&Patch { light, colour: [amber, green], texture: [most, least], .. }: &Patch| {
            let smooth = smooth_ramp(most, 0.5, 0.15);
            [
                smooth * smooth_ramp(light, -1.0, -0.2),
                smooth * smooth_ramp(-amber, 0.2, 1.0) * smooth_ramp(light, -2.5, -1.5),
                smooth_ramp(green, 0.15, 0.45) * smooth_ramp(least, 0.05, 0.3) * smooth_ramp(amber, -0.4, 0.2),
                smooth_ramp(least, 0.2, 0.8),
            ]
        };
        let bands = [-1.0..-0.7, -0.7..0.3, 0.3..1.0]
            .map(|band| weighted_mean(cells().filter(|(y, _)| band.contains(y)).map(|(_, patch)| (marks(patch), 1.0))));
        Self { survey, signs: std::array::from_fn(|i| 4.0 * bands[i / 4][i % 4].sqrt() - 1.0) }
    }

    /// The survey's features, with a cell's own colour and texture and these signs in place of the nearby whites.
    pub fn features(&self, at: usize) -> Features {
        let mut features = self.survey.features(at);
        let Patch { colour: [amber, green], texture: [most, least], .. } = self.survey.own.values[at];
        features[16..20].copy_from_slice(&[soft_clamp(amber, 2.5), soft_clamp(3.0 * green, 2.5), most, 2.0 * least]);
        features[20..32].copy_from_slice(&self.signs);
        features
    }
}

/// The natural logarithm of the odds, as the mean of the cells' votes.
pub fn odds_of_outdoors(survey: &Survey, networks: &[CellNetwork]) -> f32 {
    let (outlook, voters) = (Outlook::of(survey), (0..survey.own.values.len()).step_by(11));
    let (mut sum, count) = (0.0, voters.len() as f32);
    vectorised(
        #[inline(always)]
        || {
            for at in voters {
                sum += CellNetwork::mean_outputs(networks, &outlook.features(at))[0];
            }
        },
    );
    sum / count
}

/// An exterior, split into its sky and all else.
pub struct Horizon {
    /// Each cell, and how much it looks like sky.
    pub sky: Vec<(Patch, f32)>,
    pub ground: Vec<Patch>,
    /// The light of the ground's lighter parts.
    pub key: f32,
}

impl Horizon {
    pub fn of(survey: &Survey) -> Self {
        let middle = Quantiles::of(survey.own.values.iter().map(|patch| patch.light)).at(0.5);
        let likeness = |(at, &patch): (usize, &Patch)| {
            let Patch { light, colour: [amber, _], texture, .. } = survey.near.values[at];
            let high = smooth_ramp(survey.place(at)[1], 0.1, -0.4);
            let shining = smooth_ramp(light - middle - amber.min(0.0), -0.2, 0.6);
            (patch, high * shining * smooth_ramp(texture[1], 0.6, 0.25))
        };
        let sky: Vec<_> = survey.own.values.iter().enumerate().map(likeness).collect();
        let ground: Vec<_> = sky.iter().filter(|(_, sky)| *sky < 0.4).map(|(patch, _)| *patch).collect();
        Self { key: Quantiles::of(ground.iter().map(|patch| patch.light)).mean(0.35, 0.85), sky, ground }
    }
}

/// How sure it is, from 0 to 1, that the sun has set on an exterior.
pub fn dusk(survey: &Survey) -> f32 {
    let Horizon { sky, ground, key } = Horizon::of(survey);
    let dim = |from: f32| smooth_ramp(key, from, from - 0.6);

    let [glow] = weighted_mean(sky.iter().map(|&(Patch { colour: [amber, green], .. }, sky)| {
        ([smooth_ramp(-green, 0.15, 0.35).max(smooth_ramp(amber, 0.5, 1.0))], sky)
    }));
    let open = sky.iter().map(|(_, sky)| sky).sum::<f32>() / sky.len() as f32;
    let sunset = smooth_ramp(glow, 0.15, 0.3) * smooth_ramp(open, 0.06, 0.12) * dim(-1.5);

    let [blue, warm, lamps] = weighted_mean(ground.iter().map(|&Patch { light, colour: [amber, _], .. }| {
        let lighter = smooth_ramp(light - key, -0.5, 0.5);
        let lamp = smooth_ramp(light - key, 0.8, 1.6) * smooth_ramp(amber, 0.6, 1.2);
        ([lighter * smooth_ramp(-amber, 0.3, 0.7), lighter * smooth_ramp(amber, 0.1, 0.5), lamp], 1.0)
    }));
    // With no sun, only the blue of the sky lights the ground.
    let blue_hour = smooth_ramp(blue / (blue + warm + 0.03), 0.35, 0.55) * dim(-2.5);

    // By day the sky is the brightest thing in view. By night the lit windows are.
    let overhead = (0..survey.own.values.len()).filter(|&at| survey.place(at)[1] < -0.7).map(|at| {
        let Patch { light, texture, .. } = survey.own.values[at];
        ([light], smooth_ramp(texture[0], 0.4, 0.1))
    });
    let [overhead] = weighted_mean(overhead);
    let night = smooth_ramp(overhead, -1.9, -2.7) * smooth_ramp(lamps, 0.003, 0.012) * dim(-2.0);
    sunset.max(blue_hour).max(night)
}
