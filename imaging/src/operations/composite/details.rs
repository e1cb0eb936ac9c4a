//! Compares the fine detail of two pictures, whatever light each is in.

use super::light::gain;
use crate::math::{add_scaled, max, min};
use crate::pixels::{Plane, RgbPlanes, luma_plane};

/// The sigmas, in grid points, at which thin lines and areas are seen. Detail is what lies between the two.
pub(super) const SCALES: [f32; 2] = [0.7, 2.5];
/// Blinds or leaves found again within this many grid points were only drawn again.
pub(super) const REDRAWN_WITHIN: usize = 3;
/// A detail is one picture's alone if the other misses it by so many levels, plus this share of the contrast around it.
const UNMATCHED: (f32, f32) = (1.2, 0.2);
/// The levels of detail at which a surface is plain, and at which it is fully detailed.
pub(super) const DETAILED: [f32; 2] = [1.5, 6.0];
/// A cord is averaged over this many grid points up and down, which parts it from a pattern behind it.
const CORD: usize = 8;

pub(super) struct Details {
    /// In levels, of the picture that has more.
    pub contrast: Plane,
    /// Lines and textures that the other picture lacks, however faint. No join may cross them.
    pub unmatched: Plane<bool>,
}

impl Details {
    pub fn of(before: &RgbPlanes, after: &RgbPlanes, covered: &Plane<bool>) -> Self {
        let [(old, old_light), (new, new_light)] = [before, after].map(|rgb| {
            let luma = luma_plane(rgb);
            let [sharp, soft] = SCALES.map(|sigma| luma.blur(sigma));
            (sharp.zip(&soft, |sharp, soft| sharp - soft), soft)
        });
        let old = old.zip(&new_light.zip(&old_light, gain), |detail, gain| detail * gain);
        let cords = Self::between(&upright(&old), &upright(&new)).unmatched;
        let Self { contrast, unmatched } = Self::between(&old, &new);
        Self { contrast, unmatched: unmatched.or(&cords).and(covered) }
    }

    fn between(old: &Plane, new: &Plane) -> Self {
        let (floor, share) = UNMATCHED;
        let contrast = old.zip(new, |old, new| max(old.abs(), new.abs())).fold_around(1, max);
        let missed = |own: &Plane, other: &Plane| {
            let below = other.fold_around(REDRAWN_WITHIN, min).zip(own, |low, own| low - own);
            let above = other.fold_around(REDRAWN_WITHIN, max).zip(own, |high, own| own - high);
            below.zip(&above, max).zip(&contrast, |missed, contrast| missed > floor + share * contrast)
        };
        Self { unmatched: missed(old, new).or(&missed(new, old)), contrast }
    }
}

fn upright(detail: &Plane) -> Plane {
    let mut means = detail.map(|_| 0.0);
    for (y, row) in means.values.chunks_mut(detail.width).enumerate() {
        for step in 0..=2 * CORD {
            let from = (y + step).saturating_sub(CORD).min(detail.height - 1);
            add_scaled(row, detail.row(from), 1.0 / (2 * CORD + 1) as f32);
        }
    }
    means
}
