//! Changes the sky's share of each of the camera's pixels, so that every twig, wire and tile stays as it was shot.

use super::Sky;
use super::open::distance;
use crate::analysis::pair::Alignment;
use crate::math::{lerp, ramp, ramp_over};
use crate::pixels::{Image, Plane, cubic, luma_plane};

/// How the zone's edge fades, and the candidate's own pixels': a sigma in grid points, and the shares at either end.
const ZONE_FADE: (f32, [f32; 2]) = (0.6, [0.1, 0.6]);
const CLEAR_FADE: (f32, [f32; 2]) = (1.0, [0.6, 1.0]);
/// A pixel within this many levels of the old sky is all sky.
const NOISE: f32 = 4.0;
/// So is one up to this much brighter, which sharpening leaves along a roof and which a dark sky would show up.
const HALO: f32 = 20.0;
/// A twig or wire that fills a pixel is taken to be this much darker than the sky.
const TWIG: f32 = 0.75;
/// Within this sigma, solid land takes the twig's place as it fills from the first share to the second.
const NEAR_LAND: (f32, [f32; 2]) = (2.0, [0.01, 0.1]);

impl Sky {
    pub fn paint(&self, original: &Image, candidate: &Image, alignment: Alignment) -> Image {
        let fade = |mask: &Plane<bool>, (sigma, ends)| mask.map(f32::from).blur(sigma).map(|it| ramp_over(it, ends));
        let (zone, clear) = (fade(&self.zone.dilate(1), ZONE_FADE), fade(&self.clear, CLEAR_FADE));
        let contrast = self.contrast();
        let size @ [width, height] = [original.width(), original.height()];
        let mut result = original.clone();
        for (i, pixel) in result.pixels_mut().as_chunks_mut::<3>().0.iter_mut().enumerate() {
            let at @ (x, y) = (i % width, i / width);
            let zone = zone.under(at, size);
            if zone == 0.0 {
                continue;
            }
            let [old, mut new] = [&self.old, &self.new].map(|sky| sky.each_ref().map(|it| it.under(at, size)));
            let clear = clear.under(at, size);
            if clear > 0.0 {
                let [x, y] = [(x as f32 + 0.5) / width as f32, (y as f32 + 0.5) / height as f32];
                let drawn = cubic(candidate, alignment.x.apply(x), alignment.y.apply(y));
                new = [0, 1, 2].map(|c| lerp(new[c], drawn[c], clear));
            }
            let levels = pixel.map(f32::from);
            let distance = (0..3).map(|c| (old[c] - levels[c]).max(levels[c] - old[c] - HALO)).fold(0.0, f32::max);
            let sky = zone * ramp(distance, contrast.under(at, size), NOISE);
            *pixel = [0, 1, 2].map(|c| (levels[c] + sky * (new[c] - old[c].max(levels[c])) + 0.5) as u8);
        }
        result
    }

    /// How far from the old sky's colour a pixel is when it holds no sky.
    fn contrast(&self) -> Plane {
        let (sigma, ends) = NEAR_LAND;
        let solid = self.zone.dilate(1).map(|zone| f32::from(!zone));
        let nearness = solid.blur(sigma);
        let of_solid = distance(&self.before, &self.old).zip(&solid, |distance, solid| distance * solid).blur(sigma);
        let light = luma_plane(&self.old);
        nearness.like(|i| {
            let (near, of_twigs) = (nearness.values[i], TWIG * light.values[i]);
            lerp(of_twigs, of_solid.values[i] / near.max(1e-3), ramp_over(near, ends)).max(2.0 * NOISE)
        })
    }
}
