//! Matches one picture's exposure and colour to another's: level by level, and then place by place.

use crate::math::{exp2, lerp, log2, weighted_mean};
use crate::pixels::level::luma;
use crate::pixels::{Plane, RgbPlanes, inpaint_weighted};

/// Added before taking ratios, so that noise in the blacks does not become a large gain.
const FLOOR: f32 = 24.0;
/// With less than this share in common, there is little to match.
const LEAST_SHARED: f32 = 0.02;
/// Where both pictures are above this level in every channel, both show daylight. It counts from this share of them.
const DAYLIGHT: (f32, f32) = (200.0, 0.002);
/// The gain of daylight takes over as this power of the level. Higher, and highlights gain too much contrast.
const SHOULDER: i32 = 4;
/// A room that is nearer to daylight than this on that scale says too little about a slope between them.
const LEAST_SPAN: f32 = 0.4;

/// The gains for each level of luma. One gain for all would turn a window grey along with a brightened room.
pub(super) struct Curves([[f32; 3]; 256]);

impl Curves {
    pub fn none() -> Self {
        Self([[1.0; 3]; 256])
    }

    /// Those that turn `from` into `to` where they show the same thing. Each has only a gain for the room and one for
    /// daylight, as a freer curve would make posters of the colours that the two do not share.
    pub fn fit(to: &RgbPlanes, from: &RgbPlanes, shared: &Plane<bool>) -> Self {
        let daylight = shared.like(|i| to.iter().chain(from).all(|channel| channel.values[i] > DAYLIGHT.0));
        let (trust, has_daylight) = ((shared.share() / LEAST_SHARED).min(1.0), daylight.share() > DAYLIGHT.1);
        let height = |level: f32| (level / 255.0).powi(SHOULDER);
        let curves: [[f32; 256]; 3] = std::array::from_fn(|c| {
            let means = |part: &Plane<bool>| {
                let points = (0..part.values.len()).step_by(7).filter(|&i| part.values[i]);
                let measures = |i: usize| [height(luma(colour(from, i))), stops(to[c].values[i], from[c].values[i])];
                weighted_mean(points.map(|i| (measures(i), 1.0)))
            };
            let ([low, room], [high, day]) = (means(shared), means(&daylight));
            // Only a room that is darkened needs it, and only then is the curve sure to rise.
            let rise = if has_daylight { (day.min(0.0) - room).max(0.0) } else { 0.0 };
            let slope = rise / (high - low).max(LEAST_SPAN);
            std::array::from_fn(|level| {
                let lift = (slope * (height(level as f32) - low)).min(rise);
                exp2(trust * (room + lift))
            })
        });
        Self(std::array::from_fn(|level| curves.each_ref().map(|curve| curve[level])))
    }

    /// How many times lighter or darker they make a middle grey.
    pub fn strength(&self) -> f32 {
        let gain = luma(self.0[128]);
        gain.max(gain.recip())
    }

    pub fn gains(&self, colour: [f32; 3]) -> [f32; 3] {
        self.0[usize::from(luma(colour) as u8)]
    }

    pub fn apply(&self, colours: &RgbPlanes) -> RgbPlanes {
        let gains = colours[0].like(|i| self.gains(colour(colours, i)));
        std::array::from_fn(|c| colours[c].zip(&gains, |level, gains| relit(level, gains[c])))
    }
}

fn colour([red, green, blue]: &RgbPlanes, i: usize) -> [f32; 3] {
    [red.values[i], green.values[i], blue.values[i]]
}

fn stops(to: f32, from: f32) -> f32 {
    log2(gain(to, from))
}

pub(super) fn gain(to: f32, from: f32) -> f32 {
    (to + FLOOR) / (from + FLOOR)
}

pub(super) fn relit(level: f32, gain: f32) -> f32 {
    ((level + FLOOR) * gain - FLOOR).clamp(0.0, 255.0)
}

/// The gains that turn `from` into `to`: measured where they show the same thing (`shared`),
/// and inpainted across the rest.
/// They are blind to anything smaller than about `2^coarseness` grid points.
pub(super) fn gains(to: &RgbPlanes, from: &RgbPlanes, shared: &Plane<bool>, coarseness: u32) -> RgbPlanes {
    // They are smooth, so they are found on a grid that has been halved twice.
    let (weight, reduced) = (shared.map(f32::from), |plane: &Plane| plane.halved().halved());
    let shares = reduced(&weight);
    std::array::from_fn(|c| {
        let sums = reduced(&to[c].zip(&from[c], stops).zip(&weight, |stops, weight| stops * weight));
        let means = sums.zip(&shares, |sum, share| sum / share.max(1e-6));
        enlarged(&inpaint_weighted(&means, &shares, coarseness - 2, LEAST_SHARED).map(exp2), &weight)
    })
}

/// Bilinear, to the size of `like`.
fn enlarged(plane: &Plane, like: &Plane) -> Plane {
    let at = |point: usize, points: usize, own: usize| (point as f32 + 0.5) * own as f32 / points as f32 - 0.5;
    let wide = Plane::from_fn(like.width, plane.height, |x, y| plane.sample(at(x, like.width, plane.width), y as f32));
    let mut values = Vec::with_capacity(like.values.len());
    for y in (0..like.height).map(|y| at(y, like.height, plane.height).max(0.0)) {
        let [above, below] = [y as usize, y as usize + 1].map(|row| wide.row(row.min(plane.height - 1)));
        let between = y.fract();
        values.extend(above.iter().zip(below).map(|(&above, &below)| lerp(above, below, between)));
    }
    Plane { values, ..*like }
}
