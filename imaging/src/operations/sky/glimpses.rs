//! The points of bare sky between branches and railings, whose colour may be far from the open sky's.
//!
//! Sky is paler towards the horizon and brighter between twigs, so its colour in the open does not find it there.

use super::Sky;
use super::open::sky_coloured;
use crate::analysis::pair::change::regraded_by;
use crate::math::{max, quantile};
use crate::pixels::{Plane, RgbPlanes, luma_plane};

/// Bare sky is within so many levels of the most blue within so many grid points, and has this share of the sky's.
const BARE: (f32, usize, f32) = (14.0, 2, 0.8);
/// A change of light is less telling than one of colour, as a soft candidate mixes a gap with the twigs around it.
const LIGHT_WEIGHT: f32 = 0.3;
/// The candidate must be nearer to its sky than to its land by so many levels, plus this quantile of how far its
/// land is from the grade. Land in a new evening sun can have the sky's colours.
const NEARER: (f32, f32) = (3.0, 0.75);
/// With less than this share of its sky's light, the candidate shows a shadow.
const SHADED: f32 = 0.55;
/// Within this many grid points of the sky, its colours may be gaps not yet found, and do not count as land.
const NEAR_SKY: usize = 100;
/// A glimpse belongs to the sky if nothing wider than twice this, in grid points, parts it from the rest.
const BOUGH: usize = 9;

/// Where the photo could be bare sky, and the candidate shows its new sky and not the land in its new light.
pub(super) fn find(sky: &Sky, covered: &Plane<bool>) -> Plane<bool> {
    let coloured = sky_coloured(&sky.before);
    let surely_land = covered.without(&sky.zone).without(&coloured.and(&sky.zone.dilate(NEAR_SKY)));
    let land = regraded_by(&sky.before, &sky.after, |i| surely_land.values[i]);
    let (from_new, from_land) = (apart(&sky.after, &sky.new), apart(&sky.after, &land));
    let misses = (0..from_land.values.len()).step_by(11).filter(|&i| surely_land.values[i]);
    let nearer = NEARER.0 + quantile(misses.map(|i| from_land.values[i]), NEARER.1);
    let is_lit = luma_plane(&sky.after).zip(&luma_plane(&sky.new), |own, sky| own > SHADED * sky);
    let is_new = from_new.zip(&from_land, |sky, land| sky + nearer < land).and(&is_lit);

    let (slack, reach, share) = BARE;
    let (blue, old) = (&sky.before[2], &sky.old[2]);
    let most = blue.fold_around(reach, max);
    let is_bare = blue.like(|i| blue.values[i] > max(most.values[i] - slack, share * old.values[i]));

    let seen = is_new.and(&is_bare).and(&coloured).and(covered);
    seen.or(&sky.open).dilate(BOUGH).keep_components(|patch| patch.iter().any(|&point| sky.open[point])).and(&seen)
}

/// Two colour differences and the light.
pub(super) fn opponent([red, green, blue]: [f32; 3]) -> [f32; 3] {
    [blue - red, blue - green, LIGHT_WEIGHT * (red + green + blue) / 3.0]
}

fn apart(one: &RgbPlanes, other: &RgbPlanes) -> Plane {
    one[0].like(|i| {
        let difference = opponent([0, 1, 2].map(|c| one[c].values[i] - other[c].values[i]));
        difference.iter().map(|it| it * it).sum::<f32>().sqrt()
    })
}
